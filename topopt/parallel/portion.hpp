#pragma once

#include <functional>

#include "topopt/parallel/block_transfer.hpp"

namespace topopt_deflate::topopt {

/// The elements that this process holds: its block of a grid, or all of a truss or a mesh, as one row.
class Portion {
 public:
  /// Throws std::invalid_argument where the processes cannot share the geometry.
  Portion(const fem::Geometry& geometry, const Processes& processes);

  [[nodiscard]] const Processes& processes() const { return processes_; }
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
  [[nodiscard]] BlockTransfer transfer(const std::function<fem::Block(const fem::Block&)>& wanted) const;

  /// This process's part of a field that the first process has whole.
  [[nodiscard]] std::vector<double> scatter(std::span<const double> whole) const;

  /// Brings each process its block with all cells within `reach`.
  [[nodiscard]] BlockTransfer halo(const fem::Triple& reach) const;

  [[nodiscard]] std::unique_ptr<fem::Solver> make_solver(const fem::Model& model,
                                                         const fem::SolverOptions& options) const;

 private:
  const Processes& processes_;
  fem::Block whole_;
  fem::Partition partition_;
  fem::Block block_;
};

}  // namespace topopt_deflate::topopt
