#pragma once

#include "io/solids/fairing.hpp"
#include "topopt_deflate/topopt/rules.hpp"

namespace topopt_deflate::io {

/// Smoothing rounds off the ridge of a roof, and leaves ripples on a wall that must have no undercut. This brings the
/// design's own surface on a grid back to the rules of draw and overhang. No point moves by more than a cell.
class Straightener {
 public:
  /// It keeps references to the grid and the density.
  Straightener(const fem::Grid& grid, std::span<const double> density, const topopt::MakingRules& rules)
      : grid_(grid), density_(density), rules_(rules) {}

  [[nodiscard]] bool has_work() const { return rules_.draw || rules_.overhang; }

  /// Vertices on exact facets stay in their planes, and the surface stays behind the fence.
  void straighten(Body& body, const Fence& fence) const;

  /// For outlines that are given in cells.
  void straighten(std::vector<Curve>& curves) const;

  /// The share of the design's own surface that is more than `tolerated_tilt` from what the rules allow.
  [[nodiscard]] double share_off_rule(const Body& body) const;

  static constexpr int tolerated_tilt = 5;  ///< In degrees.

 private:
  /// A triangle, or a side of an outline, of the design's own surface.
  struct Face {
    std::vector<int> corners;
    double drawn_side = 0;  // 1 or -1: the way along the axis of the draw in which its mould leaves
  };

  /// The work is done in cells, where the steepest overhang is at 45 degrees.
  struct Patch {
    std::vector<Point> points;
    std::vector<std::vector<Point>> barred;  // for each point, the directions in which it cannot move
    std::vector<Face> faces;
  };

  [[nodiscard]] Face face_of(const Patch& patch, std::vector<int> corners) const;
  [[nodiscard]] Patch patch_of(const Body& body) const;
  [[nodiscard]] Point nearest_allowed(Point normal, const Face& face) const;
  void turn_faces(Patch& patch) const;

  const fem::Grid& grid_;
  std::span<const double> density_;
  topopt::MakingRules rules_;
};

}  // namespace topopt_deflate::io
