#pragma once

#include <algorithm>
#include <functional>

#include "topopt/cluster.hpp"

namespace topopt_deflate::topopt {

/// Copies the values in `box` from a field on one block to a field on another. Both must hold the box.
template <class T>
void copy_box(const fem::Block& box, const fem::Block& from, const T* source, const fem::Block& to, T* target,
              std::size_t components = 1) {
  box.for_rows([&](const fem::Triple& first, std::size_t length) {
    std::copy_n(source + components * from.index(first), components * length, target + components * to.index(first));
  });
}

/// Moves a field from the block that each process holds to the block that it wants, however many others that takes.
class Shipment {
 public:
  using Blocks = std::function<fem::Block(int rank)>;

  Shipment(const Cluster* cluster, const Blocks& held, const Blocks& wanted, std::size_t components = 1);

  [[nodiscard]] const fem::Block& wanted() const { return wanted_; }

  void fetch(std::span<const double> held, std::span<double> wanted) const;

  /// The transpose: each held value becomes the sum of those wanted at its place.
  void give_back(std::span<const double> wanted, std::span<double> held) const;

 private:
  struct Route {
    int rank;
    fem::Block box;
  };

  [[nodiscard]] std::vector<Cluster::Parcel> trade(const std::vector<Route>& outward, const fem::Block& from,
                                                   std::span<const double> field,
                                                   const std::vector<Route>& inward) const;

  const Cluster* cluster_;
  std::size_t components_;
  fem::Block held_;
  fem::Block wanted_;
  std::vector<Route> customers_;  // other processes that want some of what is held here
  std::vector<Route> suppliers_;
};

/// The elements that this process holds: its block of a grid, or without a cluster all of any model, as one row.
class Portion {
 public:
  /// Throws std::invalid_argument where the cluster cannot share the geometry.
  Portion(const fem::Geometry& geometry, const Cluster* cluster);

  [[nodiscard]] const Cluster* cluster() const { return cluster_; }
  [[nodiscard]] const fem::Block& whole() const { return whole_; }
  [[nodiscard]] const fem::Block& block() const { return block_; }
  [[nodiscard]] fem::Block block(int rank) const { return partition_.block(rank); }
  [[nodiscard]] std::size_t size() const { return block_.size(); }
  [[nodiscard]] bool is_whole() const { return block_ == whole_; }

  /// The model's number for an element of this portion.
  [[nodiscard]] std::size_t element(std::size_t index) const {
    return is_whole() ? index : whole_.index(block_.position(index));
  }

  /// Brings each process the block that `wanted` gives for its own.
  [[nodiscard]] Shipment shipment(const std::function<fem::Block(const fem::Block&)>& wanted) const;

  /// This process's part of a field that the first process has whole.
  [[nodiscard]] std::vector<double> scatter(std::span<const double> whole) const;

  /// Brings each process its block with all cells within `reach`.
  [[nodiscard]] Shipment halo(const fem::Triple& reach) const;

  [[nodiscard]] std::unique_ptr<fem::Solver> make_solver(const fem::Model& model,
                                                         const fem::SolverOptions& options) const;

 private:
  const Cluster* cluster_;
  fem::Block whole_;
  fem::Partition partition_;
  fem::Block block_;
};

}  // namespace topopt_deflate::topopt
