#pragma once

#include <petscsf.h>

#include <vector>

#include "fem/solvers/multigrid/lattice.hpp"
#include "fem/solvers/petsc/layout.hpp"

namespace topopt_deflate::fem::petsc {

using multigrid::Field;
using multigrid::Lattice;

/// Carries values between a level's vectors and the fields on this rank's cells, which the kernels work on. The owned
/// nodes are copied while the messages for the others travel.
///
/// The kernels know only solids, so a 2D grid is one layer of cells: both its planes move alike, and not along z.
class Halo {
 public:
  explicit Halo(const Layout& layout);

  [[nodiscard]] const Lattice& lattice() const { return lattice_; }

  /// Where one component of a node lies in a field, from the start of its first plane.
  [[nodiscard]] std::ptrdiff_t place(const Triple& node, int axis) const {
    return (3 * (node[2] - first_[2]) + axis) * lattice_.stride + (node[1] - first_[1]) * lattice_.row + node[0] -
           first_[0];
  }

  template <class T>
  void spread(Vec vector, Field<T>& field);

  /// The transpose of `spread`: sums all ranks' fields. It may change them.
  template <class T>
  void collect(Field<T>& field, Vec vector);

  /// Sums the reciprocals. If no eigenvalue of scaling * A exceeds 1 for each rank's share A of a matrix, none of the
  /// whole matrix over this diagonal does.
  void collect_bound(Field<float>& scaling, Vec diagonal);

 private:
  /// Calls `body(place in a field, row of the vector)` for the owned unknowns.
  template <class Body>
  void for_owned(const Body& body) const;

  int dimension_;
  int unknowns_per_node_;
  Triple first_;
  Block owned_;
  Lattice lattice_;
  std::vector<std::ptrdiff_t> ghost_places_;
  std::vector<double> ghosts_;
  Owned<PetscSF> forest_;  // from the ghosts to their rows
};

}  // namespace topopt_deflate::fem::petsc
