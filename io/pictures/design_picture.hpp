#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "io/geometry/surface.hpp"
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

/// For each element, 1 if it must stay empty and otherwise 0. Empty where none must.
std::vector<double> void_field(const topopt::Problem& problem);

/// The regions that must stay empty, to draw on any number of pictures. It keeps a reference to the problem.
class VoidRegions {
 public:
  static constexpr Colour colour{0.97, 0.91, 0.78};

  explicit VoidRegions(const topopt::Problem& problem);

  [[nodiscard]] bool exist() const { return !surface_.triangles.empty(); }

  /// Draws a design with the regions, which in 3D never hide it.
  void draw_with(Canvas& canvas, const Frame& frame, const Shades& design) const;

 private:
  const topopt::Problem& problem_;
  Surface surface_;
};

/// Draws the free elements light, and the solid regions dark.
void draw_domain(Canvas& canvas, const Frame& frame, const topopt::Problem& problem);

}  // namespace topopt_deflate::io
