#pragma once

#include <array>

#include "topopt_deflate/fem/model.hpp"

namespace topopt_deflate::fem {

/// The ratio of a cell's edges up to which Jacobi steps smooth along all of them.
inline constexpr double tolerated_stretch = 1.6;

/// The last count is 0 in 2D.
std::array<double, 3> cells_of(const Grid& grid);

/// A factorization's cost grows faster than the model, so multigrid wins from some size on.
bool favours_multigrid(const std::array<double, 3>& cells);

}  // namespace topopt_deflate::fem
