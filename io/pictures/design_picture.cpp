#include "io/pictures/design_picture.hpp"

#include <algorithm>
#include <cmath>

#include "io/geometry/shapes.hpp"
#include "io/pictures/view.hpp"
#include "io/surfaces/isosurface.hpp"
#include "io/surfaces/mesh_surface.hpp"
#include "io/surfaces/struts.hpp"

namespace topopt_deflate::io {
namespace {

using topopt::Fill;

constexpr Colour metal{0.62, 0.70, 0.80};

/// Gives a triangle's colour from its index and its light. Those for which `in_region(index)` holds are dark.
template <class InRegion>
auto lit_metal(InRegion in_region) {
  return [in_region](std::size_t index, double light) {
    return colours::ink.mixed(in_region(index) ? metal.mixed(colours::ink, 0.55) : metal, 0.35 + 0.65 * light);
  };
}

/// Paints the triangles that face the viewer, farthest first.
template <class ColourOf>
void draw_surface(Canvas& canvas, const View& view, const Surface& surface, const ColourOf& colour_of) {
  std::vector<std::pair<double, std::size_t>> visible;
  for (std::size_t index = 0; index < surface.triangles.size(); ++index) {
    const std::array<int, 3>& triangle = surface.triangles[index];
    const Point centre =
        1.0 / 3 * (surface.vertices[triangle[0]] + surface.vertices[triangle[1]] + surface.vertices[triangle[2]]);
    if (view.turned(surface.normal(triangle))[2] > 0) visible.emplace_back(view.turned(centre)[2], index);
  }
  std::sort(visible.begin(), visible.end());
  const Point light = unit({-0.35, 0.65, 0.7});
  for (const auto& [depth, index] : visible) {
    const Point normal = unit(surface.normal(surface.triangles[index]));
    std::array<Pixel, 3> corners{};
    for (int k = 0; k < 3; ++k) corners[k] = view.pixel(surface.vertices[surface.triangles[index][k]]);
    canvas.polygon(corners, colour_of(index, std::max(0.0, dot(view.turned(normal), light))));
  }
}

void draw_solid(Canvas& canvas, const View& view, const topopt::Problem& problem, const fem::Grid& grid,
                const Shades& shades) {
  std::vector<double> density(shades.size());
  std::transform(shades.begin(), shades.end(), density.begin(), [](std::uint8_t shade) { return (shade + 0.5) / 256; });
  const Surface surface = design_surface(grid, density, cell_count_level(density));
  draw_surface(canvas, view, surface, lit_metal([&](std::size_t index) {
                 const std::array<int, 3>& triangle = surface.triangles[index];
                 const Point normal = unit(surface.normal(triangle));
                 std::array<int, 3> cell{};  // behind the triangle
                 for (int k = 0; k < 3; ++k) {
                   const double steps =
                       (surface.vertices[triangle[0]][k] - grid.origin[k]) / grid.spacing[k] - normal[k] / 2;
                   cell[k] = std::clamp(static_cast<int>(steps), 0, grid.cells[k] - 1);
                 }
                 return problem.fill(centre_lattice(grid).index(cell)) == Fill::solid;
               }));
}

void draw(Canvas& canvas, const View& view, const topopt::Problem& problem, const fem::Mesh& mesh,
          const Shades& shades) {
  if (mesh.dimension == 3) {
    const MeshSurface design(mesh, to_density(shades));
    return draw_surface(canvas, view, design.surface, lit_metal([&](std::size_t index) {
                          return problem.fill(design.elements[index]) == Fill::solid;
                        }));
  }
  const Colour empty = colours::paper.mixed(colours::faint, 0.25);  // so that the outline of the mesh shows
  for (std::size_t element = 0; element < shades.size(); ++element) {
    std::vector<Pixel> corners;
    for (const int node : mesh.elements[element].corners()) corners.push_back(view.pixel(mesh.nodes[node]));
    canvas.polygon(corners, empty.mixed(colours::ink, shades[element] / 255.0));
  }
}

void draw(Canvas& canvas, const View& view, const topopt::Problem& problem, const fem::Grid& grid,
          const Shades& shades) {
  if (grid.dimension == 3) return draw_solid(canvas, view, problem, grid, shades);
  std::vector<Colour> pixels;
  pixels.reserve(shades.size());
  for (const std::uint8_t shade : shades) pixels.push_back(colours::paper.mixed(colours::ink, shade / 255.0));
  canvas.image(view.covered(), grid.cells[0], pixels);
  canvas.outline(view.covered(), colours::faint);
}

/// A bar's width shows its section times its density. Bars between the same nodes add up.
void draw(Canvas& canvas, const View& view, const topopt::Problem& /*problem*/, const fem::Truss& truss,
          const Shades& shades) {
  const std::vector<Strut> struts = struts_of(truss, to_density(shades));
  const StrutScale scale(struts);
  const double widest = std::clamp(scale.width * view.scale(), 1.0, 8.0);
  for (const Strut& strut : struts) {
    if (strut.is_remnant()) continue;
    canvas.line(view.pixel(truss.nodes[strut.nodes[0]]), view.pixel(truss.nodes[strut.nodes[1]]),
                widest * strut.section / scale.section, colours::ink);
  }
}

}  // namespace

Shades to_shades(std::span<const double> density) {
  Shades shades(density.size());
  std::transform(density.begin(), density.end(), shades.begin(),
                 [](double value) { return static_cast<std::uint8_t>(std::lround(255 * value)); });
  return shades;
}

std::vector<double> to_density(const Shades& shades) {
  std::vector<double> density(shades.size());
  std::transform(shades.begin(), shades.end(), density.begin(), [](std::uint8_t shade) { return shade / 255.0; });
  return density;
}

double picture_aspect(const fem::Model& model) {
  const Frame covered = View(model, {0, 0, 1, 1}).covered();
  return covered.height / covered.width;
}

void draw_design(Canvas& canvas, const Frame& frame, const topopt::Problem& problem, const Shades& shades) {
  const View view(problem.model, frame);
  std::visit([&](const auto& shape) { draw(canvas, view, problem, shape, shades); }, problem.model.geometry);
}

std::vector<double> void_field(const topopt::Problem& problem) {
  if (std::ranges::count(problem.regions, Fill::empty) == 0) return {};
  std::vector<double> field(problem.regions.size());
  std::ranges::transform(problem.regions, field.begin(), [](Fill fill) { return fill == Fill::empty ? 1.0 : 0.0; });
  return field;
}

VoidRegions::VoidRegions(const topopt::Problem& problem) : problem_(problem) {
  const std::vector<double> field = void_field(problem);
  if (field.empty()) return;
  if (const auto* const grid = std::get_if<fem::Grid>(&problem.model.geometry))
    surface_ = design_surface(*grid, field, 0);
  if (const auto* const mesh = std::get_if<fem::Mesh>(&problem.model.geometry))
    surface_ = MeshSurface(*mesh, field).surface;
}

void VoidRegions::draw_with(Canvas& canvas, const Frame& frame, const Shades& design) const {
  const bool flat = problem_.model.dimension() == 2;  // then the design's picture is opaque, and has to come first
  if (flat) draw_design(canvas, frame, problem_, design);
  draw_surface(canvas, View(problem_.model, frame), surface_, [&](std::size_t /*index*/, double light) {
    return flat ? colour : colour.mixed(colours::ink, 0.15 * (1 - light));
  });
  if (!flat) draw_design(canvas, frame, problem_, design);
}

void draw_domain(Canvas& canvas, const Frame& frame, const topopt::Problem& problem) {
  const std::uint8_t free = problem.model.dimension() == 3 ? 255 : 55;  // a solid shows its regions by colour
  Shades shades(problem.model.element_count());
  for (std::size_t e = 0; e < shades.size(); ++e)
    shades[e] = problem.fill(e) == Fill::free ? free : problem.fill(e) == Fill::solid ? 255 : 0;
  draw_design(canvas, frame, problem, shades);
}

}  // namespace topopt_deflate::io
