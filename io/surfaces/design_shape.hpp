#pragma once

#include <functional>
#include <string>

#include "io/geometry/drawing.hpp"
#include "io/surfaces/mirror.hpp"
#include "topopt_deflate/topopt/rules.hpp"

namespace topopt_deflate::io {

/// The numbers of the connected pieces of a part that touch a node.
using PiecesAt = std::function<std::vector<int>(int node)>;

struct ShapeRequest {
  /// A part that is only shown may have thin triangles, and in 2D has just its outline.
  enum class Use { to_make, to_show };

  Use use = Use::to_make;
  std::vector<MirrorPlane> mirrors{};
  topopt::MakingRules rules{};  ///< Those that the design keeps. On a grid, the part is held to them.
};

/// A design as a smooth part.
struct DesignShape {
  Body body{};
  Loops outline{};              ///< In 2D.
  std::vector<Ball> circles{};  ///< In 2D: those that the outline may follow.
  double thickness = 0;         ///< In 2D: how far the outline is extruded.
  double accuracy = 0;          ///< How far the triangles and the outline may be from a curved face.
  double share_off_rule = 0;    ///< On a 3D grid: see `Straightener`.
  PiecesAt pieces_at{};         ///< By the nodes of the model.
  std::vector<std::string> warnings{};
};

DesignShape shape_of(const topopt::Problem& problem, const Drawing& drawing, std::span<const double> density,
                     const ShapeRequest& request = {});

/// The surface of some elements of a 3D model, in small triangles and not smoothed. Those of solid regions are kept.
Body rough_shape_of(const topopt::Problem& problem, std::span<const double> density);

/// The sum of density times element volume.
double volume_of(const fem::Model& model, std::span<const double> density);

/// Whether so much of a design is neither solid nor void that no outline does it justice.
bool is_grey(std::span<const double> density);

}  // namespace topopt_deflate::io
