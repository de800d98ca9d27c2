#include "io/geometry/welding.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

namespace topopt_deflate::io {
namespace {

Surface join_equal_corners(const std::vector<Point>& corners) {
  Surface surface{{}, std::vector<std::array<int, 3>>(corners.size() / 3)};
  std::map<Point, int> numbers;
  for (std::size_t k = 0; k < corners.size(); ++k) {
    const auto [entry, added] = numbers.try_emplace(corners[k], static_cast<int>(numbers.size()));
    if (added) surface.vertices.push_back(corners[k]);
    surface.triangles[k / 3][k % 3] = entry->second;
  }
  return surface;
}

/// Joins the ends of open edges that lie within `distance` of one of them. Chains are not followed, since that would
/// draw the rim of a finely meshed hole together.
void join_near_ends(Surface& surface, const std::vector<std::array<int, 2>>& open, double distance) {
  const Point oblique = unit({0.5377, 0.6911, 0.4829});  // no face of a part is likely to be normal to it
  std::vector<std::pair<double, int>> ends;
  for (const auto& edge : open) {
    for (const int end : edge) ends.emplace_back(dot(surface.vertices[end], oblique), end);
  }
  std::sort(ends.begin(), ends.end());
  ends.erase(std::unique(ends.begin(), ends.end()), ends.end());

  std::vector<int> target(surface.vertices.size());
  std::iota(target.begin(), target.end(), 0);
  std::vector<bool> taken(ends.size());
  for (std::size_t k = 0; k < ends.size(); ++k) {
    if (taken[k]) continue;
    std::vector<int> group;
    for (std::size_t m = k; m < ends.size() && ends[m].first - ends[k].first <= distance; ++m) {
      if (taken[m] || norm(surface.vertices[ends[m].second] - surface.vertices[ends[k].second]) > distance) continue;
      taken[m] = true;
      group.push_back(ends[m].second);
    }
    const int earliest = std::ranges::min(group);
    for (const int vertex : group) target[vertex] = earliest;
  }

  std::vector<Point> kept;
  for (int vertex = 0; vertex < std::ssize(target); ++vertex) {
    const bool stays = target[vertex] == vertex;
    target[vertex] = stays ? static_cast<int>(kept.size()) : target[target[vertex]];
    if (stays) kept.push_back(surface.vertices[vertex]);
  }
  surface.vertices = std::move(kept);
  for (auto& triangle : surface.triangles) {
    for (int& corner : triangle) corner = target[corner];
  }
}

Surface without_repeats(const Surface& surface) {
  Surface result{surface.vertices, {}};
  std::set<std::array<int, 3>> seen;
  for (const auto& triangle : surface.triangles) {
    std::array<int, 3> corners = triangle;
    std::ranges::sort(corners);
    if (seen.insert(corners).second) result.triangles.push_back(triangle);
  }
  return result;
}

}  // namespace

Surface weld(const std::vector<Point>& corners) {
  Surface surface = join_equal_corners(corners);
  const fem::Box box = surface.bounds();
  // Rounding goes by the size of the coordinates, which is more than that of a part far from the origin.
  const double farthest = std::max(norm(box.low), norm(box.high));
  const double widest = std::clamp(2e-5 * farthest, 1e-4 * box.diagonal(), 1e-3 * box.diagonal());
  std::vector<std::array<int, 2>> open = edge_census(surface).open;
  for (const double share : {1e-3, 1e-2, 1e-1, 1.0}) {
    if (open.empty()) break;
    join_near_ends(surface, open, share * widest);
    open = edge_census(surface).open;
  }
  Surface single = without_repeats(surface);
  const bool doubled = 2 * single.triangles.size() == surface.triangles.size();  // written once for each side
  if ((doubled || !open.empty()) && edge_census(single).open.empty()) return single;
  return surface;
}

}  // namespace topopt_deflate::io
