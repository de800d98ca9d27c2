#pragma once

#include <span>

namespace topopt_deflate::topopt {

/// The smoothed Heaviside step rho = (tanh(beta eta) + tanh(beta (f - eta))) / (tanh(beta eta) + tanh(beta (1 - eta))),
/// and its slope. At beta 0 it is the identity.
void project(std::span<const double> filtered, double beta, double eta, std::span<double> density,
             std::span<double> slope);

}  // namespace topopt_deflate::topopt
