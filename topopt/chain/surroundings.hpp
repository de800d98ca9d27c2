#pragma once

#include <vector>

#include "topopt/chain/convolution.hpp"
#include "topopt_deflate/topopt/problem.hpp"

namespace topopt_deflate::topopt {

/// For each cell in a block of a grid, the sum of the filter's weights if what lies outside the part counts as void. A
/// member along an edge then needs its full width inside. Two kinds of place are left out of the sum, so that material
/// can reach them: those beyond a plane of symmetry, which is a face held in its normal direction alone, and those
/// outside the part within `rmin` of a load or of any other support.
std::vector<double> sums_with_void_outside(const Problem& problem, const fem::Block& block, double rmin,
                                           const Convolution::Weight& weight, int threads);

}  // namespace topopt_deflate::topopt
