#pragma once

#include <memory>
#include <span>
#include <vector>

#include "topopt_deflate/fem/solver.hpp"

namespace topopt_deflate::fem {

inline constexpr const char* not_positive_definite =
    "the stiffness matrix is not positive definite: a part of the structure can move freely, or the void is too soft";

inline constexpr const char* not_updated = "`solve` needs an `update` or an analysis that succeeded";

using Columns = std::span<std::vector<double>>;

/// One back end: solves K(factors) u = f for every load case of its model, and for further right-hand sides.
class LinearSolver {
 public:
  virtual ~LinearSolver() = default;

  /// `displacements` has one vector for each load case, and is 0 on the supports. A singular matrix throws SolverError
  /// or leaves values that are not finite.
  virtual void analyze(std::span<const double> factors, Columns displacements) = 0;

  /// Prepares for `solve`, as `analyze` also does. Throws SolverError.
  virtual void update(std::span<const double> factors) = 0;

  /// Works in place. The columns are finite, and 0 on the supports. It leaves no trace in later analyses.
  virtual void solve(Columns columns, double tolerance) = 0;

  /// Drops whatever the next analysis would reuse from the last.
  virtual void restart() {}

  /// Of the last analysis.
  [[nodiscard]] virtual int iterations() const { return 0; }
};

std::unique_ptr<LinearSolver> make_cholmod_solver(const Model& model);

/// For 2D grids.
std::unique_ptr<LinearSolver> make_tiled_frontal_solver(const Model& model, int threads);

/// For any model.
std::unique_ptr<LinearSolver> make_element_frontal_solver(const Model& model, int threads);

/// For 3D grids.
std::unique_ptr<LinearSolver> make_multigrid_solver(const Model& model, const SolverOptions& options);

/// Why `Solver::solve` cannot take these arguments, or nullptr. First sets the columns' `held` entries to 0.
const char* admit_columns(Columns columns, double tolerance, std::size_t size, std::span<const std::size_t> held);

/// The model's degrees of freedom for the rows of an element's stiffness matrix.
std::vector<int> element_dofs(const Model& model, std::size_t element);

std::vector<std::vector<double>> load_vectors(const Model& model);

}  // namespace topopt_deflate::fem
