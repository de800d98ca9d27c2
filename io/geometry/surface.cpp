#include "io/geometry/surface.hpp"

#include <algorithm>

namespace topopt_deflate::io {

Point Surface::normal(const std::array<int, 3>& triangle) const {
  return cross(vertices[triangle[1]] - vertices[triangle[0]], vertices[triangle[2]] - vertices[triangle[0]]);
}

double Surface::volume() const {
  double sum = 0;
  for (const auto& triangle : triangles) sum += dot(vertices[triangle[0]] - vertices[0], normal(triangle));
  return sum / 6;
}

fem::Box Surface::bounds() const { return fem::bounding_box(vertices); }

EdgeCensus edge_census(const Surface& surface) {
  std::vector<std::array<int, 3>> edges;  // lower end, upper end, direction
  for (const auto& triangle : surface.triangles) {
    for (int k = 0; k < 3; ++k) {
      const int from = triangle[k];
      const int to = triangle[(k + 1) % 3];
      if (from != to) edges.push_back({std::min(from, to), std::max(from, to), from < to ? 1 : -1});
    }
  }
  std::sort(edges.begin(), edges.end());
  EdgeCensus census;
  for (std::size_t k = 0; k < edges.size();) {
    const std::array<int, 2> ends{edges[k][0], edges[k][1]};
    int balance = 0;
    for (; k < edges.size() && edges[k][0] == ends[0] && edges[k][1] == ends[1]; ++k) balance += edges[k][2];
    if (balance % 2 != 0) census.open.push_back(ends);
    census.oriented = census.oriented && balance == 0;
  }
  return census;
}

}  // namespace topopt_deflate::io
