#include "topopt/portion.hpp"

#include <stdexcept>
#include <string>

namespace topopt_deflate::topopt {
namespace {

int rank_in(const Cluster* cluster) { return cluster != nullptr ? cluster->rank() : 0; }

fem::Triple element_counts(const fem::Geometry& geometry) {
  if (const auto* const grid = std::get_if<fem::Grid>(&geometry)) return grid->cells;
  return {static_cast<int>(std::visit([](const auto& shape) { return shape.element_count(); }, geometry)), 1, 1};
}

fem::Partition partition_for(const fem::Geometry& geometry, const Cluster* cluster) {
  const fem::Triple cells = element_counts(geometry);
  if (cluster == nullptr) return {{{{0, cells[0]}, {0, cells[1]}, {0, cells[2]}}}};
  if (!std::holds_alternative<fem::Grid>(geometry))
    throw std::invalid_argument("only a grid can be shared among ranks, not a truss or a mesh");
  if (std::optional<fem::Partition> partition = fem::split(cells, cluster->size())) return *std::move(partition);
  int fewer = cluster->size();
  while (!fem::split(cells, fewer)) --fewer;
  throw std::invalid_argument("the grid cannot be cut into " + std::to_string(cluster->size()) +
                              " blocks, one for each rank. The largest number below that would do is " +
                              std::to_string(fewer));
}

}  // namespace

Shipment::Shipment(const Cluster* cluster, const Blocks& held, const Blocks& wanted, std::size_t components)
    : cluster_(cluster), components_(components), held_(held(rank_in(cluster))), wanted_(wanted(rank_in(cluster))) {
  for (int rank = 0; cluster != nullptr && rank < cluster->size(); ++rank) {
    if (rank == cluster->rank()) continue;
    if (const fem::Block box = held_.within(wanted(rank)); box.size() > 0) customers_.push_back({rank, box});
    if (const fem::Block box = wanted_.within(held(rank)); box.size() > 0) suppliers_.push_back({rank, box});
  }
}

std::vector<Cluster::Parcel> Shipment::trade(const std::vector<Route>& outward, const fem::Block& from,
                                             std::span<const double> field, const std::vector<Route>& inward) const {
  const auto parcels_for = [&](const std::vector<Route>& routes) {
    std::vector<Cluster::Parcel> parcels;
    parcels.reserve(routes.size());
    for (const auto& [rank, box] : routes) parcels.push_back({rank, std::vector<double>(components_ * box.size())});
    return parcels;
  };
  std::vector<Cluster::Parcel> outgoing = parcels_for(outward);
  std::vector<Cluster::Parcel> incoming = parcels_for(inward);
  for (std::size_t k = 0; k < outward.size(); ++k)
    copy_box(outward[k].box, from, field.data(), outward[k].box, outgoing[k].values.data(), components_);
  if (cluster_ != nullptr) cluster_->exchange(outgoing, incoming);
  return incoming;
}

void Shipment::fetch(std::span<const double> held, std::span<double> wanted) const {
  const std::vector<Cluster::Parcel> parcels = trade(customers_, held_, held, suppliers_);
  for (std::size_t k = 0; k < parcels.size(); ++k)
    copy_box(suppliers_[k].box, suppliers_[k].box, parcels[k].values.data(), wanted_, wanted.data(), components_);
  copy_box(held_.within(wanted_), held_, held.data(), wanted_, wanted.data(), components_);
}

void Shipment::give_back(std::span<const double> wanted, std::span<double> held) const {
  const std::vector<Cluster::Parcel> parcels = trade(suppliers_, wanted_, wanted, customers_);
  std::ranges::fill(held, 0.0);
  copy_box(held_.within(wanted_), wanted_, wanted.data(), held_, held.data(), components_);
  for (std::size_t k = 0; k < parcels.size(); ++k) {
    const double* value = parcels[k].values.data();
    customers_[k].box.for_rows([&](const fem::Triple& first, std::size_t length) {
      for (double& sum : held.subspan(components_ * held_.index(first), components_ * length)) sum += *value++;
    });
  }
}

Portion::Portion(const fem::Geometry& geometry, const Cluster* cluster)
    : cluster_(cluster),
      whole_{{}, element_counts(geometry)},
      partition_(partition_for(geometry, cluster)),
      block_(cluster != nullptr ? partition_.block(cluster->rank()) : whole_) {}

Shipment Portion::shipment(const std::function<fem::Block(const fem::Block&)>& wanted) const {
  return {cluster_, [&](int rank) { return block(rank); }, [&](int rank) { return wanted(block(rank)); }};
}

std::vector<double> Portion::scatter(std::span<const double> whole) const {
  std::vector<double> own(size());
  const auto held = [&](int rank) { return rank == 0 ? whole_ : fem::Block(); };
  Shipment(cluster_, held, [&](int rank) { return block(rank); }).fetch(whole, own);
  return own;
}

Shipment Portion::halo(const fem::Triple& reach) const {
  return shipment([&](const fem::Block& own) { return own.grown(reach).within(whole_); });
}

std::unique_ptr<fem::Solver> Portion::make_solver(const fem::Model& model, const fem::SolverOptions& options) const {
  return cluster_ != nullptr ? cluster_->make_solver(model, partition_, options) : fem::make_solver(model, options);
}

}  // namespace topopt_deflate::topopt
