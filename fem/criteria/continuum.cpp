#include "fem/criteria/continuum.hpp"

#include <numeric>
#include <stdexcept>
#include <utility>

namespace topopt_deflate::fem {

Continuum::Continuum(const Model& model) : model_(model), is_grid_(std::holds_alternative<Grid>(model.geometry)) {
  if (std::holds_alternative<Truss>(model.geometry)) throw std::invalid_argument("a truss is no continuum");
  if (!is_grid_) return;
  const auto& grid = std::get<Grid>(model.geometry);
  cell_ = {.dimension = grid.dimension, .sections = {{grid.material, grid.plane, grid.spacing[2]}}};
  for (const int node : nodes(0)) cell_.nodes.push_back(grid.node(node));
  Element& element = cell_.elements.emplace_back();
  element.shape = grid.dimension == 2 ? ElementShape::quadrilateral : ElementShape::hexahedron;
  element.nodes.resize(cell_.nodes.size());
  std::iota(element.nodes.begin(), element.nodes.end(), 0);
  centre_ = shapes_at_centre(cell_, 0);
  points_ = shapes_for_integration(cell_, 0, Integrand::values);
}

std::vector<int> Continuum::nodes(std::size_t element) const {
  std::vector<int> found = model_.element_nodes(element);
  // A grid lists its corners row by row, and a mesh goes round.
  for (std::size_t first = 0; is_grid_ && first < found.size(); first += 4)
    std::swap(found[first + 2], found[first + 3]);
  return found;
}

const Section& Continuum::section(std::size_t element) const { return mesh().sections[pattern(element).section]; }

const ShapeSample& Continuum::centre(std::size_t element) {
  if (!is_grid_) centre_ = shapes_at_centre(mesh(), element);
  return centre_;
}

const std::vector<ShapeSample>& Continuum::integration_points(std::size_t element, Integrand integrand) {
  if (!is_grid_) points_ = shapes_for_integration(mesh(), element, integrand);
  return points_;
}

}  // namespace topopt_deflate::fem
