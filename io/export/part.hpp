#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/export/arcs.hpp"
#include "io/surfaces/design_shape.hpp"

namespace topopt_deflate::io {

/// A design as something to make, in the model's units.
struct Part {
  Surface surface{};
  std::vector<Contour> outline{};        ///< In 2D.
  double thickness = 0;                  ///< In 2D: how far the outline is extruded.
  std::optional<fem::Model> elements{};  ///< In place of a surface: a mesh to analyse.
  double volume = 0;
  double design_volume = 0;  ///< The sum of density times element volume, with its mirror images.
  std::vector<std::string> warnings{};
};

/// With a surface.
Part make_part(const topopt::Problem& problem, std::span<const double> density, const Drawing& drawing = {},
               const std::vector<MirrorPlane>& mirrors = {}, const topopt::MakingRules& rules = {});

/// With the solid elements of a grid or a mesh, what holds them and all the loads, in the terms of CalculiX.
Part select_elements(const fem::Model& model, std::span<const double> density);

/// With all elements of a conductor, since its void carries heat too, at this share of the conductivity.
Part conductor_elements(const fem::Model& model, std::span<const double> density, double void_share);

}  // namespace topopt_deflate::io
