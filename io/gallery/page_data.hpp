#pragma once

#include <optional>
#include <span>
#include <string>

#include "io/pictures/design_picture.hpp"
#include "io/run/stored_run.hpp"
#include "topopt/space/comparison.hpp"

namespace topopt_deflate::io {

/// All that the page shows, as JSON that is safe inside a script element. page/gallery.js reads it.
std::string page_data(const StoredRun& run, std::span<const Shades> designs,
                      std::span<const std::optional<topopt::Neighbour>> nearest,
                      const std::vector<std::string>& advice);

}  // namespace topopt_deflate::io
