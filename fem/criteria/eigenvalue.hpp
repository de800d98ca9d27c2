#pragma once

#include <functional>

#include "topopt_deflate/fem/criteria.hpp"

namespace topopt_deflate::fem {

/// Sets its second argument to a symmetric matrix times its first.
using Product = std::function<void(std::span<const double>, std::span<double>)>;

enum class Spectrum { positive, of_both_signs };

/// The problem A v = mu K v.
struct Pencil {
  Product a;
  Spectrum spectrum;
  Product k;
  Solver& solver;  ///< It has that K.
  std::size_t unknowns;
};

/// The greatest mu, by Spectra's restarted Lanczos method. It is 0 if there is no positive one, and nothing if the
/// method does not converge.
std::optional<Mode> greatest_eigenvalue(const Pencil& pencil, double tolerance);

}  // namespace topopt_deflate::fem
