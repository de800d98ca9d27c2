#pragma once

#include "io/surfaces/grid_field.hpp"
#include "io/surfaces/outline.hpp"
#include "topopt_deflate/topopt/rules.hpp"

namespace topopt_deflate::io {

/// The smooth cross-section of a design that is extruded along an axis of its 3D grid.
class Profile {
 public:
  Profile(const topopt::Problem& problem, std::span<const double> density, GridField::Regions regions,
          const topopt::MakingRules& rules);

  /// A true prism, grown by `offset` cells, that reaches beyond the domain at both ends.
  [[nodiscard]] Body prism(double offset) const;

 private:
  fem::Grid grid_;  // of the section, with the axis of the extrusion as its z
  int axis_;
  Tolerances tolerances_;
  std::vector<Curve> curves_;
};

}  // namespace topopt_deflate::io
