#pragma once

#include <optional>

#include "io/run/summary.hpp"

namespace topopt_deflate::io {

/// Without --out, the last of results/NAME, results/NAME-2, ... that the job can resume; empty if there is no such
/// folder at all. Throws InputError if there are some, but all hold other runs.
std::string folder_to_resume(const Job& job);

/// The run that the folder holds; nothing if it ended before it wrote a summary. Throws InputError, naming the option
/// or the file, if the job would not continue it.
std::optional<Summary> run_to_resume(const Job& job, const Path& folder);

}  // namespace topopt_deflate::io
