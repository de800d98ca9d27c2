#pragma once

#include <cstddef>

#include "fem/partition.hpp"
#include "topopt_deflate/topopt/rules.hpp"

namespace topopt_deflate::topopt {

constexpr int index_of(Axis axis) { return static_cast<int>(axis); }

/// Cells of a lattice that lie at equal steps.
struct Line {
  std::ptrdiff_t first;
  std::ptrdiff_t stride;
  int length;

  [[nodiscard]] std::size_t operator[](int k) const { return static_cast<std::size_t>(first + k * stride); }
};

inline std::ptrdiff_t stride_along(const fem::Triple& counts, int axis) {
  return axis == 0 ? 1 : std::ptrdiff_t{counts[0]} * (axis == 1 ? 1 : counts[1]);
}

/// Calls `visit(line)` for each line through the whole lattice. They run backward if the sense is negative.
template <class Visit>
void for_lines(const fem::Triple& counts, Direction direction, const Visit& visit) {
  const int axis = index_of(direction.axis);
  const int inner = axis == 0 ? 1 : 0;
  const int outer = axis == 2 ? 1 : 2;
  const std::ptrdiff_t stride = stride_along(counts, axis);
  const bool backward = direction.sense == Sense::negative;
  for (int j = 0; j < counts[outer]; ++j) {
    for (int i = 0; i < counts[inner]; ++i) {
      const std::ptrdiff_t lowest = i * stride_along(counts, inner) + j * stride_along(counts, outer);
      visit(Line{lowest + (backward ? (counts[axis] - 1) * stride : 0), backward ? -stride : stride, counts[axis]});
    }
  }
}

/// How a rule ties cells to one value.
struct Tie {
  enum class Kind { mirror, extrusion };

  Kind kind;
  Axis axis;
};

/// Calls `visit(line)` for each set of cells that the tie joins: a cell and its mirror image, or a whole line.
template <class Visit>
void for_tied(const fem::Triple& counts, Tie tie, const Visit& visit) {
  for_lines(counts, {tie.axis}, [&](const Line& line) {
    if (tie.kind == Tie::Kind::extrusion) {
      visit(line);
      return;
    }
    for (int k = 0; 2 * k < line.length; ++k) {
      const int steps = line.length - 1 - 2 * k;
      visit(Line{line.first + k * line.stride, steps * line.stride, steps == 0 ? 1 : 2});
    }
  });
}

}  // namespace topopt_deflate::topopt
