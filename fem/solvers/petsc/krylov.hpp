#pragma once

#include <optional>
#include <vector>

#include "fem/solvers/multigrid/rules.hpp"
#include "fem/solvers/petsc/preconditioner.hpp"
#include "topopt_deflate/fem/solver.hpp"

namespace topopt_deflate::fem::petsc {

/// The KSP. By default it is conjugate gradients, and stops on the error in the compliance. If PETSc's options choose
/// another method, or say when to stop, its usual test on the residual decides.
class Krylov {
 public:
  /// Keeps a reference to `fine`.
  Krylov(FineLevel& fine, const SolverOptions& options);

  /// Follows a change in the fine level's factors.
  void update() { preconditioner_.update(); }

  /// Returns whether it is now as good as new.
  [[nodiscard]] bool restart() { return preconditioner_.restart() && !has_option("-ksp_guess_type"); }

  /// Builds the preconditioner now, which PETSc would put off until its first use.
  void set_up();

  /// Sets up and applies the preconditioner, which is when PETSc finds the last of its bad options.
  void try_out(Vec load);

  struct Result {
    double compliance = 0;
    int iterations = 0;
  };

  /// Improves x, until it is the solution. Throws SolverError.
  Result solve(Vec load, Vec x);

  /// Solves from 0 until the residual is small, with the same preconditioner but a KSP of its own. Throws SolverError.
  void reduce_residual(Vec right_side, double tolerance, Vec x);

  /// Whether `reduce_residual` has failed in a way that the preconditioner may remember.
  [[nodiscard]] bool has_broken_down() const { return has_broken_down_; }

 private:
  /// What conjugate gradients have added to the compliance in one round.
  struct Progress {
    double compliance = 0;
    double negligible_gain = 0;
    std::vector<double> gains{};
    double overlap = 0;              // r . z, of the residual and its preconditioned form
    std::optional<double> energy{};  // this rank's share of p . K p, for the direction that followed
  };

  [[nodiscard]] PC pc() const;
  void multiply(Vec x, Vec product);
  double fit(Vec load, Vec x);
  KSPConvergedReason judge(PetscInt iteration, double natural_norm);

  FineLevel& fine_;
  double tolerance_;
  int max_iterations_;
  Shell matrix_;
  Owned<Vec> product_;
  Owned<KSP> ksp_;
  Preconditioner preconditioner_;
  bool counts_gains_ = false;
  bool has_broken_down_ = false;
  Progress progress_;
};

}  // namespace topopt_deflate::fem::petsc
