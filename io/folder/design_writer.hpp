#pragma once

#include "io/run/job.hpp"
#include "topopt_deflate/topopt/search.hpp"

namespace topopt_deflate::io {

/// In the run folder. On several ranks, each process writes its portion of a design here.
inline constexpr std::string_view pieces_folder = "pieces";

/// Writes the design's VTK file, and returns its name. On several ranks that is a .pvti file, which lists the pieces.
std::string write_design(const Job& job, const topopt::Design& design, const topopt::FigureFields& fields,
                         const Path& folder);

}  // namespace topopt_deflate::io
