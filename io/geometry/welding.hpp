#pragma once

#include <vector>

#include "io/geometry/surface.hpp"

namespace topopt_deflate::io {

/// The surface of triangles that are given by three corners each. Equal corners become one vertex. As far as it takes
/// to close the surface, so do corners that differ by rounding, and repeated triangles are dropped. It may stay open.
Surface weld(const std::vector<Point>& corners);

}  // namespace topopt_deflate::io
