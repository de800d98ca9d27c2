#pragma once

#include <span>

#include "topopt/responses/weight.hpp"
#include "topopt/shape/raster.hpp"
#include "topopt_deflate/fem/solver.hpp"

namespace topopt_deflate::topopt {

/// Analyses the design that has these elements solid and no others, and leaves its stiffness in `factors`. Null if the
/// part is too loose for the solver.
inline const fem::Response* analyze_as_made(const fem::Model& model, const Mask& part, double emin,
                                            std::span<double> factors, fem::Solver& solver) {
  for (std::size_t j = 0; j < part.size(); ++j) factors[j] = part[j] ? 1 : emin;
  weigh(model, part, solver);
  try {
    return &solver.analyze(factors);
  } catch (const fem::SolverError&) {
    solver.restart();
    return nullptr;
  }
}

}  // namespace topopt_deflate::topopt
