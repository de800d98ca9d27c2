#pragma once

#include <vector>

#include "topopt_deflate/fem/model.hpp"

namespace topopt_deflate::fem {

/// An element's shape functions at one point.
struct ShapeSample {
  double volume = 0;               ///< That the point stands for.
  std::vector<double> values{};    ///< For each node.
  std::vector<Point> gradients{};  ///< For each node, by the model's coordinates.
};

ShapeSample shapes_at_centre(const Mesh& mesh, std::size_t element);

/// What an integral multiplies: two of the functions, or two of their gradients.
enum class Integrand { values, gradients };

/// At the points of a rule for that. Gradients have the rule of the element's stiffness, so that a mode to which that
/// is blind cannot buckle.
std::vector<ShapeSample> shapes_for_integration(const Mesh& mesh, std::size_t element, Integrand integrand);

}  // namespace topopt_deflate::fem
