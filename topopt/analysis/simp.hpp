#pragma once

#include <span>

namespace topopt_deflate::topopt {

/// SIMP: factor = emin + (1 - emin) rho^penal, and its slope.
void penalize(std::span<const double> density, double penal, double emin, std::span<double> factor,
              std::span<double> slope);

}  // namespace topopt_deflate::topopt
