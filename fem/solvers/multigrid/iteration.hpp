#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fem/solvers/linear_solver.hpp"
#include "fem/solvers/multigrid/rules.hpp"

namespace topopt_deflate::fem::multigrid {

/// The loops of conjugate gradients, which decide when to stop and when to start again. A back end keeps the vectors
/// and takes the steps. A `Load` has the solution `x`, and `base`, what its compliance has beside the work.
template <class Load>
class Iteration : public LinearSolver {
 public:
  [[nodiscard]] int iterations() const final { return iterations_; }

 protected:
  using Solution = decltype(Load::x);

  struct Start {
    double compliance;
    double negligible_gain;
  };

  explicit Iteration(const SolverOptions& options) : options_(options) {}

  [[nodiscard]] int threads() const { return options_.threads; }
  void reset_count() { iterations_ = 0; }

  /// Returns the multiple of `load.x` that is the solution. The iteration only ever updates its residual, so a fresh
  /// product must confirm its compliance. If rounding has led it astray, it starts again from where it is.
  double converge(Load& load) {
    const int earlier = iterations_;
    for (int round = 0; round < max_rounds; ++round) {
      const double claimed = iterate(load, options_.max_iterations - (iterations_ - earlier));
      const Fit best = fit(load);
      if (confirms(best.compliance, claimed, options_.tolerance)) return best.scale;
    }
    throw Stall();
  }

  /// Solves from 0 until the residual is small. As in `converge`, a fresh product has the last word.
  void reduce_residual(const std::vector<double>& right_side, double tolerance, Solution& x) {
    start_from_zero(right_side, x);
    const double target = residual_target(tolerance, residual_norm());
    int budget = options_.max_iterations;
    for (int round = 0; round < max_rounds; ++round) {
      for (double energy = 0; residual_norm() > target;) {
        if (budget-- == 0) run_out();
        if (!step(x, energy)) break;
      }
      renew_residual(right_side, x);
      if (is_solved(residual_norm(), target, norm(x), round)) return;
    }
    throw Stall();
  }

  /// By a fresh product.
  virtual Fit fit(const Load& load) = 0;

  /// Replaces `load.x` by its best multiple, and sets the residual.
  virtual Start start(Load& load) = 0;

  /// Returns its gain, or nothing if no residual is left. `energy` is that of the last direction, and 0 before the
  /// first.
  virtual std::optional<double> step(Solution& x, double& energy) = 0;

  /// Both set the residual: that of x = 0, or that of the given x by a fresh product.
  virtual void start_from_zero(const std::vector<double>& right_side, Solution& x) = 0;
  virtual void renew_residual(const std::vector<double>& right_side, const Solution& x) = 0;

  virtual double residual_norm() = 0;
  [[nodiscard]] virtual double norm(const Solution& x) const = 0;

 private:
  /// Takes at most `budget` steps. Returns the compliance that their gains add up to.
  double iterate(Load& load, int budget) {
    auto [compliance, negligible_gain] = start(load);
    std::vector<double> gains;
    double energy = 0;
    while (!has_converged(gains, allowed_error(options_.tolerance, compliance, load.base)) ||
           gains.back() > negligible_gain) {
      if (std::ssize(gains) >= budget) run_out();
      const std::optional<double> gain = step(load.x, energy);
      if (!gain) break;
      compliance += gains.emplace_back(*gain);
      ++iterations_;
    }
    return compliance;
  }

  [[noreturn]] void run_out() const { throw Stall("in " + std::to_string(options_.max_iterations) + " iterations"); }

  SolverOptions options_;
  int iterations_ = 0;
};

}  // namespace topopt_deflate::fem::multigrid
