#include "fem/solvers/petsc/halo.hpp"

#include <algorithm>

namespace topopt_deflate::fem::petsc {

Halo::Halo(const Layout& layout)
    : dimension_(layout.dimension),
      unknowns_per_node_(layout.unknowns_per_node),
      first_(layout.cells.begin),
      owned_(layout.owned),
      lattice_(layout.cells.counts()) {
  std::vector<PetscInt> rows;
  for_each_in(layout.cells.nodes(dimension_), [&](const Triple& node) {
    if (owned_.holds(node)) return;
    for (int axis = 0; axis < unknowns_per_node_; ++axis) {
      rows.push_back(unknowns_per_node_ * layout.number(node) + axis);
      ghost_places_.push_back(place(node, axis));
    }
  });
  ghosts_.resize(rows.size());
  PetscLayout ranges = nullptr;
  check(PetscLayoutCreateFromSizes(layout.ranks, layout.owned_rows(), PETSC_DECIDE, 1, &ranges));
  check(PetscSFCreate(layout.ranks, forest_.out()));
  check(PetscSFSetGraphLayout(forest_, ranges, static_cast<PetscInt>(rows.size()), nullptr, PETSC_COPY_VALUES,
                              rows.data()));
  check(PetscLayoutDestroy(&ranges));
}

template <class Body>
void Halo::for_owned(const Body& body) const {
  const auto visit = [&](auto axes) {
    std::ptrdiff_t row = 0;
    owned_.for_rows([&](const Triple& first, std::ptrdiff_t length) {
      const std::ptrdiff_t start = place(first, 0);
      for (std::ptrdiff_t i = 0; i < length; ++i) {
        for (int axis = 0; axis < axes; ++axis) body(start + axis * lattice_.stride + i, row + axes * i + axis);
      }
      row += axes * length;
    });
  };
  unknowns_per_node_ == 2 ? visit(std::integral_constant<int, 2>{}) : visit(std::integral_constant<int, 3>{});
}

template <class T>
void Halo::spread(Vec vector, Field<T>& field) {
  T* const to = field.plane(0);
  const double* from = nullptr;
  check(VecGetArrayRead(vector, &from));
  check(PetscSFBcastBegin(forest_, MPIU_SCALAR, from, ghosts_.data(), MPI_REPLACE));
  for_owned([=](std::ptrdiff_t at, std::ptrdiff_t row) { to[at] = static_cast<T>(from[row]); });
  check(PetscSFBcastEnd(forest_, MPIU_SCALAR, from, ghosts_.data(), MPI_REPLACE));
  check(VecRestoreArrayRead(vector, &from));
  for (std::size_t g = 0; g < ghosts_.size(); ++g) to[ghost_places_[g]] = static_cast<T>(ghosts_[g]);
  if (dimension_ == 2) std::copy_n(to, 2 * lattice_.stride, field.plane(1));
}

template <class T>
void Halo::collect(Field<T>& field, Vec vector) {
  T* const from = field.plane(0);
  if (dimension_ == 2) std::transform(from, from + 2 * lattice_.stride, field.plane(1), from, std::plus());
  for (std::size_t g = 0; g < ghosts_.size(); ++g) ghosts_[g] = from[ghost_places_[g]];
  double* to = nullptr;
  check(VecGetArrayWrite(vector, &to));
  // No rank is its own neighbour, so the forest adds nothing to the vector before the reduction ends.
  check(PetscSFReduceBegin(forest_, MPIU_SCALAR, ghosts_.data(), to, MPIU_SUM));
  for_owned([=](std::ptrdiff_t at, std::ptrdiff_t row) { to[row] = from[at]; });
  check(PetscSFReduceEnd(forest_, MPIU_SCALAR, ghosts_.data(), to, MPIU_SUM));
  check(VecRestoreArrayWrite(vector, &to));
}

void Halo::collect_bound(Field<float>& scaling, Vec diagonal) {
  std::for_each(scaling.plane(0), scaling.plane(lattice_.planes),
                [](float& entry) { entry = entry > 0 ? 1 / entry : 0; });
  collect(scaling, diagonal);
}

template void Halo::spread(Vec, Field<float>&);
template void Halo::spread(Vec, Field<double>&);
template void Halo::collect(Field<float>&, Vec);
template void Halo::collect(Field<double>&, Vec);

}  // namespace topopt_deflate::fem::petsc
