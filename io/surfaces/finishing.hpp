#pragma once

#include "io/surfaces/design_shape.hpp"
#include "io/surfaces/straightening.hpp"

namespace topopt_deflate::io {

/// Pieces and cavities of less than this share of a cell are left out.
inline constexpr double least_piece = 0.3;

/// A body as it comes from being cut, and what its last steps need.
struct RoughBody {
  Body body;
  std::vector<double> sizes{};                 ///< Of the cells at its vertices, where they differ.
  double fairing = 0;                          ///< The strength with which its design surface is yet to be smoothed.
  const Straightener* straightener = nullptr;  ///< Where that surface has rules to keep.
};

/// Cuts a body for the first time, or for a later try in a slightly different way.
using CutBody = std::function<std::optional<RoughBody>(std::mt19937& random, int earlier_tries)>;

/// Gives the shape its body: cut, remeshed, brought to the volume unless that is 0, and mirrored. Where the result is
/// faulty it cuts again with other random numbers, and in the end it warns. Returns false if no cut succeeded.
bool finish(DesignShape& shape, const CutBody& cut, const Fence& fence, double volume, const Tolerances& tolerances,
            const ShapeRequest& request);

/// A plate of a 2D part.
struct Plate {
  Loops outline;
  double thickness;
};

/// Gives the shape the outline of all the plates, and their body if it is to be made.
void finish(DesignShape& shape, std::vector<Plate> plates, const Tolerances& tolerances, const ShapeRequest& request);

}  // namespace topopt_deflate::io
