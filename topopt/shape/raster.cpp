#include "topopt/shape/raster.hpp"

#include <algorithm>

namespace topopt_deflate::topopt {
namespace {

/// Calls `body(first, stride, length)` for each line of cells along the axis.
template <class Body>
void for_lines(const Reach& counts, int axis, const Body& body) {
  const int length = counts[axis];
  const int stride = Reach{1, counts[0], counts[0] * counts[1]}[axis];
  const int lines = counts[0] * counts[1] * counts[2] / length;
  for (int line = 0; line < lines; ++line) body(line / stride * stride * length + line % stride, stride, length);
}

void dilate(Mask& mask, const Reach& counts, const Reach& reach) {
  for (int axis = 0; axis < 3; ++axis) {
    if (reach[axis] == 0 || counts[axis] == 1) continue;
    for_lines(counts, axis, [&](int first, int stride, int length) {
      for (const bool upward : {false, true}) {
        for (int k = 0, left = 0; k < length; ++k) {
          auto cell = mask[first + (upward ? k : length - 1 - k) * stride];
          left = cell ? reach[axis] + 1 : left - 1;
          cell = left > 0;
        }
      }
    });
  }
}

/// First to the boxes' lowest corners, and then back out from those.
void open_with_box(Mask& mask, const Reach& counts, const Reach& sides) {
  for (const bool growing : {false, true}) {
    for (int axis = 0; axis < 3; ++axis) {
      const int side = std::min(sides[axis], counts[axis]);
      if (side <= 1) continue;
      for_lines(counts, axis, [&](int first, int stride, int length) {
        for (int k = 0, run = 0; k < length; ++k) {
          auto cell = mask[first + (growing ? k : length - 1 - k) * stride];
          run = growing ? (cell ? side : run - 1) : (cell ? run + 1 : 0);
          cell = growing ? run > 0 : run >= side;
        }
      });
    }
  }
}

}  // namespace

Reach cells_in(const fem::Grid& grid, double length) {
  const auto count = [&](int axis) { return static_cast<int>(std::min(length / grid.spacing[axis] + 1e-9, 1e8)); };
  return {count(0), count(1), grid.dimension == 3 ? count(2) : 0};
}

std::array<fem::Triple, 8> cells_at(const fem::Grid& grid, int node) {
  const fem::Triple at = fem::Block{{}, grid.node_counts()}.position(node);
  std::array<fem::Triple, 8> cells{};
  for (int corner = 0; corner < 8; ++corner) {
    for (int axis = 0; axis < 3; ++axis)
      cells[corner][axis] = std::clamp(at[axis] - (corner >> axis & 1), 0, grid.cells[axis] - 1);
  }
  return cells;
}

template <class Change>
Mask Raster::with_halo(Mask mask, const Reach& reach, const Change& change) const {
  if (portion_.is_whole()) {
    change(mask, portion_.block().counts(), reach);
    return mask;
  }
  const BlockTransfer halo = portion_.halo(reach);
  std::vector<double> values(halo.wanted().size());
  halo.fetch(std::vector<double>(mask.begin(), mask.end()), values);
  Mask wide(values.begin(), values.end());
  change(wide, halo.wanted().counts(), reach);
  return where([&](std::size_t cell) -> bool { return wide[halo.wanted().index(portion_.block().position(cell))]; });
}

Mask Raster::dilated(Mask mask, const Reach& reach) const { return with_halo(std::move(mask), reach, dilate); }

Mask Raster::opened(Mask mask, const Reach& sides) const { return with_halo(std::move(mask), sides, open_with_box); }

}  // namespace topopt_deflate::topopt
