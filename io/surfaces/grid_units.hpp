#pragma once

#include <vector>

#include "io/solids/body.hpp"
#include "io/solids/tolerances.hpp"

namespace topopt_deflate::io {

inline Tolerances tolerances_of(const fem::Grid& grid) {
  const double size = grid.element_volume(0) / (grid.dimension == 2 ? grid.spacing[2] : 1);
  return {bounding_box(fem::Model{.geometry = grid}), std::pow(size, 1.0 / grid.dimension)};
}

/// From coordinates that count cells from the grid's origin to those of the model.
inline void from_cells(std::vector<Point>& points, const fem::Grid& grid) {
  for (Point& point : points) {
    for (int axis = 0; axis < grid.dimension; ++axis)
      point[axis] = grid.origin[axis] + grid.spacing[axis] * point[axis];
  }
}

inline void to_cells(std::vector<Point>& points, const fem::Grid& grid) {
  for (Point& point : points) {
    for (int axis = 0; axis < grid.dimension; ++axis)
      point[axis] = (point[axis] - grid.origin[axis]) / grid.spacing[axis];
  }
}

}  // namespace topopt_deflate::io
