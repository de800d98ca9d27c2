#pragma once

#include <string>
#include <vector>

#include "io/base/files.hpp"
#include "topopt_deflate/fem/model.hpp"

namespace topopt_deflate::io {

/// Writes `index.html` and `gallery.png` from what a run folder holds, which may be no design yet, and returns the
/// advice that the page gives. Throws InputError where the folder is damaged, and std::system_error where it cannot be
/// written.
std::vector<std::string> write_gallery(const Path& folder);

/// The memory that `write_gallery` needs.
double estimate_gallery_bytes(const fem::Model& model, std::size_t designs);

}  // namespace topopt_deflate::io
