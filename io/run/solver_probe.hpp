#pragma once

#include "io/base/ranks.hpp"

namespace topopt_deflate::io {

/// Sets up the solver of these processes for a small model, so that it reads its options before any work. Throws
/// InputError for those that it rejects. All processes call it.
void probe_solver(const Processes& processes);

}  // namespace topopt_deflate::io
