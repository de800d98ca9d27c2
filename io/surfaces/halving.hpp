#pragma once

#include "io/geometry/drawing.hpp"
#include "io/surfaces/mirror.hpp"
#include "topopt_deflate/topopt/rules.hpp"

namespace topopt_deflate::io {

/// The middle planes across which the rules make a design on a 3D grid symmetric, and across which its domain and its
/// regions are symmetric too. There a part is best made as one half and its exact mirror image.
std::vector<MirrorPlane> halving_planes(const fem::Grid& grid, const Drawing& drawing, std::span<const double> density,
                                        const topopt::MakingRules& rules);

}  // namespace topopt_deflate::io
