#include "io/surfaces/finishing.hpp"

#include <fmt/format.h>

#include "io/solids/remesher.hpp"
#include "io/solids/seams.hpp"

namespace topopt_deflate::io {
namespace {

/// Where the surface is not sound as a file in single precision holds it.
std::vector<Point> faults_of(Surface surface) {
  for (Point& vertex : surface.vertices) {
    for (double& coordinate : vertex) coordinate = static_cast<float>(coordinate);
  }
  std::vector<Point> faults;
  for (const int triangle : colliding_triangles(surface))
    faults.push_back(surface.vertices[surface.triangles[triangle][0]]);
  std::vector<Edge> sides;
  for (const auto& [a, b, c] : surface.triangles) sides.insert(sides.end(), {{a, b}, {b, c}, {c, a}});
  std::sort(sides.begin(), sides.end());
  if (const auto twice = std::ranges::adjacent_find(sides); twice != sides.end())
    faults.push_back(surface.vertices[(*twice)[0]]);
  std::sort(surface.vertices.begin(), surface.vertices.end());
  if (const auto twice = std::ranges::adjacent_find(surface.vertices); twice != surface.vertices.end())
    faults.push_back(*twice);
  return faults;
}

struct Flaws {
  std::vector<Point> faults;
  std::ptrdiff_t slivers = 0;
  bool is_large = false;

  /// A few slivers are bad luck, and worth another try if that is quick. Many come from the shapes themselves.
  [[nodiscard]] bool will_do() const { return faults.empty() && (slivers == 0 || slivers > 20 || is_large); }
  [[nodiscard]] std::pair<std::size_t, std::ptrdiff_t> rank() const { return {faults.size(), slivers}; }
};

Flaws flaws_of(const Surface& surface) {
  constexpr double sine_of_five_degrees = 0.087;
  const auto is_sliver = [&](const Corners& corners) {
    return Triangle(surface, corners).quality() < sine_of_five_degrees;
  };
  return {faults_of(surface), std::ranges::count_if(surface.triangles, is_sliver), surface.triangles.size() > 30'000};
}

struct Remeshed {
  Body body;
  double share_off_rule;
};

Remeshed remeshed(RoughBody rough, Weld manner, const Fence& fence, double volume, const Tolerances& tolerances,
                  const ShapeRequest& request) {
  constexpr double longest_edge = 3;  // in cells
  MeshEditor mesh(std::move(rough.body));
  close_seams(mesh, tolerances, manner);
  if (rough.fairing > 0) {
    Remesher even(std::move(mesh), tolerances, fence, std::move(rough.sizes));
    even.even_out();
    rough.sizes = even.sizes();
    Body body = even.body();
    fair(body, rough.sizes, Stage::after_the_cut, fence, rough.fairing);
    if (rough.straightener != nullptr) rough.straightener->straighten(body, fence);
    mesh = MeshEditor(std::move(body));
    weld_splinters(mesh, tolerances.weld(), Weld::careful);
  }
  Remesher remesher(std::move(mesh), tolerances, fence, std::move(rough.sizes));
  remesher.coarsen(std::max(longest_edge, tolerances.room.diagonal() / 50 / tolerances.cell));
  if (volume > 0) remesher.inflate_to(volume);
  if (request.use == ShapeRequest::Use::to_make) remesher.remove_slivers();
  Body body = remesher.body();
  if (rough.straightener != nullptr) rough.straightener->straighten(body, fence);
  const double off_rule = rough.straightener != nullptr ? rough.straightener->share_off_rule(body) : 0;
  for (const MirrorPlane& plane : request.mirrors) body = unfolded(std::move(body), plane, tolerances);
  drop_unused_vertices(body.surface);
  return {std::move(body), off_rule};
}

/// Without the feather edges and the cracks that are thinner than twice `reach`.
Loops blunted(Loops outline, double reach, const Tolerances& tolerances) {
  for (const double distance : {-reach, 2 * reach, -reach}) outline = grown(outline, distance, tolerances);
  return tidied(outline, tolerances);
}

}  // namespace

bool finish(DesignShape& shape, const CutBody& cut, const Fence& fence, double volume, const Tolerances& tolerances,
            const ShapeRequest& request) {
  constexpr int tries = 4;
  shape.accuracy = tolerances.accuracy;
  std::mt19937 random;
  std::optional<Flaws> fewest;
  for (int count = 0; count < tries && !(fewest && fewest->will_do()); ++count) {
    std::optional<RoughBody> rough = cut(random, count);
    if (!rough) continue;
    const Weld manner = count % 2 == 0 ? Weld::bold : Weld::careful;
    auto [body, share_off_rule] = remeshed(*std::move(rough), manner, fence, volume, tolerances, request);
    Flaws flaws = request.use == ShapeRequest::Use::to_make ? flaws_of(body.surface) : Flaws();
    if (fewest && flaws.rank() >= fewest->rank()) continue;
    fewest = std::move(flaws);
    shape.body = std::move(body);
    shape.share_off_rule = share_off_rule;
  }
  if (fewest && !fewest->faults.empty()) {
    shape.warnings.push_back(fmt::format("the surface touches or cuts itself near ({:.6g}), so a mesher may refuse it",
                                         fmt::join(fewest->faults.front(), ", ")));
  }
  return fewest.has_value();
}

void finish(DesignShape& shape, std::vector<Plate> plates, const Tolerances& tolerances, const ShapeRequest& request) {
  shape.accuracy = tolerances.accuracy;
  for (auto& [outline, thickness] : plates) {
    for (const MirrorPlane& plane : request.mirrors) outline = unfolded(outline, plane, tolerances);
    shape.outline = tidied(combine(shape.outline, Operation::unite, outline, tolerances), tolerances);
    if (!outline.empty()) shape.thickness = std::max(shape.thickness, thickness);
  }
  for (const MirrorPlane& plane : request.mirrors) {
    for (const Ball& circle : std::vector(shape.circles))
      shape.circles.push_back({plane.image(circle.centre), circle.radius});
  }
  if (request.use == ShapeRequest::Use::to_show) return;

  const auto stack = [&](std::mt19937& random, int earlier_tries) -> std::optional<RoughBody> {
    std::vector<Body> bodies;
    for (const auto& [outline, thickness] : plates) {
      bodies.push_back(
          extrude(earlier_tries == 0 ? outline : blunted(outline, earlier_tries * tolerances.weld(), tolerances),
                  thickness, tolerances));
      if (plates.size() > 1) displace(bodies.back(), 1, tolerances.step, random);
    }
    std::optional<Body> body = unite_all(bodies, tolerances.step);
    if (!body) return std::nullopt;
    // A slab that is far thicker than its cells are wide needs no more triangles than a cube.
    const std::vector<double> sizes(body->surface.vertices.size(), std::max(tolerances.cell, shape.thickness / 30));
    return RoughBody{*std::move(body), sizes};
  };
  if (!finish(shape, stack, Fence(), 0, tolerances, {}))
    throw std::runtime_error("the plates of different thickness could not be united");
}

}  // namespace topopt_deflate::io
