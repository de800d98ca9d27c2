#include "topopt/parallel/portion.hpp"

#include <stdexcept>
#include <string>

namespace topopt_deflate::topopt {
namespace {

fem::Triple element_counts(const fem::Geometry& geometry) {
  if (const auto* const grid = std::get_if<fem::Grid>(&geometry)) return grid->cells;
  return {static_cast<int>(std::visit([](const auto& shape) { return shape.element_count(); }, geometry)), 1, 1};
}

fem::Partition partition_for(const fem::Geometry& geometry, const Processes& processes) {
  const fem::Triple cells = element_counts(geometry);
  if (!processes.is_distributed()) return {{{{0, cells[0]}, {0, cells[1]}, {0, cells[2]}}}};
  if (!std::holds_alternative<fem::Grid>(geometry))
    throw std::invalid_argument("only a grid can be shared among ranks, not a truss or a mesh");
  if (std::optional<fem::Partition> partition = fem::split(cells, processes.size())) return *std::move(partition);
  int fewer = processes.size();
  while (!fem::split(cells, fewer)) --fewer;
  throw std::invalid_argument("the grid cannot be cut into " + std::to_string(processes.size()) +
                              " blocks, one for each rank. The largest number below that would do is " +
                              std::to_string(fewer));
}

}  // namespace

Portion::Portion(const fem::Geometry& geometry, const Processes& processes)
    : processes_(processes),
      whole_{{}, element_counts(geometry)},
      partition_(partition_for(geometry, processes)),
      block_(partition_.block(processes.rank())) {}

BlockTransfer Portion::transfer(const std::function<fem::Block(const fem::Block&)>& wanted) const {
  return {processes_, [&](int rank) { return block(rank); }, [&](int rank) { return wanted(block(rank)); }};
}

std::vector<double> Portion::scatter(std::span<const double> whole) const {
  std::vector<double> own(size());
  const auto held = [&](int rank) { return rank == 0 ? whole_ : fem::Block(); };
  BlockTransfer(processes_, held, [&](int rank) { return block(rank); }).fetch(whole, own);
  return own;
}

BlockTransfer Portion::halo(const fem::Triple& reach) const {
  return transfer([&](const fem::Block& own) { return own.grown(reach).within(whole_); });
}

std::unique_ptr<fem::Solver> Portion::make_solver(const fem::Model& model, const fem::SolverOptions& options) const {
  return processes_.make_solver(model, partition_, options);
}

}  // namespace topopt_deflate::topopt
