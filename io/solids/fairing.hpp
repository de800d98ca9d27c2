#pragma once

#include "io/solids/fence.hpp"

namespace topopt_deflate::io {

enum class Stage {
  before_the_cut,  ///< The surface passes through the fence, and its rims stay where they are.
  after_the_cut,   ///< It has to stay behind the fence, and its rims slide in the planes of their exact facets.
};

/// Takes the terraces out of the design's own surface. No point moves in or out by more than two thirds of its `sizes`,
/// nor far into a thin member or gap, or into a thin wall along the fence. The surface does not come to cut itself. A
/// lesser `strength` shortens the moves, and most of all those into thin members.
void fair(Body& body, std::span<const double> sizes, Stage stage, const Fence& fence, double strength = 1);

/// Ends a move of the design's own surface from `before`: takes it back wherever the surface has come to cut itself or
/// the fence, and gives the facets their new planes.
void settle_moves(Body& body, const std::vector<Point>& before, Stage stage, const Fence& fence);

/// A closed outline, with the material on its left. A point of size 0 stays.
struct Curve {
  std::vector<Point> points;
  std::vector<double> sizes;
  std::vector<double> yields{};  ///< Set by `fair`: the leeway of each point inward.

  [[nodiscard]] Point normal(std::size_t point) const;
};

/// The same in the plane.
void fair(std::vector<Curve>& curves, const std::vector<std::vector<Point>>& fence);

}  // namespace topopt_deflate::io
