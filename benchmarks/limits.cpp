// Sets limits on generated problems from a run without them, and finds two designs under each.
//
//   build/benchmarks/limits [FIRST LAST]     seeds 0 to 19 by default

#include <fmt/core.h>

#include <algorithm>

#include "benchmarks/generated_problem.hpp"
#include "benchmarks/limit_trials.hpp"
#include "io/base/machine.hpp"

int main(int argc, char** argv) try {
  using namespace topopt_deflate;
  constexpr double fineness = 0.6;
  constexpr double least_volume = 0.35;  // with less, grids this coarse have no room to lower a stress
  const auto first = static_cast<unsigned>(argc > 2 ? std::stoul(argv[1]) : 0);
  const auto last = static_cast<unsigned>(argc > 2 ? std::stoul(argv[2]) : 19);
  fmt::print(
      "For each of three limits: fit designs, local optima, best objective over that without limits, analyses\n");
  bool misleads = false;
  for (unsigned seed = first; seed <= last; ++seed) {
    const auto [description, problem, volfrac] = benchmarks::generate_problem(seed, fineness);
    fmt::print("{:>4}  {:<40}{:>5.2f}", seed, description, std::max(volfrac, least_volume));
    for (const benchmarks::LimitTrial& trial :
         benchmarks::try_limits(problem, std::max(volfrac, least_volume), 1, io::usable_cores())) {
      fmt::print("  |{:>2}{:>2}{:>6.2f}{:>6}{}", trial.fit, trial.optima, trial.cost, trial.analyses,
                 trial.misleads ? " MISLEADS" : "");
      misleads = misleads || trial.misleads;
    }
    fmt::print("\n");
    std::fflush(stdout);
  }
  return misleads ? 1 : 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "limits: %s\n", error.what());
  return 2;
}
