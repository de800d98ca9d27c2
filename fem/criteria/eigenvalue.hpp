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

/// The `count` greatest mu as far as they are positive, greatest first, by Spectra's restarted Lanczos method. Nothing
/// if the method does not converge.
std::optional<Modes> greatest_eigenvalues(const Pencil& pencil, std::size_t count, double tolerance);

}  // namespace topopt_deflate::fem
