#include "io/surfaces/grid_shape.hpp"

#include "io/geometry/grid_part.hpp"
#include "io/surfaces/contour.hpp"
#include "io/surfaces/cutting.hpp"
#include "io/surfaces/finishing.hpp"
#include "io/surfaces/flat_drawing.hpp"
#include "io/surfaces/grid_units.hpp"
#include "io/surfaces/halving.hpp"
#include "io/surfaces/profile.hpp"
#include "io/surfaces/straightening.hpp"

namespace topopt_deflate::io {
namespace {

GridField::Regions regions_for(const Drawing& drawing) {
  return drawing.empty() ? GridField::Regions::by_cells : GridField::Regions::by_shapes;
}

void shape_plate(DesignShape& shape, const fem::Grid& grid, const GridField& field, const Drawing& drawing,
                 const Straightener& straightener, double volume, const ShapeRequest& request) {
  const Tolerances tolerances = tolerances_of(grid);
  const FlatDrawing flat(drawing, tolerances);
  shape.circles = flat.circles();
  std::vector<Curve> curves = contour_curves(field);
  Loops fence = flat.allowed();
  for (Loop& loop : fence) to_cells(loop, grid);
  fair(curves, fence);
  straightener.straighten(curves);
  Plate plate{{}, grid.spacing[2]};
  fit_offset(volume, [&](double offset) {
    Loops design = loops_along(curves, offset);
    for (Loop& loop : design) from_cells(loop, grid);
    plate.outline = flat.cut(design);
    const double least_area = least_piece * tolerances.cell * tolerances.cell;
    const auto is_crumb = [&](const Loop& loop) { return std::abs(area_of({loop})) < least_area; };
    if (std::erase_if(plate.outline, is_crumb) > 0) plate.outline = flat.cut(plate.outline);  // drawn ones come back
    return area_of(plate.outline) * plate.thickness;
  });
  finish(shape, {plate}, tolerances, request);
}

/// The design, cut to the drawing. On a later try it is first shifted off whatever it happened to graze.
std::optional<Body> cut_design(Body design, const Drawing& drawing, const Tolerances& tolerances, double shift,
                               std::mt19937& random) {
  for (Point& vertex : design.surface.vertices)
    vertex = vertex + 0.01 * tolerances.cell * shift * Point{0.7, -0.5, 0.4};
  std::optional<Body> body = cut_to_drawing(std::move(design), drawing, tolerances, random);
  if (body) drop_crumbs(*body, least_piece * std::pow(tolerances.cell, 3));
  return body;
}

bool shape_prism(DesignShape& shape, const fem::Grid& grid, const Profile& profile, const Drawing& drawing,
                 double volume, const ShapeRequest& request) {
  const Tolerances tolerances = tolerances_of(grid);
  double fitted = 0;
  fit_offset(volume, [&](double offset) {
    std::mt19937 random;
    fitted = offset;
    const std::optional<Body> body = cut_design(profile.prism(offset), drawing, tolerances, 0, random);
    return body ? body->surface.volume() : volume;
  });
  const auto cut = [&](std::mt19937& random, int earlier_tries) -> std::optional<RoughBody> {
    std::optional<Body> body = cut_design(profile.prism(fitted + 0.01 * earlier_tries), drawing, tolerances, 0, random);
    return body ? std::optional(RoughBody{*std::move(body)}) : std::nullopt;
  };
  return finish(shape, cut, Fence(), 0, tolerances, request);
}

/// Only the side below each of the `halving` planes is shaped, and then mirrored.
bool shape_solid(DesignShape& shape, const fem::Grid& grid, const GridField& field, const Drawing& drawing,
                 const Straightener& straightener, const std::vector<MirrorPlane>& halving, double volume,
                 ShapeRequest request) {
  Tolerances tolerances = tolerances_of(grid);
  for (const MirrorPlane& plane : halving) {
    tolerances.room.high[plane.axis] = plane.position;
    volume /= 2;
  }
  request.mirrors.insert(request.mirrors.begin(), halving.begin(), halving.end());
  Body design = contour_surface(field);
  const Fence fence(fence_around(drawing, tolerances));
  Surface in_cells = fence.faces();
  to_cells(in_cells.vertices, grid);
  fair(design, std::vector<double>(design.surface.vertices.size(), 1), Stage::before_the_cut,
       Fence(std::move(in_cells)));
  from_cells(design.surface.vertices, grid);
  for (std::size_t t = 0; t < design.facets.size(); ++t) {
    const bool is_kept = design.facets[t].origin == Facet::Origin::kept;
    design.facets[t] =
        facet_of(design.surface, design.surface.triangles[t], is_kept ? Facet::Origin::kept : Facet::Origin::design);
  }
  const auto cut = [&](std::mt19937& random, int earlier_tries) -> std::optional<RoughBody> {
    const int shift = drawing.empty() && halving.empty() ? 0 : earlier_tries;
    std::optional<Body> body = cut_design(design, drawing, tolerances, shift, random);
    if (!body) return std::nullopt;
    constexpr double second_fairing = 0.6;  // for the ledges that the cut leaves along the faces
    return RoughBody{*std::move(body), {}, second_fairing, straightener.has_work() ? &straightener : nullptr};
  };
  return finish(shape, cut, fence, volume, tolerances, request);
}

/// Where most members are a cell or two thick, the finished surface has too little leeway to reach the volume. Then it
/// has to start from further in or out.
double bias_for(double volume, const Body& body, const fem::Grid& grid, double bias, const ShapeRequest& request) {
  constexpr double most_bias = 0.15;
  const double copies = std::ldexp(1, static_cast<int>(request.mirrors.size()));
  const double missing = copies * volume - body.surface.volume();
  double area = 0;
  for (std::size_t t = 0; t < body.facets.size(); ++t)
    area += body.facets[t].is_exact() ? 0 : norm(body.surface.normal(body.surface.triangles[t])) / 2;
  if (std::abs(missing) < 0.015 * copies * volume || area == 0) return bias;
  return std::clamp(bias + 2 * missing / (area * tolerances_of(grid).cell), -most_bias, most_bias);
}

/// Returns false if the design could not be cut to the drawing.
bool shape_in_3d(DesignShape& shape, const topopt::Problem& problem, GridField& field, const Drawing& drawing,
                 std::span<const double> density, const ShapeRequest& request) {
  const auto& grid = std::get<fem::Grid>(problem.model.geometry);
  const double volume = volume_of(problem.model, density);
  if (request.rules.extrude)
    return shape_prism(shape, grid, Profile(problem, density, regions_for(drawing), request.rules), drawing, volume,
                       request);
  const Straightener straightener(grid, density, request.rules);
  const std::vector<MirrorPlane> halving = halving_planes(grid, drawing, density, request.rules);
  for (int round = 0;; ++round) {
    shape = {};
    if (!shape_solid(shape, grid, field, drawing, straightener, halving, volume, request)) return false;
    const double bias = bias_for(volume, shape.body, grid, field.bias, request);
    if (round == 2 || bias == field.bias) return true;
    field.bias = bias;
  }
}

}  // namespace

DesignShape grid_shape(const topopt::Problem& problem, const Drawing& drawing, std::span<const double> density,
                       const ShapeRequest& request) {
  const auto& grid = std::get<fem::Grid>(problem.model.geometry);
  GridField field(problem, density, regions_for(drawing));
  DesignShape shape;
  if (grid.dimension == 2) {
    shape_plate(shape, grid, field, drawing, {grid, density, request.rules}, volume_of(problem.model, density),
                request);
  } else if (!shape_in_3d(shape, problem, field, drawing, density, request)) {
    if (drawing.empty()) throw std::runtime_error("the part could not be cut to its domain");
    shape = grid_shape(problem, {}, density, request);
    shape.warnings.emplace_back(
        "the part could not be cut to its shapes, so holes and faces follow the cells. One cause is an STL surface "
        "that cuts itself");
    return shape;
  }
  if (request.use == ShapeRequest::Use::to_show) return shape;
  std::vector<bool> inside(density.size());
  for (std::size_t cell = 0; cell < inside.size(); ++cell) inside[cell] = density[cell] >= field.level;
  shape.pieces_at = [cells = GridPart(grid, inside)](int node) { return cells.pieces_at(node); };
  return shape;
}

Body rough_grid_shape(const topopt::Problem& problem, std::span<const double> density) {
  const auto& grid = std::get<fem::Grid>(problem.model.geometry);
  Body rough = contour_surface(GridField(problem, density, GridField::Regions::by_cells));
  from_cells(rough.surface.vertices, grid);
  // Pressing the carried-on cells flat against the sides is enough for a picture, and keeps the triangles small.
  const fem::Box box = bounding_box(problem.model);
  for (Point& vertex : rough.surface.vertices) {
    for (int axis = 0; axis < 3; ++axis) vertex[axis] = std::clamp(vertex[axis], box.low[axis], box.high[axis]);
  }
  Body body{{rough.surface.vertices, {}}, {}};
  for (const Corners& corners : rough.surface.triangles) {
    const Triangle triangle(rough.surface, corners);
    const Point normal = unit(triangle.normal());
    if (normal == Point()) continue;
    std::array<int, 3> behind{};
    for (int axis = 0; axis < 3; ++axis) {
      const double middle = (triangle.at[0][axis] + triangle.at[1][axis] + triangle.at[2][axis]) / 3;
      const double cells = (middle - grid.origin[axis]) / grid.spacing[axis] - normal[axis] / 2;
      behind[axis] = std::clamp(static_cast<int>(cells), 0, grid.cells[axis] - 1);
    }
    const bool is_kept = problem.fill(centre_lattice(grid).index(behind)) == topopt::Fill::solid;
    body.add(corners, {is_kept ? Facet::Origin::kept : Facet::Origin::drawn});
  }
  return body;
}

}  // namespace topopt_deflate::io
