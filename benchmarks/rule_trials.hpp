#pragma once

#include <span>
#include <string>

#include "topopt_deflate/topopt/settings.hpp"

namespace topopt_deflate::benchmarks {

/// One to three making rules that a grid or a mesh can keep at this volume, the same on every machine for one seed.
topopt::MakingRules generate_rules(unsigned seed, const topopt::Problem& problem, double volfrac);

/// As the command's flags would give them.
std::string describe(const topopt::MakingRules& rules);

/// The free cells of a grid at which the part of this density breaks a rule. It follows the rules' definitions cell by
/// cell, and shares no code with the search.
int count_breaches(const topopt::Problem& problem, const topopt::MakingRules& rules, std::span<const double> density);

}  // namespace topopt_deflate::benchmarks
