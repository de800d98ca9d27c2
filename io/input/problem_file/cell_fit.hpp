#pragma once

#include <memory>
#include <optional>
#include <string>

#include "io/geometry/solid.hpp"

namespace topopt_deflate::io {

/// If the grid's cells miss the volume that the solid has within the grid by over 5 %, or cut it into pieces: words
/// that say so, and name a cell size that would do.
std::optional<std::string> describe_misfit(const std::shared_ptr<const Solid>& solid, const fem::Grid& grid);

}  // namespace topopt_deflate::io
