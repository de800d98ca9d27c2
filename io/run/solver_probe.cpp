#include "io/run/solver_probe.hpp"

#include "io/base/errors.hpp"
#include "topopt/parallel/portion.hpp"
#include "topopt_deflate/topopt/problem.hpp"

namespace topopt_deflate::io {

void probe_solver(const Processes& processes) {
  try {
    const fem::Model probe = topopt::cantilever({32 * processes.size(), 32, 0}).model;
    const auto solver = topopt::Portion(probe.geometry, processes).make_solver(probe, {});
  } catch (const std::invalid_argument& error) {
    throw InputError(error.what());
  }
}

}  // namespace topopt_deflate::io
