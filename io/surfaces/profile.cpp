#include "io/surfaces/profile.hpp"

#include "io/surfaces/contour.hpp"
#include "io/surfaces/finishing.hpp"
#include "io/surfaces/grid_units.hpp"
#include "io/surfaces/straightening.hpp"
#include "topopt/rules/lines.hpp"

namespace topopt_deflate::io {
namespace {

/// The axes are turned in a cycle, which keeps left and right as they are.
int axis_in_section(int axis, int extruded) { return (axis + 2 - extruded) % 3; }

fem::Grid section_of(const fem::Grid& grid, int extruded) {
  fem::Grid section{.dimension = 2};
  for (int axis = 0; axis < 3; ++axis) {
    const int turned = axis_in_section(axis, extruded);
    section.cells[turned] = axis == extruded ? 1 : grid.cells[axis];
    section.spacing[turned] = grid.spacing[axis] * (axis == extruded ? grid.cells[axis] : 1);
    section.origin[turned] = grid.origin[axis];
  }
  return section;
}

std::optional<topopt::Direction> direction_in_section(std::optional<topopt::Direction> direction, int extruded) {
  if (!direction || topopt::index_of(direction->axis) == extruded) return std::nullopt;
  return topopt::Direction{static_cast<topopt::Axis>(axis_in_section(topopt::index_of(direction->axis), extruded)),
                           direction->sense};
}

}  // namespace

Profile::Profile(const topopt::Problem& problem, std::span<const double> density, GridField::Regions regions,
                 const topopt::MakingRules& rules)
    : axis_(topopt::index_of(rules.extrude.value())),
      tolerances_(tolerances_of(std::get<fem::Grid>(problem.model.geometry))) {
  const auto& grid = std::get<fem::Grid>(problem.model.geometry);
  grid_ = section_of(grid, axis_);
  topopt::Problem section{fem::Model{.geometry = grid_}};
  section.regions.assign(grid_.element_count(), topopt::Fill::empty);
  std::vector<double> values(grid_.element_count());
  const fem::Block cells{{}, grid.cells};
  for (std::size_t cell = 0; cell < density.size(); ++cell) {
    const fem::Triple at = cells.position(cell);
    const std::size_t flat = fem::Block{{}, grid_.cells}.index({at[(axis_ + 1) % 3], at[(axis_ + 2) % 3], 0});
    // The free cells of a line are all alike, and they speak for it.
    if (problem.fill(cell) == topopt::Fill::empty || section.regions[flat] == topopt::Fill::free) continue;
    section.regions[flat] = problem.fill(cell);
    values[flat] = density[cell];
  }
  curves_ = contour_curves(GridField(section, values, regions));
  const auto [width, height] = std::pair<double, double>(grid_.cells[0], grid_.cells[1]);
  fair(curves_, {{{0, 0, 0}, {width, 0, 0}, {width, height, 0}, {0, height, 0}}});
  Straightener(
      grid_, values,
      {.draw = direction_in_section(rules.draw, axis_), .overhang = direction_in_section(rules.overhang, axis_)})
      .straighten(curves_);
}

Body Profile::prism(double offset) const {
  Loops loops = loops_along(curves_, offset);
  for (Loop& loop : loops) from_cells(loop, grid_);
  loops = tidied(loops, tolerances_);
  const double least_area = least_piece * grid_.spacing[0] * grid_.spacing[1];
  std::erase_if(loops, [&](const Loop& loop) { return std::abs(area_of({loop})) < least_area; });
  const double overshoot = 0.37 * tolerances_.cell;
  Surface surface = extrude(loops, grid_.spacing[2] + 2 * overshoot, tolerances_).surface;
  for (Point& vertex : surface.vertices) {
    const Point turned = vertex + Point{0, 0, grid_.origin[2] - overshoot};
    for (int axis = 0; axis < 3; ++axis) vertex[axis] = turned[axis_in_section(axis, axis_)];
  }
  return body_of(std::move(surface), Facet::Origin::drawn);
}

}  // namespace topopt_deflate::io
