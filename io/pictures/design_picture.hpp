#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "io/pictures/canvas.hpp"
#include "topopt_deflate/topopt/problem.hpp"

namespace topopt_deflate::io {

/// Each element's density in 256 shades, which is all that a picture needs.
using Shades = std::vector<std::uint8_t>;

Shades to_shades(std::span<const double> density);
std::vector<double> to_density(const Shades& shades);

/// The height of a model's picture over its width.
double picture_aspect(const fem::Model& model);

/// Draws a design as large as the frame allows.
void draw_design(Canvas& canvas, const Frame& frame, const topopt::Problem& problem, const Shades& shades);

/// Draws the free elements light, and the solid regions dark.
void draw_domain(Canvas& canvas, const Frame& frame, const topopt::Problem& problem);

}  // namespace topopt_deflate::io
