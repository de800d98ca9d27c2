#pragma once

#include <array>
#include <memory>

#include "topopt/parallel/portion.hpp"

namespace topopt_deflate::topopt {

/// A solver for the portion of a model that analyses only half of it across each of these axes, wherever that is exact:
/// the model `can_be_halved`, and the factors are symmetric. On ranks there must be no such axis.
std::unique_ptr<fem::Solver> make_symmetric_solver(const fem::Model& model, const Portion& portion,
                                                   const std::array<bool, 3>& symmetry,
                                                   const fem::SolverOptions& options);

}  // namespace topopt_deflate::topopt
