#pragma once

#include <array>
#include <vector>

#include "io/geometry/points.hpp"

namespace topopt_deflate::io {

/// Triangles over shared vertices. Seen from outside, their corners run counter-clockwise.
struct Surface {
  std::vector<Point> vertices;
  std::vector<std::array<int, 3>> triangles;

  /// Points outward, and is twice as long as the triangle's area.
  [[nodiscard]] Point normal(const std::array<int, 3>& triangle) const;
  [[nodiscard]] double volume() const;
  [[nodiscard]] fem::Box bounds() const;
};

struct EdgeCensus {
  std::vector<std::array<int, 2>> open;  ///< Edges of an odd number of triangles.
  bool oriented = true;                  ///< Whether each edge is run through as often one way as the other.
};

EdgeCensus edge_census(const Surface& surface);

}  // namespace topopt_deflate::io
