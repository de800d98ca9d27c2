#pragma once

#include <functional>
#include <span>

#include "topopt_deflate/fem/model.hpp"

namespace topopt_deflate::fem {

/// Writes a matrix times its first argument to the second.
using Product = std::function<void(std::span<const double>, std::span<double>)>;

/// The stiffnesses are divided by `unit`.
void add_spring_forces(std::span<const Spring> springs, int axes, std::span<const double> u, std::span<double> forces,
                       double unit = 1);

/// u -> K u, element by element, for a u that is 0 on the supports. It keeps references to its arguments.
Product stiffness_product(const Model& model, std::span<const double> factors);

}  // namespace topopt_deflate::fem
