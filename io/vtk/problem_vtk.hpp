#pragma once

#include <string>

#include "topopt_deflate/topopt/problem.hpp"

namespace topopt_deflate::io {

/// The regions, loads and supports as a VTK XML file, to be looked at before a run.
std::string problem_to_vtk(const topopt::Problem& problem);

}  // namespace topopt_deflate::io
