#pragma once

#include <functional>

#include "topopt/search/evaluator.hpp"

namespace topopt_deflate::topopt {

/// Finds a sound part close to that of `design`. It fills the grey elements whose absence costs the part most, until
/// the part is about as stiff as the densities, and leaves out stray pieces. The holds that it returns lead a design to
/// that part. `may_analyze` is asked before each analysis.
Holds plan_repair(const Problem& problem, const Portion& portion, Analyser& analyser, const Analysis& design,
                  const std::function<bool()>& may_analyze);

}  // namespace topopt_deflate::topopt
