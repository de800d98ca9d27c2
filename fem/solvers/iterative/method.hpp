#pragma once

#include <memory>
#include <span>

#include "fem/solvers/linear_solver.hpp"

namespace topopt_deflate::fem::iterative {

/// A system's matrix A = T' K T and an approximate inverse of it. Vectors are in the model's numbering, and 0 on the
/// supports.
class Method {
 public:
  virtual ~Method() = default;

  /// The size of the entries of a solid element's matrix.
  [[nodiscard]] virtual double solid_stiffness() const = 0;

  /// From now on A is divided by `unit`, which brings its entries near 1, so that floats hold in any units.
  virtual void update(std::span<const double> factors, double unit) = 0;

  virtual void multiply(std::span<const double> x, std::span<double> product) = 0;
  virtual void precondition(std::span<const double> residual, std::span<double> result) = 0;

  /// Drops whatever the next update would reuse from the last.
  virtual void restart() {}
};

/// Preconditioned conjugate gradients, which start each load case from its last solution. They throw multigrid::Stall.
std::unique_ptr<LinearSolver> make_conjugate_gradients(const System& system, std::unique_ptr<Method> method,
                                                       const SolverOptions& options);

/// The same, but where they stall a direct solver of the given kind takes over, if it fits into memory.
std::unique_ptr<LinearSolver> make_iterative_solver(const System& system, std::unique_ptr<Method> method,
                                                    SolverOptions options, SolverKind direct);

}  // namespace topopt_deflate::fem::iterative
