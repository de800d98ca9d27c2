// Which back end solves a model.

#include "fem/solvers/choice.hpp"

#include <algorithm>
#include <stdexcept>

#include "fem/solvers/linear_solver.hpp"

namespace topopt_deflate::fem {
namespace {

/// Whether a constraint, a prescription or a spring has several terms.
bool couples_nodes(const Model& model) {
  const auto several = [](const Combination& terms) { return tidied(terms).size() > 1; };
  return std::ranges::any_of(model.constraints, several) ||
         std::ranges::any_of(model.springs, several, &Spring::stretch) ||
         std::ranges::any_of(model.load_cases, [&](const LoadCase& load) {
           return std::ranges::any_of(load.prescriptions, several, &Prescription::of);
         });
}

SolverKind fastest_solver(const Model& model) {
  if (const auto* const mesh = std::get_if<Mesh>(&model.geometry); mesh != nullptr && mesh->dimension == 3) {
    // The frontal solver cuts along planes, which through a solid mesh gives it twice the work of CHOLMOD's graph cuts.
    constexpr std::size_t least_nodes = 1500;
    return mesh->nodes.size() >= least_nodes && model.physics == Physics::elasticity ? SolverKind::multigrid
                                                                                     : SolverKind::cholmod;
  }
  if (couples_nodes(model)) return SolverKind::cholmod;
  const auto* const grid = std::get_if<Grid>(&model.geometry);
  if (grid == nullptr) return SolverKind::frontal;
  const auto [shorter, longer] = std::minmax(grid->spacing[0], grid->spacing[1]);
  const bool suits = grid->dimension == 3 || longer <= tolerated_stretch * shorter;
  return suits && favours_multigrid(cells_of(*grid)) ? SolverKind::multigrid : SolverKind::frontal;
}

}  // namespace

bool favours_multigrid(const std::array<double, 3>& cells) {
  constexpr double least_cells = 100000;
  constexpr double least_side = 150;
  return cells[2] > 0 || (cells[0] * cells[1] >= least_cells && std::min(cells[0], cells[1]) >= least_side);
}

std::array<double, 3> cells_of(const Grid& grid) {
  return {1.0 * grid.cells[0], 1.0 * grid.cells[1], grid.dimension == 3 ? grid.cells[2] : 0.0};
}

SolverKind choose_solver(const Model& model, SolverKind kind) {
  if (kind == SolverKind::automatic) return fastest_solver(model);
  const bool is_grid = std::holds_alternative<Grid>(model.geometry);
  const bool solid_mesh = std::holds_alternative<Mesh>(model.geometry) && model.dimension() == 3;
  if (kind == SolverKind::multigrid && !is_grid && model.physics == Physics::heat)
    throw std::invalid_argument("for heat, the multigrid solver takes only grids");
  if (kind == SolverKind::cholmod || (kind == SolverKind::multigrid && solid_mesh)) return kind;
  if (kind == SolverKind::multigrid && !is_grid)
    throw std::invalid_argument("the multigrid solver takes only grids and solid meshes");
  if (kind == SolverKind::frontal && is_grid && model.dimension() == 3)
    throw std::invalid_argument("the frontal solver takes no 3D grids");
  if (couples_nodes(model)) {
    throw std::invalid_argument(
        "only the cholmod solver takes ties, rigid bodies, equations, slanted supports and springs between nodes, and "
        "on solid meshes the multigrid solver");
  }
  return kind;
}

std::unique_ptr<LinearSolver> make_back_end(const System& system, const SolverOptions& options) {
  const SolverKind kind = choose_solver(system.model, options.kind);
  if (kind == SolverKind::cholmod) return make_cholmod_solver(system);
  const bool is_grid = std::holds_alternative<Grid>(system.model.geometry);
  if (kind == SolverKind::frontal)
    return is_grid ? make_reusing_frontal_solver(system, options)
                   : make_element_frontal_solver(system, options.threads);
  if (system.model.physics == Physics::heat) return make_conduction_multigrid_solver(system, options);
  if (!is_grid) return make_mesh_multigrid_solver(system, options);
  return (system.model.dimension() == 3 ? make_multigrid_solver : make_planar_multigrid_solver)(system, options);
}

}  // namespace topopt_deflate::fem
