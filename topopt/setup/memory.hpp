#pragma once

#include <array>

#include "topopt/parallel/processes.hpp"
#include "topopt_deflate/topopt/settings.hpp"

namespace topopt_deflate::topopt {

/// A grid problem in counts, so that it can be refused before anything is allocated.
struct ProblemSize {
  std::array<double, 3> cells{};  ///< The last count is 0 in 2D.
  double elements = 0;
  std::size_t load_cases = 1;
};

/// In bytes.
struct MemoryEstimate {
  double shared = 0;
  double per_design = 0;  ///< For each design that is worked on at one time.
};

/// For one of the processes.
MemoryEstimate estimate_memory(const ProblemSize& size, const Settings& settings,
                               const Processes& processes = lone_process());

/// For a model that exists. On a mesh, an `rmin` of 0 stands for the default.
MemoryEstimate estimate_memory(const fem::Model& model, const Settings& settings);

}  // namespace topopt_deflate::topopt
