#include "fem/solvers/petsc/layout.hpp"

#include <algorithm>
#include <vector>

namespace topopt_deflate::fem::petsc {

Layout::Layout(MPI_Comm all_ranks, int axes, int node_unknowns, Partition blocks, const Triple& cell_widths)
    : ranks(all_ranks),
      dimension(axes),
      unknowns_per_node(node_unknowns),
      partition(std::move(blocks)),
      widths(cell_widths),
      owners(partition) {
  int rank = 0;
  MPI_Comm_rank(ranks, &rank);
  cells = partition.block(rank);
  for (int axis = 0; axis < dimension; ++axis) {
    const auto round_up = [&](int& cut) { cut = (cut + widths[axis] - 1) / widths[axis]; };
    cells.begin[axis] /= widths[axis];
    round_up(cells.end[axis]);
    std::ranges::for_each(owners.cuts[axis], round_up);
    ++owners.cuts[axis].back();
  }
  owned = owners.block(rank);
}

PetscInt Layout::number(const Triple& node) const {
  Block block;
  for (int axis = 0; axis < 3; ++axis) {
    const auto cut = std::upper_bound(owners.cuts[axis].begin(), owners.cuts[axis].end(), node[axis]);
    block.begin[axis] = cut[-1];
    block.end[axis] = cut[0];
  }
  const PetscInt row = owners.cuts[0].back();
  const PetscInt plane = row * owners.cuts[1].back();
  const auto [nx, ny, nz] = block.counts();
  const PetscInt earlier = block.begin[2] * plane + (block.begin[1] * row + block.begin[0] * ny) * nz;
  return earlier + static_cast<PetscInt>(block.index(node));
}

Owned<Mat> make_interpolation(const Layout& coarse, const Layout& fine) {
  std::vector<PetscInt> starts{0};
  std::vector<PetscInt> columns;
  std::vector<double> weights;
  for_each_in(fine.owned, [&](const Triple& node) {
    Block parents;
    for (int axis = 0; axis < 3; ++axis) {
      const int ratio = coarse.widths[axis] / fine.widths[axis];
      parents.begin[axis] = node[axis] / ratio;
      parents.end[axis] = (node[axis] + ratio - 1) / ratio + 1;
    }
    for_each_in(parents, [&](const Triple& parent) { columns.push_back(coarse.number(parent)); });
    std::sort(columns.begin() + starts.back(), columns.end());
    weights.resize(columns.size(), 1 / static_cast<double>(parents.size()));
    starts.push_back(static_cast<PetscInt>(columns.size()));
  });
  Owned<Mat> scalar;
  check(MatCreate(fine.ranks, scalar.out()));
  check(MatSetSizes(scalar, static_cast<PetscInt>(fine.owned.size()), static_cast<PetscInt>(coarse.owned.size()),
                    PETSC_DETERMINE, PETSC_DETERMINE));
  check(MatSetType(scalar, MATAIJ));
  check(MatSeqAIJSetPreallocationCSR(scalar, starts.data(), columns.data(), weights.data()));
  check(MatMPIAIJSetPreallocationCSR(scalar, starts.data(), columns.data(), weights.data()));
  Owned<Mat> interpolation;
  check(MatCreateMAIJ(scalar, fine.unknowns_per_node, interpolation.out()));
  return interpolation;
}

}  // namespace topopt_deflate::fem::petsc
