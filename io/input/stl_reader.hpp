#pragma once

#include "io/base/files.hpp"
#include "io/base/messages.hpp"
#include "io/geometry/solid.hpp"

namespace topopt_deflate::io {

/// Reads an ASCII or binary STL file as bodies and cavities, and warns of shells that could be either. Throws
/// InputError, also where the surface is not closed.
Solid read_closed_stl(const Path& file, const Messages& messages);

}  // namespace topopt_deflate::io
