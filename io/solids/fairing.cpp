// Surface diffusion: each point moves along its normal by the amount that its bulge differs from its neighbours'. That
// evens out the curvature and moves material only along the surface, so a rod does not shrink as it would if each point
// went to the middle of its neighbours. A spring that stiffens with the distance holds each point near its place.

#include "io/solids/fairing.hpp"

#include <functional>
#include <utility>

#include "io/solids/leeway.hpp"

namespace topopt_deflate::io {
namespace {

constexpr double farthest_move = 0.65;  // of a cell

struct Knot {
  std::vector<int> bending;  // the neighbours that give its curvature; none for a point that only slides
  std::vector<int> spacing;  // those between which it slides; none for one that stays
  double inward = 0;         // how far it may move
  double outward = 0;
  std::vector<Point> barred;  // at right angles to each other, and to the planes in which it has to stay

  [[nodiscard]] Point allowed(Point move) const {
    for (const Point& normal : barred) move = move - dot(move, normal) * normal;
    return move;
  }
};

Point to_middle(const std::vector<Point>& points, int point, const std::vector<int>& neighbours) {
  Point sum{};
  for (const int neighbour : neighbours) sum = sum + points[neighbour];
  return 1 / static_cast<double>(neighbours.size()) * sum - points[point];
}

void diffuse(std::vector<Point>& points, const std::vector<Knot>& knots,
             const std::function<void(std::vector<Point>&)>& find_normals) {
  constexpr int steps = 100;
  constexpr double momentum = 0.92;  // it does the work of several times as many steps
  constexpr double rate = 0.4;
  constexpr double stiffness = 0.03;
  const auto count = static_cast<int>(points.size());
  std::vector<Point> normals(count);
  std::vector<Point> slides(count);
  std::vector<double> hollows(count);
  std::vector<double> speeds(count);
  std::vector<double> offsets(count);
  for (int step = 0; step < steps; ++step) {
    find_normals(normals);
    for (int p = 0; p < count; ++p) {
      if (knots[p].spacing.empty()) continue;
      const Point slide = to_middle(points, p, knots[p].spacing);
      slides[p] = 0.3 * (slide - dot(slide, normals[p]) * normals[p]);
      if (knots[p].spacing.size() == 2) {  // on a rim, which would else draw itself together
        const Point along = unit(points[knots[p].spacing[1]] - points[knots[p].spacing[0]]);
        slides[p] = knots[p].barred.size() > 1 ? Point() : dot(slides[p], along) * along;
      }
      if (!knots[p].bending.empty()) hollows[p] = dot(normals[p], to_middle(points, p, knots[p].bending));
    }
    for (int p = 0; p < count; ++p) {
      const Knot& knot = knots[p];
      if (knot.spacing.empty()) continue;
      double force = 0;
      for (const int neighbour : knot.bending) {
        if (!knots[neighbour].spacing.empty())
          force += (hollows[p] - hollows[neighbour]) / static_cast<double>(knot.bending.size());
      }
      const double strain = offsets[p] == 0 ? 0 : offsets[p] / (offsets[p] > 0 ? knot.outward : knot.inward);
      force -= stiffness * offsets[p] * strain * strain;
      const double speed = (step < 5 ? 0 : momentum) * speeds[p] + rate * force;
      const double offset = std::clamp(offsets[p] + speed, -knot.inward, knot.outward);
      speeds[p] = offset - std::exchange(offsets[p], offset);
      points[p] = points[p] + knot.allowed(slides[p] + speeds[p] * normals[p]);
    }
  }
}

std::vector<Knot> knots_of(const Body& body, Stage stage) {
  std::vector<Knot> knots(body.surface.vertices.size());
  std::vector<std::vector<int>> on_exact(knots.size());
  for (std::size_t t = 0; t < body.facets.size(); ++t) {
    const Facet& facet = body.facets[t];
    const Corners& corners = body.surface.triangles[t];
    for (int k = 0; k < 3; ++k) {
      std::vector<int>& list = facet.is_exact() ? on_exact[corners[k]] : knots[corners[k]].bending;
      for (const int other : {corners[(k + 1) % 3], corners[(k + 2) % 3]}) {
        if (std::ranges::count(list, other) == 0) list.push_back(other);
      }
      if (const Point rest = knots[corners[k]].allowed(facet.normal); facet.is_exact() && norm(rest) > 1e-3)
        knots[corners[k]].barred.push_back(unit(rest));
    }
  }
  for (std::size_t vertex = 0; vertex < knots.size(); ++vertex) {
    Knot& knot = knots[vertex];
    if (on_exact[vertex].empty()) knot.spacing = knot.bending;
    if (on_exact[vertex].empty() || stage == Stage::before_the_cut) continue;
    std::ranges::copy_if(on_exact[vertex], std::back_inserter(knot.spacing), [&](int other) {
      return knot.bending.empty() || std::ranges::count(knot.bending, other) > 0;
    });
  }
  return knots;
}

/// Takes the moves back, half at a time, around triangles that collide or have turned over.
void untangle(Body& body, const std::vector<Point>& before, Stage stage, const Fence& fence) {
  constexpr int halvings = 3;
  Surface& surface = body.surface;
  for (int round = 0, moved = 1; moved > 0; ++round) {
    std::vector<int> faulty = colliding_triangles(surface);
    for (int t = 0; t < std::ssize(body.facets) && stage == Stage::after_the_cut; ++t) {
      const Facet& facet = body.facets[t];
      const Triangle triangle(surface, surface.triangles[t]);
      if (facet.is_exact() ? dot(unit(triangle.normal()), facet.normal) < 0.9 : fence.is_crossed_by(triangle))
        faulty.push_back(t);
    }
    moved = 0;
    for (const int t : faulty) {
      for (const int corner : surface.triangles[t]) {
        Point& vertex = surface.vertices[corner];
        moved += vertex != before[corner];
        vertex = round < halvings ? 0.5 * (vertex + before[corner]) : before[corner];
      }
    }
  }
}

}  // namespace

void fair(Body& body, std::span<const double> sizes, Stage stage, const Fence& fence, double strength) {
  std::vector<Knot> knots = knots_of(body, stage);
  const Leeway leeway(body, fence);
  std::vector<double> inward(knots.size(), 1);
  for (int vertex = 0; vertex < std::ssize(knots); ++vertex) {
    if (knots[vertex].bending.empty() || knots[vertex].spacing.empty()) continue;
    inward[vertex] = std::pow(leeway.at(vertex, -sizes[vertex]), 1 / (strength * strength));
    knots[vertex].outward = strength * farthest_move * sizes[vertex] * leeway.at(vertex, sizes[vertex]);
  }
  for (std::size_t vertex = 0; vertex < knots.size(); ++vertex) {
    // Where a thin member flares out, a ray misses its other side, and it would get a neck.
    double share = inward[vertex];
    for (const int neighbour : knots[vertex].bending) share = std::min(share, 1.5 * inward[neighbour]);
    knots[vertex].inward = strength * farthest_move * sizes[vertex] * share;
    knots[vertex].outward = std::min(knots[vertex].outward, 0.2 * strength * sizes[vertex] + knots[vertex].inward);
  }
  const std::vector<Point> before = body.surface.vertices;
  diffuse(body.surface.vertices, knots, [&](std::vector<Point>& normals) { find_design_normals(body, normals); });
  settle_moves(body, before, stage, fence);
}

void settle_moves(Body& body, const std::vector<Point>& before, Stage stage, const Fence& fence) {
  untangle(body, before, stage, fence);
  for (std::size_t t = 0; t < body.facets.size(); ++t) {
    if (!body.facets[t].is_exact())
      body.facets[t] = facet_of(body.surface, body.surface.triangles[t], Facet::Origin::design);
  }
}

Point Curve::normal(std::size_t point) const {
  const Point along = points[(point + 1) % points.size()] - points[(point + points.size() - 1) % points.size()];
  return unit({along[1], -along[0], 0});
}

void fair(std::vector<Curve>& curves, const std::vector<std::vector<Point>>& fence) {
  std::vector<std::vector<Point>> loops(curves.size());
  std::ranges::transform(curves, loops.begin(), &Curve::points);
  const FlatLeeway leeway(loops, fence);
  for (Curve& curve : curves) {
    const auto count = static_cast<int>(curve.points.size());
    std::vector<Knot> knots(count);
    curve.yields.assign(count, 0);
    for (int k = 0; k < count; ++k) {
      if (curve.sizes[k] == 0) continue;
      const auto share = [&](double way) { return leeway.at(curve.points[k], way * curve.sizes[k] * curve.normal(k)); };
      curve.yields[k] = share(-1);
      const std::vector<int> neighbours{(k + count - 1) % count, (k + 1) % count};
      knots[k] = {neighbours,
                  neighbours,
                  farthest_move * curve.sizes[k] * curve.yields[k],
                  farthest_move * curve.sizes[k] * share(1),
                  {}};
    }
    diffuse(curve.points, knots, [&](std::vector<Point>& normals) {
      for (int k = 0; k < count; ++k) normals[k] = curve.normal(k);
    });
  }
}

}  // namespace topopt_deflate::io
