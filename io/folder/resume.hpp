#pragma once

#include <optional>

#include "io/run/summary.hpp"

namespace topopt_deflate::io {

struct EarlierRun {
  Summary summary;
  bool has_same_substances = false;
  bool has_the_figures = false;  ///< Whether its rows have all that the job would work out for them.
};

/// Without --out, the last of results/NAME, results/NAME-2, ... that the job can resume; empty if there is no such
/// folder at all. Throws InputError if there are some, but all hold other runs.
std::string folder_to_resume(const Job& job);

/// The run that the folder holds; nothing if it ended before it wrote a summary. Throws InputError, naming the option
/// or the file, if the job would not continue it.
std::optional<EarlierRun> run_to_resume(const Job& job, const Path& folder);

}  // namespace topopt_deflate::io
