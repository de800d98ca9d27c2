#include "io/surfaces/halving.hpp"

#include "io/solids/fence.hpp"
#include "io/surfaces/cutting.hpp"
#include "io/surfaces/grid_units.hpp"
#include "topopt/rules/lines.hpp"

namespace topopt_deflate::io {
namespace {

bool has_mirrored_cells(const fem::Grid& grid, std::span<const double> density, topopt::Axis axis) {
  bool is_mirrored = true;
  topopt::for_tied(grid.cells, {topopt::Tie::Kind::mirror, axis}, [&](const topopt::Line& pair) {
    is_mirrored = is_mirrored && std::abs(density[pair[0]] - density[pair[pair.length - 1]]) < 1e-3;
  });
  return is_mirrored;
}

/// Whether a point of each face has its image on a face that is turned the same way.
bool has_mirrored_faces(const Fence& fence, const MirrorPlane& plane, const Tolerances& tolerances) {
  const Surface& faces = fence.faces();
  return std::ranges::all_of(faces.triangles, [&](const Corners& corners) {
    const Triangle face(faces, corners);
    const Point point = 0.27 * face.at[0] + 0.31 * face.at[1] + 0.42 * face.at[2];  // its image is on no diagonal
    const Point reach = 2 * tolerances.accuracy * unit(face.normal());
    const Point from = plane.image(point - reach);
    const Point to = plane.image(point + reach);
    bool is_met = reach == Point();
    fence.tree().for_each_near(box_around(from, to, to), [&](int near) {
      const Triangle other(faces, faces.triangles[near]);
      is_met = is_met || (piercing(from, to, other) && dot(other.normal(), to - from) > 0);
    });
    return is_met;
  });
}

}  // namespace

std::vector<MirrorPlane> halving_planes(const fem::Grid& grid, const Drawing& drawing, std::span<const double> density,
                                        const topopt::MakingRules& rules) {
  const Tolerances tolerances = tolerances_of(grid);
  std::vector<MirrorPlane> planes;
  for (int axis = 0; axis < 3; ++axis) {
    if (!rules.symmetry[axis]) continue;
    const MirrorPlane plane{axis, (tolerances.room.low[axis] + tolerances.room.high[axis]) / 2};
    if (drawing.empty() ? has_mirrored_cells(grid, density, static_cast<topopt::Axis>(axis))
                        : has_mirrored_faces(Fence(fence_around(drawing, tolerances)), plane, tolerances))
      planes.push_back(plane);
  }
  return planes;
}

}  // namespace topopt_deflate::io
