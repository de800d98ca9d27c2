#include "topopt/setup/memory.hpp"

#include "fem/solvers/memory.hpp"

namespace topopt_deflate::topopt {
namespace {

MemoryEstimate around_solver(double solver_bytes, double elements, std::size_t load_cases, const Settings& settings) {
  constexpr double snapshots = 8;  // for each design, with room for retries
  // The design space, a design on its way to a file, and the designs that may have to be reported again.
  const double shared_fields =
      24 + (settings.within ? (2 + 3.0 * static_cast<double>(load_cases)) * (settings.iters + 1) : 0);
  constexpr double private_fields = 30;  // the chain and MMA
  return {elements * (snapshots * sizeof(float) * (settings.iters + 1) + shared_fields * sizeof(double)),
          elements * private_fields * sizeof(double) + solver_bytes};
}

}  // namespace

MemoryEstimate estimate_memory(const ProblemSize& size, const Settings& settings, const Processes& processes) {
  return around_solver(processes.solver_bytes(size.cells, size.load_cases, settings.solver),
                       size.elements / processes.size(), size.load_cases, settings);
}

MemoryEstimate estimate_memory(const fem::Model& model, const Settings& settings) {
  const auto elements = static_cast<double>(model.element_count());
  MemoryEstimate estimate =
      around_solver(estimate_solver_bytes(model, settings.solver), elements, model.load_cases.size(), settings);
  if (std::holds_alternative<fem::Mesh>(model.geometry)) {
    constexpr double bytes_for_an_element = 1000;  // the mesh, and its copies on the way to files and pictures
    constexpr double filter_bytes = 100;
    estimate.shared += bytes_for_an_element * elements;
    estimate.per_design += filter_bytes * elements;
  }
  return estimate;
}

}  // namespace topopt_deflate::topopt
