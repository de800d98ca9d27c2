#include "fem/solvers/petsc/krylov.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <utility>

namespace topopt_deflate::fem::petsc {
namespace {

Owned<KSP> make_ksp(MPI_Comm ranks) {
  Owned<KSP> ksp;
  check(KSPCreate(ranks, ksp.out()));
  return ksp;
}

[[noreturn]] void give_up(const std::string& how) {
  throw SolverError("the PETSc solver did not converge " + how + ": the void may be too soft, or the part too slender");
}

KSPConvergedReason reason_of(KSP ksp) {
  KSPConvergedReason reason{};
  check(KSPGetConvergedReason(ksp, &reason));
  return reason;
}

/// Of the last solve. Throws SolverError if that failed.
int iterations_taken(KSP ksp) {
  const KSPConvergedReason reason = reason_of(ksp);
  PetscInt iterations = 0;
  check(KSPGetIterationNumber(ksp, &iterations));
  if (reason == KSP_DIVERGED_ITS) give_up("in " + std::to_string(iterations) + " iterations");
  if (reason < 0) give_up(std::string("(") + KSPConvergedReasons[reason] + ")");
  return static_cast<int>(iterations);
}

bool is_conjugate_gradients(KSP ksp) { return has_type(ksp, KSPCG) || has_type(ksp, KSPFCG); }

double norm_of(Vec vector) {
  double norm = 0;
  check(VecNorm(vector, NORM_2, &norm));
  return norm;
}

}  // namespace

Krylov::Krylov(FineLevel& fine, const SolverOptions& options)
    : fine_(fine),
      tolerance_(options.tolerance),
      max_iterations_(options.max_iterations),
      matrix_(fine.layout().ranks, fine.layout().owned_rows(), "stiffness",
              [this](Vec x, Vec product) { multiply(x, product); }),
      product_(fine.make_vector()),
      ksp_(make_ksp(fine.layout().ranks)),
      preconditioner_(pc(), fine) {
  // The error in the compliance is of second order in the residual. The margin is for the condition number.
  const double residual_tolerance = std::min(std::sqrt(tolerance_), 1.0) / 100;
  check(KSPSetOperators(ksp_, matrix_, preconditioner_.matrix()));
  check(KSPSetType(ksp_, KSPCG));
  check(KSPSetTolerances(ksp_, residual_tolerance, PETSC_DEFAULT, PETSC_MAX_REAL, options.max_iterations));
  check(KSPSetFromOptions(ksp_));
  if (!has_type(KSP{ksp_}, KSPPREONLY)) check(KSPSetInitialGuessNonzero(ksp_, PETSC_TRUE));

  if (!is_conjugate_gradients(ksp_) || has_option("-ksp_norm_type")) return;
  check(KSPSetNormType(ksp_, KSP_NORM_NATURAL));
  counts_gains_ = std::ranges::none_of(
      std::array{"-ksp_rtol", "-ksp_atol", "-ksp_convergence_test", "-ksp_cg_single_reduction"}, has_option);
  const auto test = [](KSP /*ksp*/, PetscInt iteration, PetscReal norm, KSPConvergedReason* reason, void* self) {
    return as_callback([&] { *reason = static_cast<Krylov*>(self)->judge(iteration, norm); });
  };
  if (counts_gains_) check(KSPSetConvergenceTest(ksp_, test, this, nullptr));
}

PC Krylov::pc() const {
  PC preconditioner = nullptr;
  check(KSPGetPC(ksp_, &preconditioner));
  return preconditioner;
}

void Krylov::set_up() {
  check(KSPSetUp(ksp_));
  check(KSPSetUpOnBlocks(ksp_));
}

void Krylov::try_out(Vec load) {
  set_up();
  check(PCApply(pc(), load, product_));
}

/// The first product after a test is that of the new direction. A monitor may ask for more.
void Krylov::multiply(Vec x, Vec product) {
  const double energy = fine_.multiply(x, product);
  if (!progress_.energy) progress_.energy = energy;
}

/// A step gains (r . z)^2 / p . K p. By now the next r . z is known too, which foretells the next step's gain.
KSPConvergedReason Krylov::judge(PetscInt iteration, double natural_norm) {
  auto& [compliance, negligible_gain, gains, overlap, share] = progress_;
  const double last_overlap = std::exchange(overlap, natural_norm * natural_norm);
  double energy = std::exchange(share, std::nullopt).value_or(0);
  if (iteration == 0) return overlap == 0 ? KSP_CONVERGED_ATOL : KSP_CONVERGED_ITERATING;

  MPI_Allreduce(MPI_IN_PLACE, &energy, 1, MPI_DOUBLE, MPI_SUM, fine_.layout().ranks);
  const double length = last_overlap / energy;
  if (!(length > 0) || !std::isfinite(length)) return KSP_DIVERGED_INDEFINITE_MAT;
  gains.resize(iteration - 1);
  compliance += gains.emplace_back(length * last_overlap);
  gains.push_back(length * overlap);
  if (overlap == 0) return KSP_CONVERGED_ATOL;
  const bool is_done = multigrid::has_converged(gains, tolerance_ * compliance) && gains.back() <= negligible_gain;
  return is_done ? KSP_CONVERGED_RTOL : KSP_CONVERGED_ITERATING;
}

/// Replaces x by its best multiple, and returns that one's compliance.
double Krylov::fit(Vec load, Vec x) {
  double work = 0;
  check(VecDot(load, x, &work));
  if (work == 0) {
    check(VecSet(x, 0));
    return 0;
  }
  double energy = fine_.multiply(x, product_);
  MPI_Allreduce(MPI_IN_PLACE, &energy, 1, MPI_DOUBLE, MPI_SUM, fine_.layout().ranks);
  const multigrid::Fit best = multigrid::best_fit(work, energy);
  check(VecScale(x, best.scale));
  return best.compliance;
}

Krylov::Result Krylov::solve(Vec load, Vec x) {
  const double load_norm = norm_of(load);
  if (load_norm == 0) return {};
  Result result{fit(load, x)};
  for (int round = 0; round < multigrid::max_rounds; ++round) {
    progress_ = {result.compliance, multigrid::negligible_share * load_norm * load_norm};
    check(KSPSolve(ksp_, load, x));
    result.iterations += iterations_taken(ksp_);
    result.compliance = fit(load, x);
    if (!(result.compliance > 0) || !std::isfinite(result.compliance)) break;
    if (!counts_gains_ || multigrid::confirms(result.compliance, progress_.compliance, tolerance_)) return result;
  }
  give_up("for lack of precision");
}

void Krylov::reduce_residual(Vec right_side, double tolerance, Vec x) {
  const double target = multigrid::residual_target(tolerance, norm_of(right_side));
  const Owned<KSP> ksp = make_ksp(fine_.layout().ranks);
  check(KSPSetPC(ksp, pc()));
  // Options that choose another method may have chosen a preconditioner that is not symmetric.
  check(KSPSetType(ksp, is_conjugate_gradients(ksp_) ? KSPCG : KSPFGMRES));
  check(KSPSetNormType(ksp, KSP_NORM_UNPRECONDITIONED));
  check(KSPSetTolerances(ksp, 0, target, PETSC_MAX_REAL, max_iterations_));
  for (int round = 0; round < multigrid::max_rounds; ++round) {
    check(KSPSetInitialGuessNonzero(ksp, round > 0 ? PETSC_TRUE : PETSC_FALSE));
    has_broken_down_ = true;  // until PETSc returns
    check(KSPSolve(ksp, right_side, x));
    has_broken_down_ = reason_of(ksp) < 0 && reason_of(ksp) != KSP_DIVERGED_ITS;
    iterations_taken(ksp);
    fine_.multiply(x, product_);
    check(VecAXPY(product_, -1, right_side));
    const double residual_norm = norm_of(product_);
    if (multigrid::is_solved(residual_norm, target, norm_of(x), round)) return;
  }
  give_up("for lack of precision");
}

}  // namespace topopt_deflate::fem::petsc
