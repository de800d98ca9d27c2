#pragma once

#include <span>
#include <vector>

#include "io/geometry/surface.hpp"

namespace topopt_deflate::io {

/// The closed surface of a grid design, flush with the domain where it touches it. A 2D design is extruded from z = 0
/// to its thickness.
///
/// It is a level of log(rho / (1 - rho)), which undoes the projection: that field is as smooth as the filtered one,
/// while rho jumps from cell to cell and would give a staircase. Level 0 is rho = 1/2.
Surface design_surface(const fem::Grid& grid, std::span<const double> density, double level);

/// The level at which the surface encloses the design's volume. It differs from 0 where a design is grey.
double volume_preserving_level(const fem::Grid& grid, std::span<const double> density);

/// A quick stand-in for that level: 0, or for a grey design the one above which the cells have the design's volume.
double cell_count_level(std::span<const double> density);

/// Whether a density lies inside the surface at `level`.
bool inside_level(double density, double level);

/// The outline of an extruded 2D design, as closed loops with the material on their left.
std::vector<std::vector<Point>> outline_loops(const fem::Grid& grid, const Surface& extruded);

}  // namespace topopt_deflate::io
