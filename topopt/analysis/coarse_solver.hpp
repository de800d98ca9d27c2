#pragma once

#include <memory>

#include "topopt/parallel/processes.hpp"
#include "topopt_deflate/topopt/problem.hpp"

namespace topopt_deflate::topopt {

/// Whether it has no constraints, and no spring or prescription of several terms. Those would not survive a move.
bool acts_on_single_nodes(const fem::Model& model);

/// The problem's model on a grid with cells of about `cell_size`, or on the coarsest that still shows its void regions
/// and is held by its supports. Null if that saves too little, or if the problem is not on a grid.
std::shared_ptr<const fem::Model> coarsen(const Problem& problem, double cell_size,
                                          const Processes& processes = lone_process());

/// Takes factors and gives energies for the cells of `fine`, but analyses `coarse`, whose cells each have the mean
/// factor over their volume. The energies are the exact derivatives of that compliance. It gives no displacements.
/// A coarse mesh has the same elements as the fine one, so its solver needs no such translation.
std::unique_ptr<fem::Solver> make_coarse_solver(const fem::Model& fine, const fem::Model& coarse,
                                                fem::SolverOptions options, const Processes& processes = lone_process(),
                                                const std::array<bool, 3>& symmetry = {});

}  // namespace topopt_deflate::topopt
