#pragma once

#include <span>
#include <string>
#include <vector>

#include "io/run/summary.hpp"

namespace topopt_deflate::io {

/// What the user must know about a run, and what would help: one paragraph for each matter, and none if all is well.
/// `best_density` is that of the best design. Without it, nothing is said about the resolution.
std::vector<std::string> advise(const topopt::Problem& problem, const Summary& summary,
                                std::span<const float> best_density);

}  // namespace topopt_deflate::io
