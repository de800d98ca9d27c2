#pragma once

#include <optional>
#include <span>
#include <vector>

#include "topopt_deflate/topopt/problem.hpp"

namespace topopt_deflate::topopt {

struct Neighbour {
  int index = 0;
  double distance = 0;
};

/// For each field over the elements, the nearest other one or its mirror image, by the distance that the search uses.
std::vector<std::optional<Neighbour>> nearest_others(const Problem& problem,
                                                     std::span<const std::vector<float>> fields);

}  // namespace topopt_deflate::topopt
