#include "io/surfaces/mesh_surface.hpp"

#include <algorithm>
#include <cstdint>
#include <map>
#include <numeric>
#include <unordered_map>

#include "io/geometry/disjoint_sets.hpp"
#include "io/surfaces/simplices.hpp"

namespace topopt_deflate::io {
namespace {

constexpr double volume_tolerance = 1e-3;
constexpr int most_bisections = 16;

using Edge = std::pair<int, int>;

/// The triangles around all that lies at or above a level. In 2D they fill it instead.
class Cut {
 public:
  Cut(const Simplices& domain, std::span<const double> field, double level)
      : domain_(domain), field_(field), level_(level) {
    const bool flat = domain.mesh.dimension == 2;
    for (const auto& [corners, element] : flat ? domain.simplices : domain.skin)
      add_fan(clip({corners[0], corners[1], corners[2]}).polygon, element);
    for (std::size_t k = 0; !flat && k < domain.simplices.size(); ++k) cut_through(domain.simplices[k]);
  }

  [[nodiscard]] double volume() const {
    if (domain_.mesh.dimension == 3) return surface.volume();
    double sum = 0;
    for (std::size_t k = 0; k < elements.size(); ++k) sum += surface.normal(surface.triangles[k])[2] / 2 * thickness(k);
    return sum;
  }

  [[nodiscard]] double thickness(std::size_t triangle) const {
    return domain_.mesh.sections[domain_.mesh.elements[elements[triangle]].section].thickness;
  }

  Surface surface;
  std::vector<int> elements;

 private:
  struct Clipped {
    std::vector<int> polygon;
    int entry = -1;  // where the sides, taken in order, come into the material
    int exit = -1;
  };

  [[nodiscard]] bool inside(int vertex) const { return field_[vertex] >= level_; }

  /// Where the level crosses an edge; with equal ends, that vertex itself.
  int vertex_on(int in, int out) {
    const auto [entry, fresh] =
        numbers_.try_emplace(std::int64_t{in} << 32 | out, static_cast<int>(surface.vertices.size()));
    if (fresh) {
      // Kept off the ends, or triangles would collapse when they are saved in single precision.
      const double share = in == out ? 0 : std::clamp((field_[in] - level_) / (field_[in] - field_[out]), 0.01, 0.99);
      surface.vertices.push_back(domain_.vertices[in] + share * (domain_.vertices[out] - domain_.vertices[in]));
    }
    return entry->second;
  }

  Clipped clip(const std::array<int, 3>& triangle, bool with_corners = true) {
    Clipped result;
    for (int k = 0; k < 3; ++k) {
      const int from = triangle[k];
      const int to = triangle[(k + 1) % 3];
      if (inside(from) && with_corners) result.polygon.push_back(vertex_on(from, from));
      if (inside(from) && !inside(to)) result.polygon.push_back(result.exit = vertex_on(from, to));
      if (!inside(from) && inside(to)) result.polygon.push_back(result.entry = vertex_on(to, from));
    }
    return result;
  }

  /// The cut closes what is left of the tetrahedron's faces, so it runs against their new sides.
  void cut_through(const Simplices::Simplex& simplex) {
    if (std::ranges::count_if(simplex.corners, [&](int vertex) { return inside(vertex); }) % 4 == 0) return;
    const auto [a, b, c, d] = simplex.corners;
    std::map<int, int> next;
    for (const std::array<int, 3>& face : {std::array{a, c, b}, {a, b, d}, {b, c, d}, {c, a, d}}) {
      if (const Clipped side = clip(face, false); side.entry >= 0) next[side.entry] = side.exit;
    }
    std::vector<int> polygon{next.begin()->first};
    while (polygon.size() < next.size()) polygon.push_back(next[polygon.back()]);
    add_fan(polygon, simplex.element);
  }

  void add_fan(const std::vector<int>& polygon, int element) {
    for (std::size_t k = 2; k < polygon.size(); ++k) {
      surface.triangles.push_back({polygon[0], polygon[k - 1], polygon[k]});
      elements.push_back(element);
    }
  }

  const Simplices& domain_;
  std::span<const double> field_;
  double level_;
  std::unordered_map<std::int64_t, int> numbers_;
};

double volume_preserving_level(const Simplices& domain, std::span<const double> field,
                               std::span<const double> density) {
  double wanted = 0;
  for (const Simplices::Simplex& simplex : domain.simplices)
    wanted += density[simplex.element] * domain.volume(simplex);
  double low = 0;
  double high = 1;
  for (int step = 0; step < most_bisections; ++step) {
    const double level = (low + high) / 2;
    const double excess = Cut(domain, field, level).volume() - wanted;
    if (std::abs(excess) <= volume_tolerance * wanted) return level;
    (excess > 0 ? low : high) = level;
  }
  return low;
}

/// The sides that no other of the triangles shares, each with its triangle.
std::map<Edge, std::size_t> rim_of(const Surface& flat, const std::vector<std::size_t>& triangles) {
  std::map<Edge, std::size_t> rim;
  for (const std::size_t triangle : triangles) {
    for (int k = 0; k < 3; ++k) {
      const int from = flat.triangles[triangle][k];
      const int to = flat.triangles[triangle][(k + 1) % 3];
      if (rim.erase({to, from}) == 0) rim[{from, to}] = triangle;
    }
  }
  return rim;
}

/// A solid of its own for each thickness.
void extrude(const Cut& cut, MeshSurface& result) {
  std::map<double, std::vector<std::size_t>> by_thickness;
  for (std::size_t k = 0; k < cut.elements.size(); ++k) by_thickness[cut.thickness(k)].push_back(k);
  for (const auto& group : by_thickness) {
    std::map<int, int> bottoms;  // each top vertex follows its bottom one
    const auto bottom = [&](int vertex) {
      const auto [entry, fresh] = bottoms.try_emplace(vertex, static_cast<int>(result.surface.vertices.size()));
      const Point& at = cut.surface.vertices[vertex];
      if (fresh) result.surface.vertices.insert(result.surface.vertices.end(), {at, {at[0], at[1], group.first}});
      return entry->second;
    };
    const auto add_pair = [&](std::size_t source, const std::array<int, 3>& one, const std::array<int, 3>& other) {
      result.surface.triangles.insert(result.surface.triangles.end(), {one, other});
      result.elements.insert(result.elements.end(), 2, cut.elements[source]);
    };
    for (const std::size_t triangle : group.second) {
      std::array<int, 3> low = cut.surface.triangles[triangle];
      for (int& vertex : low) vertex = bottom(vertex);
      add_pair(triangle, {low[0], low[2], low[1]}, {low[0] + 1, low[1] + 1, low[2] + 1});
    }
    for (const auto& [edge, triangle] : rim_of(cut.surface, group.second)) {
      const int from = bottom(edge.first);
      const int to = bottom(edge.second);
      add_pair(triangle, {from, to, to + 1}, {from, to + 1, from + 1});
    }
  }
}

std::vector<std::vector<Point>> loops_around(const Surface& flat) {
  std::vector<std::size_t> all(flat.triangles.size());
  std::iota(all.begin(), all.end(), 0);
  std::multimap<int, int> next;
  for (const auto& side : rim_of(flat, all)) next.insert(side.first);
  std::vector<std::vector<Point>> loops;
  while (!next.empty()) {
    std::vector<Point>& loop = loops.emplace_back();
    for (auto link = next.extract(next.begin()); link; link = next.extract(link.mapped()))
      loop.push_back(flat.vertices[link.key()]);
  }
  return loops;
}

std::vector<std::vector<int>> pieces_at_nodes(const Simplices& domain, std::span<const double> field, double level) {
  DisjointSets connected(field.size());
  std::vector<std::pair<int, int>> touches;  // an element, and a vertex of it that is inside
  for (const auto& [corners, element] : domain.simplices) {
    int first = -1;
    for (const int vertex : corners) {
      if (vertex < 0 || field[vertex] < level) continue;
      if (first < 0) touches.emplace_back(element, first = vertex);
      connected.join(first, vertex);
    }
  }
  std::vector<std::vector<int>> pieces(domain.mesh.nodes.size());
  for (const auto& [element, vertex] : touches) {
    const int piece = connected.root(vertex);
    for (const int node : domain.mesh.elements[element].nodes) {
      if (std::ranges::count(pieces[node], piece) == 0) pieces[node].push_back(piece);
    }
  }
  return pieces;
}

}  // namespace

MeshSurface::MeshSurface(const fem::Mesh& mesh, std::span<const double> density) {
  const Simplices domain(mesh);
  const std::vector<double> field = domain.field(density);
  const double level = volume_preserving_level(domain, field, density);
  pieces = pieces_at_nodes(domain, field, level);
  Cut cut(domain, field, level);
  if (mesh.dimension == 2) {
    extrude(cut, *this);
    outline = loops_around(cut.surface);
  } else {
    surface = std::move(cut.surface);
    elements = std::move(cut.elements);
  }
}

}  // namespace topopt_deflate::io
