#pragma once

#include <memory>

#include "topopt/chain/link.hpp"
#include "topopt/parallel/processes.hpp"
#include "topopt_deflate/topopt/settings.hpp"

namespace topopt_deflate::topopt {

/// A weighted mean over each element's neighbours: filtered_i = sum_j w_ij x_j / sum_j w_ij.
std::unique_ptr<Link> make_filter(const Problem& problem, const Settings& settings, int threads,
                                  const Processes& processes = lone_process());

}  // namespace topopt_deflate::topopt
