#pragma once

#include <span>
#include <vector>

#include "io/geometry/surface.hpp"

namespace topopt_deflate::io {

/// The closed surface of a design on a mesh, flush with the mesh's own where it touches it. It is the level of the
/// density, averaged at the nodes, that encloses the design's volume. A 2D design is extruded from z = 0 to the
/// thickness of each element.
struct MeshSurface {
  MeshSurface(const fem::Mesh& mesh, std::span<const double> density);

  Surface surface;
  std::vector<int> elements;                ///< For each triangle, the element behind it.
  std::vector<std::vector<Point>> outline;  ///< In 2D: closed loops with the material on their left.

  /// For each node, the numbers of the connected pieces that reach into its elements.
  std::vector<std::vector<int>> pieces;
};

}  // namespace topopt_deflate::io
