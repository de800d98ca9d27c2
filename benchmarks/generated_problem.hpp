#pragma once

#include <string>

#include "topopt_deflate/topopt/problem.hpp"

namespace topopt_deflate::benchmarks {

struct GeneratedProblem {
  std::string description;
  topopt::Problem problem;
  double volfrac = 0;
};

/// An ordinary problem, the same on every machine for one seed. Of ten seeds in a row, six give a 2D grid, two a 3D
/// grid, one a mesh and one a truss. The number of cells along each axis is multiplied by `fineness`.
GeneratedProblem generate_problem(unsigned seed, double fineness = 1);

}  // namespace topopt_deflate::benchmarks
