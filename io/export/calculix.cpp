#include "io/export/calculix.hpp"

#include <fmt/core.h>

#include <cmath>
#include <set>

namespace topopt_deflate::io {
namespace {

/// In element sizes. Up to here CalculiX's layer of solids stays near plane stress.
constexpr double thickest_plate = 1.01;

bool is_collapsed(const fem::Element& element) {
  return std::set(element.nodes.begin(), element.nodes.end()).size() < element.nodes.size();
}

/// Returns whether one side of the quadrilateral is a single node, so that a triangle can stand for it.
bool make_triangle(fem::Element& element) {
  std::vector<int>& nodes = element.nodes;
  const bool quadratic = nodes.size() == 8;
  for (int side = 0; side < 4; ++side) {
    if (nodes[side] != nodes[(side + 1) % 4] || (quadratic && nodes[4 + side] != nodes[side])) continue;
    if (quadratic) nodes.erase(nodes.begin() + 4 + side);
    nodes.erase(nodes.begin() + side);
    element.shape = fem::ElementShape::triangle;
    element.integration = fem::Integration::full;
    return true;
  }
  return false;
}

void replace_collapsed(fem::Mesh& mesh, std::vector<std::string>& warnings) {
  int triangles = 0;
  int bricks = 0;
  int left = 0;
  for (fem::Element& element : mesh.elements) {
    if (!is_collapsed(element)) continue;
    if (element.shape == fem::ElementShape::quadrilateral) {
      ++(make_triangle(element) ? triangles : left);
    } else if (element.nodes.size() == 8 && element.integration != fem::Integration::full) {
      element.integration = fem::Integration::full;
      ++bricks;
    }
  }
  if (triangles > 0) warnings.push_back(fmt::format("{} collapsed quadrilaterals are written as triangles", triangles));
  if (bricks > 0) warnings.push_back(fmt::format("{} collapsed C3D8I or C3D8R elements are written as C3D8", bricks));
  if (left > 0)
    warnings.push_back(fmt::format("{} quadrilaterals name a node twice, and CalculiX gets those wrong", left));
}

void warn_of_thick_plates(const fem::Mesh& mesh, std::vector<std::string>& warnings) {
  std::vector<double> sizes(mesh.sections.size());
  std::vector<double> counts(mesh.sections.size());
  for (std::size_t k = 0; k < mesh.elements.size(); ++k) {
    sizes[mesh.elements[k].section] += mesh.element_size(k);
    ++counts[mesh.elements[k].section];
  }
  for (std::size_t k = 0; k < mesh.sections.size(); ++k) {
    const fem::Section& section = mesh.sections[k];
    const double poisson = section.material.poisson;
    if (section.plane != fem::Plane::stress || poisson == 0 ||
        section.thickness * counts[k] <= thickest_plate * sizes[k])
      continue;
    warnings.push_back(fmt::format(
        "the thickness {:.6g} is {:.3g} times the element size. CalculiX makes solids of plane stress elements, so its "
        "compliance is lower, by up to about {:.0f} %. It agrees if CPS becomes CPE, and *ELASTIC becomes {:.7g}, "
        "{:.7g}",
        section.thickness, section.thickness * counts[k] / sizes[k], std::ceil(100 * poisson * poisson),
        section.material.young * (1 + 2 * poisson) / ((1 + poisson) * (1 + poisson)), poisson / (1 + poisson)));
  }
}

}  // namespace

void suit_calculix(fem::Mesh& mesh, std::vector<std::string>& warnings) {
  replace_collapsed(mesh, warnings);
  if (mesh.dimension == 2) warn_of_thick_plates(mesh, warnings);
}

}  // namespace topopt_deflate::io
