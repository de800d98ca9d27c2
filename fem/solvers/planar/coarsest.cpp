#include "fem/solvers/planar/coarsest.hpp"

#include "fem/solvers/frontal/entries.hpp"
#include "fem/solvers/multigrid/rules.hpp"

namespace topopt_deflate::fem::planar {
namespace {

constexpr int cells_in_a_leaf = 16;

/// The tree wants a load, so each lists one after its own unknowns.
std::vector<frontal::Piece> cell_pieces(const Extent& extent) {
  std::vector<frontal::Piece> pieces;
  for (int j = 0; j < extent.rows - 1; ++j) {
    for (int i = 0; i < extent.columns - 1; ++i) {
      frontal::Piece& piece = pieces.emplace_back(frontal::Piece{{}, {1.0 * i, 1.0 * j, 0}});
      for (int k = 0; k < 8; ++k) piece.unknowns.push_back(2 * ((j + k / 4) * extent.columns + i + k / 2 % 2) + k % 2);
      piece.unknowns.push_back(2 * extent.columns * extent.rows);
    }
  }
  return pieces;
}

}  // namespace

Coarsest::Coarsest(const FineGrid& grid, int halvings)
    : threads_(grid.threads),
      source_(grid, halvings),
      pieces_(cell_pieces(extent())),
      column_(1, std::vector<double>(pieces_[0].unknowns.back())),
      tree_(pieces_, column_, {}, cells_in_a_leaf, threads_),
      terms_(tree_.fronts().size()),
      cells_(pieces_.size()) {
  for (int front = 0; front < std::ssize(terms_); ++front) {
    for (const int cell : tree_.fronts()[front].pieces) {
      for_entries(tree_, front, std::span(pieces_[cell].unknowns).first(8),
                  [&](std::size_t a, std::size_t b, frontal::Part part, int entry) {
                    terms_[front][static_cast<int>(part)].push_back({entry, 64 * cell + static_cast<int>(8 * b + a)});
                  });
    }
  }
}

void Coarsest::factorize() {
  const std::size_t length = extent().columns - 1;
#pragma omp parallel for schedule(static) num_threads(threads_) if (threads_ > 1)
  for (int j = 0; j < extent().rows - 1; ++j) {
    const std::span<Cell> row = std::span(cells_).subspan(j * length, length);
    source_.compute_row(j, row);
    for (Cell& cell : row) cell.diagonal() *= 1 + multigrid::diagonal_shift;
  }
  tree_.factorize([&](int /*branch*/, int front, frontal::Part part) {
    double* const target = part == frontal::Part::panel ? tree_.dense(front).panel : tree_.dense(front).update;
    for (const auto& [entry, source] : terms_[front][static_cast<int>(part)])
      target[entry] += cells_[source / 64](source % 64);
  });
  if (!tree_.is_positive_definite()) throw multigrid::Stall();
}

void Coarsest::solve(const Sheet<float>& right_side, Sheet<float>& x) {
  const auto for_dofs = [&](const auto& visit) {
    double* value = column_[0].data();
    for (int j = 0; j < extent().rows; ++j) {
      for (int k = 0; k < 2 * extent().columns; ++k) visit(*value++, k / 2, j, k % 2);
    }
  };
  for_dofs([&](double& value, int i, int j, int axis) { value = right_side.row(j, axis)[i]; });
  tree_.solve(column_, {});
  for_dofs([&](double value, int i, int j, int axis) { x.row(j, axis)[i] = static_cast<float>(value); });
}

}  // namespace topopt_deflate::fem::planar
