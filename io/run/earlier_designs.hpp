#pragma once

#include "io/run/job.hpp"

namespace topopt_deflate::io {

/// Reads the designs that `--start` and `--avoid` name, and lays them on the job's model. Throws InputError.
void read_earlier_designs(Job& job, const Request& request);

}  // namespace topopt_deflate::io
