#pragma once

#include <string>
#include <vector>

#include "io/base/files.hpp"

namespace topopt_deflate::io {

/// Those of results/NAME, results/NAME-2, ... that exist, up to the first gap.
std::vector<Path> default_folders(const std::string& name);

/// Creates `out` if it is missing. Without `out`, creates the first free of results/NAME, results/NAME-2, ...
/// Throws InputError.
Path create_folder(const std::string& out, const std::string& name);

/// Throws InputError if the file exists and may not be replaced, or if its folder cannot be written.
void require_new_file(const Path& file, bool force);

/// Throws InputError if the folder holds files of an earlier run.
void refuse_results(const Path& folder);

bool holds_designs(const Path& folder);

enum class Exports { too, stay };

/// Removes one design's file, with its pieces.
void remove_design(const Path& folder, const std::string& stem, Exports exports);

/// Removes an earlier run's files, and no others. Throws InputError.
void remove_results(const Path& folder);

}  // namespace topopt_deflate::io
