#pragma once

#include <string>
#include <vector>

#include "io/geometry/points.hpp"
#include "topopt_deflate/topopt/problem.hpp"

namespace topopt_deflate::io {

/// A support or a force to draw. A support has one for each axis that it holds.
struct Mark {
  Point at;
  Point direction;
};

/// Marks thinned out, so that no more than `across` of one direction fit on the diagonal of the model.
std::vector<Mark> support_marks(const fem::Model& model, double across);
std::vector<Mark> force_marks(const fem::Model& model, const fem::LoadCase& load, double across);

/// A PNG of the domain with its regions, supports and loads.
std::string draw_problem(const topopt::Problem& problem);

}  // namespace topopt_deflate::io
