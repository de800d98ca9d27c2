#include "io/geometry/shells.hpp"

#include <algorithm>
#include <map>
#include <optional>

#include "io/geometry/disjoint_sets.hpp"

namespace topopt_deflate::io {
namespace {

enum class Facing { outward, inward, unknown };

struct FacedShell {
  Shell shell;
  Facing facing = Facing::unknown;
  double area = 0;
  double turned_area = 0;
  double signed_volume = 0;
};

/// A triangle's use of an edge.
struct EdgeUse {
  std::array<int, 2> ends;
  int triangle;
  bool rising;
};

/// Calls `visit` with the uses of each edge.
template <class Visit>
void for_each_edge(const std::vector<EdgeUse>& uses, const Visit& visit) {
  for (auto first = uses.begin(); first != uses.end();) {
    const auto last = std::find_if(first, uses.end(), [&](const EdgeUse& use) { return use.ends != first->ends; });
    visit(std::span<const EdgeUse>(first, last));
    first = last;
  }
}

std::vector<EdgeUse> edge_uses(const Surface& surface) {
  std::vector<EdgeUse> uses;
  uses.reserve(3 * surface.triangles.size());
  for (int triangle = 0; triangle < std::ssize(surface.triangles); ++triangle) {
    for (int k = 0; k < 3; ++k) {
      const int from = surface.triangles[triangle][k];
      const int to = surface.triangles[triangle][(k + 1) % 3];
      uses.push_back({{std::min(from, to), std::max(from, to)}, triangle, from < to});
    }
  }
  std::ranges::sort(uses, {}, &EdgeUse::ends);
  return uses;
}

/// For each triangle, whether it faces against most of its patch: the triangles that edges of just two join it to.
std::vector<bool> against_their_patch(const Surface& surface, const std::vector<EdgeUse>& uses) {
  DisjointSets sides(2 * surface.triangles.size());  // the front and the back of each triangle
  for_each_edge(uses, [&](std::span<const EdgeUse> edge) {
    if (edge.size() != 2) return;
    const int opposed = edge[0].rising == edge[1].rising ? 1 : 0;
    sides.join(2 * edge[0].triangle, 2 * edge[1].triangle + opposed);
    sides.join(2 * edge[0].triangle + 1, 2 * edge[1].triangle + 1 - opposed);
  });
  const int count = static_cast<int>(surface.triangles.size());
  std::vector<double> front_area(2 * surface.triangles.size());
  for (int t = 0; t < count; ++t) front_area[sides.root(2 * t)] += norm(surface.normal(surface.triangles[t]));
  const auto weight = [&](int side) { return std::pair(front_area[sides.root(side)], sides.root(side)); };
  std::vector<bool> against(count);
  for (int t = 0; t < count; ++t) against[t] = weight(2 * t) < weight(2 * t + 1);
  return against;
}

/// Bodies that touch along an edge are closed patches, and stay apart. Those that share a face make one shell.
DisjointSets join_into_shells(std::size_t triangles, const std::vector<EdgeUse>& uses) {
  DisjointSets patches(triangles);
  for_each_edge(uses, [&](std::span<const EdgeUse> edge) {
    if (edge.size() == 2) patches.join(edge[0].triangle, edge[1].triangle);
  });
  DisjointSets shells = patches;
  for_each_edge(uses, [&](std::span<const EdgeUse> edge) {
    if (edge.size() == 2) return;
    std::map<int, int> counts;
    for (const EdgeUse& use : edge) ++counts[patches.root(use.triangle)];
    std::erase_if(counts, [](const auto& entry) { return entry.second % 2 == 0; });
    for (const auto& entry : counts) shells.join(counts.begin()->first, entry.first);
  });
  return shells;
}

std::vector<FacedShell> split_into_shells(const Surface& surface) {
  constexpr double most_turned_share = 1.0 / 3;  // beyond it, the facets were written in no order at all
  const std::vector<EdgeUse> uses = edge_uses(surface);
  const std::vector<bool> turned = against_their_patch(surface, uses);
  DisjointSets sets = join_into_shells(surface.triangles.size(), uses);
  std::map<int, FacedShell> by_root;
  for (int t = 0; t < std::ssize(surface.triangles); ++t) {
    std::array<int, 3> triangle = surface.triangles[t];
    if (turned[t]) std::swap(triangle[1], triangle[2]);
    FacedShell& faced = by_root[sets.root(t)];
    faced.shell.triangles.push_back(triangle);
    const Point normal = surface.normal(triangle);
    faced.area += norm(normal);
    faced.turned_area += turned[t] ? norm(normal) : 0;
    faced.signed_volume += dot(surface.vertices[triangle[0]] - surface.vertices[faced.shell.triangles[0][0]], normal);
  }
  for_each_edge(uses, [&](std::span<const EdgeUse> edge) {
    for (const EdgeUse& use : edge) {
      int balance = 0;
      for (const EdgeUse& other : edge) {
        if (sets.root(other.triangle) == sets.root(use.triangle))
          balance += other.rising != turned[other.triangle] ? 1 : -1;
      }
      if (balance != 0) by_root[sets.root(use.triangle)].shell.rule = Shell::Rule::parity;
    }
  });
  std::vector<FacedShell> shells;
  for (auto& [root, faced] : by_root) {
    std::vector<Point> corners;
    for (const auto& triangle : faced.shell.triangles) {
      for (const int corner : triangle) corners.push_back(surface.vertices[corner]);
    }
    faced.shell.bounds = fem::bounding_box(corners);
    if (faced.shell.rule == Shell::Rule::winding && faced.turned_area <= most_turned_share * faced.area)
      faced.facing = faced.signed_volume < 0 ? Facing::inward : Facing::outward;
    shells.push_back(std::move(faced));
  }
  return shells;
}

double shared_box_volume(const fem::Box& a, const fem::Box& b) {
  double volume = 1;
  for (int axis = 0; axis < 3; ++axis)
    volume *= std::max(0.0, std::min(a.high[axis], b.high[axis]) - std::max(a.low[axis], b.low[axis]));
  return volume;
}

constexpr double hardly_any = 1e-3;
constexpr double nearly_all = 0.99;

/// How much of a shell lies in the larger ones, in shares of its volume.
struct Surroundings {
  double in_bodies = 0;
  double in_material = 0;
  Facing host = Facing::unknown;  ///< That of the smallest body that holds the most of it.
};

Surroundings surroundings_of(const Shell& shell, const std::vector<const FacedShell*>& larger,
                             std::span<const Point> vertices) {
  constexpr int rays_across = 32;
  const Rays rays{{1, rays_across, rays_across},
                  shell.bounds.low,
                  1.0 / rays_across * (shell.bounds.high - shell.bounds.low),
                  Rays::Pattern::scattered};
  const std::vector<Span> own = spans_in(shell, vertices, rays);
  const double length = length_of(own);
  Surroundings result;
  if (length == 0) return result;
  const auto share_in = [&](const std::vector<Span>& spans) { return 1 - length_of(net_spans(own, spans)) / length; };
  std::vector<Span> bodies;
  std::vector<Span> cavities;
  double most = 0;
  for (const FacedShell* other : larger) {
    const std::vector<Span> spans = spans_in(other->shell, vertices, rays);
    const bool body = other->shell.role == Shell::Role::body;
    std::vector<Span>& all = body ? bodies : cavities;
    all.insert(all.end(), spans.begin(), spans.end());
    if (const double share = body ? share_in(spans) : 0; share > std::max(hardly_any, most - hardly_any)) {
      most = share;
      result.host = other->facing;
    }
  }
  result.in_bodies = share_in(bodies);
  result.in_material = share_in(net_spans(bodies, cavities));
  return result;
}

/// Sets the role of a shell, given those of the larger ones.
std::optional<ShellDoubt::Kind> assign_role(FacedShell& faced, std::span<const FacedShell> larger,
                                            std::span<const Point> vertices) {
  const fem::Box& box = faced.shell.bounds;
  const double box_volume = shared_box_volume(box, box);
  std::vector<const FacedShell*> near;
  bool plainly_a_body = true;  // spares the rays for the thousands of struts of a lattice
  for (const FacedShell& other : larger) {
    const double shared = shared_box_volume(box, other.shell.bounds);
    if (shared == 0) continue;
    near.push_back(&other);
    if (other.facing != faced.facing || shared >= nearly_all * box_volume) plainly_a_body = false;
  }
  if (plainly_a_body) return std::nullopt;

  const Surroundings around = surroundings_of(faced.shell, near, vertices);
  if (around.in_bodies < hardly_any) return std::nullopt;
  const bool known = faced.facing != Facing::unknown && around.host != Facing::unknown;
  if (known && faced.facing == around.host)
    return around.in_material > 1 - hardly_any ? std::optional(ShellDoubt::Kind::buried_body) : std::nullopt;
  if (around.in_bodies < nearly_all || around.in_material < hardly_any)
    return known ? std::optional(ShellDoubt::Kind::inverted_body) : std::nullopt;
  faced.shell.role = Shell::Role::cavity;
  return known && around.in_bodies > 1 - hardly_any ? std::nullopt : std::optional(ShellDoubt::Kind::likely_cavity);
}

}  // namespace

SortedShells sort_shells(Surface surface) {
  std::erase_if(surface.triangles, [](const auto& t) { return t[0] == t[1] || t[1] == t[2] || t[2] == t[0]; });
  std::vector<FacedShell> shells = split_into_shells(surface);
  std::ranges::stable_sort(shells, std::greater(), [](const FacedShell& faced) {
    return std::pair(shared_box_volume(faced.shell.bounds, faced.shell.bounds), std::abs(faced.signed_volume));
  });
  SortedShells sorted;
  for (std::size_t k = 0; k < shells.size(); ++k) {
    if (const auto doubt = assign_role(shells[k], std::span(shells).first(k), surface.vertices))
      sorted.doubts.push_back({*doubt, shells[k].shell.bounds});
    if (shells[k].shell.rule == Shell::Rule::parity)
      sorted.doubts.push_back({ShellDoubt::Kind::tangled, shells[k].shell.bounds});
  }
  sorted.solid.vertices = std::move(surface.vertices);
  for (FacedShell& faced : shells) sorted.solid.shells.push_back(std::move(faced.shell));
  return sorted;
}

}  // namespace topopt_deflate::io
