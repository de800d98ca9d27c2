#pragma once

#include <vector>

#include "io/base/json.hpp"
#include "io/run/job.hpp"

namespace topopt_deflate::io {

/// With one entry for each axis.
std::vector<double> total_force(const fem::LoadCase& load, int dimension);

/// The size, memory and loads of a job, under the keys of `check --json`.
Json facts_of(const Job& job);

}  // namespace topopt_deflate::io
