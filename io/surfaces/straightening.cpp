// Each face whose normal a rule forbids is turned about its centre to the nearest normal that is allowed, which keeps
// the volume. That disturbs its neighbours a little, so it is done over and over. Each point also follows the moves of
// its neighbours, or the surface would crumple. All faces turn at once, so that a symmetric outline stays symmetric.

#include "io/surfaces/straightening.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "fem/partition.hpp"
#include "io/surfaces/grid_units.hpp"
#include "topopt/rules/lines.hpp"

namespace topopt_deflate::io {
namespace {

/// In radians. A curved wall of flat triangles cannot be exactly at a limit, so faces aim this far inside the limit,
/// and may miss their aim by as much.
constexpr double slack = 0.01;

/// As long as the side, or as twice the area.
Point face_normal(const std::vector<Point>& points, const std::vector<int>& corners) {
  const Point side = points[corners[1]] - points[corners[0]];
  return corners.size() == 2 ? Point{side[1], -side[0], 0} : cross(side, points[corners[2]] - points[corners[0]]);
}

Point face_centre(const std::vector<Point>& points, const std::vector<int>& corners) {
  Point sum{};
  for (const int corner : corners) sum = sum + points[corner];
  return 1 / static_cast<double>(corners.size()) * sum;
}

/// The unit normal with this component along an axis, and the same bearing around it.
Point with_component(const Point& normal, int axis, double component) {
  Point across = normal;
  across[axis] = 0;
  if (norm(across) < 1e-3) return normal;
  across = std::sqrt(1 - component * component) * unit(across);
  across[axis] = component;
  return across;
}

Point without(Point move, const std::vector<Point>& directions) {
  for (const Point& direction : directions) move = move - dot(move, direction) * direction;
  return move;
}

double sign_of(topopt::Sense sense) { return sense == topopt::Sense::negative ? -1 : 1; }

}  // namespace

/// Two halves of a mould part in the middle of the material that lies just behind the face.
Straightener::Face Straightener::face_of(const Patch& patch, std::vector<int> corners) const {
  if (!rules_.draw) return {std::move(corners)};
  if (rules_.draw->sense != topopt::Sense::both) return {std::move(corners), sign_of(rules_.draw->sense)};
  const Point place = face_centre(patch.points, corners) - 0.3 * unit(face_normal(patch.points, corners));
  const int axis = topopt::index_of(rules_.draw->axis);
  const fem::Block cells{{}, grid_.cells};
  fem::Block near;
  for (int k = 0; k < 3; ++k) {
    near.begin[k] = k == axis ? 0 : static_cast<int>(std::floor(place[k] - 0.5));
    near.end[k] = k == axis ? cells.end[k] : near.begin[k] + 2;
  }
  near = near.within(cells);
  const double height = face_centre(patch.points, corners)[axis];
  double moment = 0;
  for (std::size_t k = 0; k < near.size(); ++k) {
    const fem::Triple at = near.position(k);
    moment += density_[cells.index(at)] * (height - at[axis] - 0.5);
  }
  return {std::move(corners), moment < 0 ? -1.0 : 1.0};
}

Point Straightener::nearest_allowed(Point normal, const Face& face) const {
  if (rules_.overhang) {
    const int axis = topopt::index_of(rules_.overhang->axis);
    const double flattest = -sign_of(rules_.overhang->sense) * std::sin(std::numbers::pi / 4 - slack);
    if (normal[axis] / flattest > 1) normal = with_component(normal, axis, flattest);
  }
  if (rules_.draw) {
    const int axis = topopt::index_of(rules_.draw->axis);
    if (face.drawn_side * normal[axis] < slack) normal = with_component(normal, axis, face.drawn_side * slack);
  }
  return normal;
}

void Straightener::turn_faces(Patch& patch) const {
  constexpr int rounds = 200;
  constexpr double momentum = 0.8;
  constexpr double first_spreading = 0.3;  // it fades, so that the rules have the last word
  constexpr double farthest = 1;           // in cells
  const std::vector<Point> before = patch.points;
  std::vector<Point> speeds(before.size());
  std::vector<int> faces_at(before.size());
  for (const Face& face : patch.faces) {
    for (const int corner : face.corners) ++faces_at[corner];
  }
  for (int round = 0; round < rounds; ++round) {
    const double spreading = first_spreading * (rounds - round) / rounds;
    std::vector<Point> moves(before.size());
    for (const Face& face : patch.faces) {
      const Point normal = unit(face_normal(patch.points, face.corners));
      const Point allowed = nearest_allowed(normal, face);
      const double turning = 1 - slack / std::max(slack, norm(allowed - normal));
      const Point centre = face_centre(patch.points, face.corners);
      const Point shift = centre - face_centre(before, face.corners);
      for (const int corner : face.corners) {
        const Point& point = patch.points[corner];
        moves[corner] = moves[corner] + turning * dot(centre - point, allowed) * allowed +
                        spreading * (shift - (point - before[corner]));
      }
    }
    for (std::size_t k = 0; k < before.size(); ++k) {
      if (faces_at[k] == 0) continue;
      speeds[k] = momentum * speeds[k] + 1.0 / faces_at[k] * without(moves[k], patch.barred[k]);
      const Point way = patch.points[k] + speeds[k] - before[k];
      patch.points[k] = before[k] + std::min(norm(way), farthest) * unit(way);
    }
  }
}

Straightener::Patch Straightener::patch_of(const Body& body) const {
  Patch patch{body.surface.vertices, std::vector<std::vector<Point>>(body.surface.vertices.size()), {}};
  to_cells(patch.points, grid_);
  for (std::size_t t = 0; t < body.facets.size(); ++t) {
    const Corners& corners = body.surface.triangles[t];
    if (!body.facets[t].is_exact()) {
      patch.faces.push_back(face_of(patch, {corners.begin(), corners.end()}));
      continue;
    }
    Point normal = body.facets[t].normal;
    for (int axis = 0; axis < 3; ++axis) normal[axis] *= grid_.spacing[axis];
    for (const int corner : corners) {
      if (const Point rest = without(unit(normal), patch.barred[corner]); norm(rest) > 1e-3)
        patch.barred[corner].push_back(unit(rest));
    }
  }
  return patch;
}

void Straightener::straighten(Body& body, const Fence& fence) const {
  if (!has_work()) return;
  Patch patch = patch_of(body);
  const std::vector<Point> unmoved = patch.points;
  turn_faces(patch);
  const std::vector<Point> before = body.surface.vertices;
  for (std::size_t k = 0; k < before.size(); ++k) {
    for (int axis = 0; axis < 3; ++axis)
      body.surface.vertices[k][axis] += grid_.spacing[axis] * (patch.points[k][axis] - unmoved[k][axis]);
  }
  settle_moves(body, before, Stage::after_the_cut, fence);
}

void Straightener::straighten(std::vector<Curve>& curves) const {
  if (!has_work()) return;
  for (Curve& curve : curves) {
    const auto count = static_cast<int>(curve.points.size());
    Patch patch{std::move(curve.points), std::vector<std::vector<Point>>(count), {}};
    for (int k = 0; k < count; ++k) {
      const int next = (k + 1) % count;
      if (curve.sizes[k] == 0) patch.barred[k] = {{1, 0, 0}, {0, 1, 0}};
      if (curve.sizes[k] > 0 && curve.sizes[next] > 0) patch.faces.push_back(face_of(patch, {k, next}));
    }
    turn_faces(patch);
    curve.points = std::move(patch.points);
  }
}

double Straightener::share_off_rule(const Body& body) const {
  const double tolerated = std::sin(tolerated_tilt * std::numbers::pi / 180);
  const Patch patch = patch_of(body);
  double all = 0;
  double off = 0;
  for (const Face& face : patch.faces) {
    const Point area = face_normal(patch.points, face.corners);
    // Tilted a little, so that a face that lies exactly across the axis has a nearest normal too.
    const Point normal = unit(unit(area) + Point{0.01, 0.01, 0.01});
    all += norm(area);
    off += norm(nearest_allowed(normal, face) - normal) > tolerated ? norm(area) : 0;
  }
  return off > 0 ? off / all : 0;
}

}  // namespace topopt_deflate::io
