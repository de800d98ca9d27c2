#pragma once

#include "src/geometry/solid.hpp"
#include "src/system/files.hpp"

namespace topopt_deflate::app {

/// Reads an ASCII or binary STL file as bodies and cavities, and warns of shells that could be either. Throws
/// InputError, also where the surface is not closed.
Solid read_closed_stl(const Path& file);

}  // namespace topopt_deflate::app
