#pragma once

#include <string>
#include <vector>

#include "topopt_deflate/topopt/search.hpp"

namespace topopt_deflate::benchmarks {

/// What a set of designs is worth, by analyses that are made apart from the search. A design counts with the compliance
/// of its part, or on a truss with its own.
struct Audit {
  int designs = 0;
  int optima = 0;
  int unsound = 0;
  double softest_part = 1;  ///< The most that the part of a `local_optimum` has over its reported compliance.
  double median = 1;        ///< Over the best design.
  double worst = 1;         ///< Of a `local_optimum`, over the best design.
  double over_bound = 1;    ///< The best design, over the convex optimum that has no penalty on grey and no filter.
  double closest_pair = 0;  ///< In units of sqrt(N V (1 - V)).
  std::size_t analyses = 0;
  int breaching = 0;            ///< Designs that say that they break a making rule.
  int unreported_breaches = 0;  ///< Cells at which the others do.

  /// Where the run would mislead its user, in a few words each.
  [[nodiscard]] std::vector<std::string> falsehoods() const;

  /// Where it is honest, but not good.
  [[nodiscard]] std::vector<std::string> shortfalls() const;
};

Audit audit(const topopt::Problem& problem, const topopt::Settings& settings,
            const std::vector<topopt::Design>& designs);

}  // namespace topopt_deflate::benchmarks
