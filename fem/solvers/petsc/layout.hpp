#pragma once

#include "fem/partition.hpp"
#include "fem/solvers/petsc/objects.hpp"

namespace topopt_deflate::fem::petsc {

/// How one level is spread over the ranks.
///
/// A level's matrix is the sum of what each rank's own cells of the grid add to it, so a rank works on the level's
/// cells that overlap its block, and several may share one. A node belongs to the rank in whose block it lies. On a
/// coarse level a rank may own none, which a DMDA would not allow; but the numbering is that of a DMDA.
struct Layout {
  Layout(MPI_Comm all_ranks, int axes, int node_unknowns, Partition blocks, const Triple& cell_widths);

  [[nodiscard]] Layout coarsened(const Triple& new_widths) const {
    return {ranks, dimension, unknowns_per_node, partition, new_widths};
  }

  /// The number of any rank's node.
  [[nodiscard]] PetscInt number(const Triple& node) const;
  [[nodiscard]] PetscInt owned_rows() const { return unknowns_per_node * static_cast<PetscInt>(owned.size()); }

  MPI_Comm ranks;
  int dimension;
  int unknowns_per_node;
  Partition partition;  ///< Of the grid's cells.
  Triple widths;        ///< The grid's cells along each edge of this level's.
  Partition owners;     ///< Of this level's nodes.
  Block cells;          ///< Those that this rank works on.
  Block owned;          ///< Some of their nodes.
};

/// Calls `body(position)` in the order of a field on the block.
template <class Body>
void for_each_in(const Block& block, const Body& body) {
  block.for_rows([&](Triple at, std::size_t /*length*/) {
    for (; at[0] < block.end[0]; ++at[0]) body(at);
  });
}

/// Bilinear or trilinear interpolation between successive levels.
Owned<Mat> make_interpolation(const Layout& coarse, const Layout& fine);

}  // namespace topopt_deflate::fem::petsc
