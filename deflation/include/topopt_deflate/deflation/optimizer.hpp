#pragma once

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <variant>

#include "topopt_deflate/deflation/problem.hpp"
#include "topopt_deflate/deflation/team.hpp"

namespace topopt_deflate::deflation {

/// A point on an optimizer's path. The spans are valid during the callback only.
struct Iterate {
  int step = 0;  ///< 0 at the start.
  std::span<const double> x;
  double objective = 0;
  std::span<const double> constraints;  ///< Inequalities, then equalities.

  /// The step was tried and taken back: this is the point before it again, and not the one last evaluated.
  bool taken_back = false;
};

enum class Flow { proceed, stop };
using Callback = std::function<Flow(const Iterate&)>;

enum class Termination {
  converged,
  stopped,     ///< The callback asked for it.
  step_limit,  ///< The steps ran out.
  infeasible,  ///< No step reduces the violation of the constraints.
  not_finite,  ///< The problem returned NaN or infinity; the result is the last point at which it did not.
  failed,      ///< The optimizer gave up for a reason of its own, which the message gives.
};

struct Result {
  Vector x{};
  double objective = 0;
  Vector constraints{};
  int evaluations = 0;
  Termination termination = Termination::failed;
  std::string message{};
};

/// Finds one local minimum from a start, which it first moves inside the bounds. The callback may be empty. A problem
/// or an option that it cannot honour throws std::invalid_argument; exceptions from the problem pass through.
using Optimizer = std::function<Result(const Problem&, std::span<const double> start, const Callback&)>;

enum class MmaVariant {
  plain,                ///< One evaluation a step. Fast on well-behaved problems, but it may cycle.
  globally_convergent,  ///< Shortens each step until its approximations lie above the true functions.
};

/// Lengths are shares of each variable's range. The scales of objective and constraints do not matter.
struct MmaOptions {
  MmaVariant variant = MmaVariant::globally_convergent;
  int max_steps = 1000;
  double step_tolerance = 1e-9;         ///< Converged when feasible, and no variable moves further than this.
  double feasibility_tolerance = 1e-8;  ///< In the units of the constraints.
  double first_asymptote = 0.5;         ///< Distance of the asymptotes in the first two steps.
  double move_limit = 0.5;
  double widen = 1.2;   ///< Factor on the asymptote distance of a variable that keeps its direction,
  double narrow = 0.7;  ///< and of one that turns back.

  /// Nesterov's extrapolation, for the plain variant: each step goes on by up to this share of the one before. It
  /// builds up over a few steps, and starts again when the objective rises. About 0.8 speeds up a slow, steady descent.
  double momentum = 0;
  Team team{};

  /// A safeguard for the plain variant, in the units of the objective. A step that raises the objective by this much
  /// more than the approximation foresaw is taken back, and the move limit is halved. It grows again with each good
  /// step. No step may raise the objective by more than eleven times this.
  std::optional<double> setback{};

  /// For the first inequalities, the price of breaking each by 1, in the units of the objective. It counts towards
  /// `setback`, and should be above the constraint's multiplier.
  std::vector<double> fines{};
};

/// Svanberg's method of moving asymptotes (1987, 2002), for any number of inequalities and no equalities.
Optimizer mma(const MmaOptions& options = {});

struct IpoptOptions {
  int max_steps = 1000;
  double tolerance = 1e-10;

  /// Further options by IPOPT's own names. One that it does not know is an error.
  std::map<std::string, std::variant<int, double, std::string>> native{};
};

/// IPOPT's interior point method, with a limited-memory Hessian. Throws std::invalid_argument unless `has_ipopt()`.
Optimizer ipopt(const IpoptOptions& options = {});
bool has_ipopt();

enum class NloptAlgorithm {
  slsqp,
  augmented_lagrangian,  ///< With L-BFGS for the inner problems.
  ccsa,                  ///< Takes no equalities.
  lbfgs,                 ///< Takes no constraints, and so no deflation.
};

struct NloptOptions {
  NloptAlgorithm algorithm = NloptAlgorithm::slsqp;
  int max_evaluations = 10000;
  double step_tolerance = 1e-11;  ///< As a share of each variable's range.
  double feasibility_tolerance = 1e-9;
};

/// NLopt does not tell its iterates from its trial points, so the callback gets every point that it evaluates. Throws
/// std::invalid_argument unless `has_nlopt()`.
Optimizer nlopt(const NloptOptions& options = {});
bool has_nlopt();

/// The step size and the barrier's coefficient fall geometrically from their first to their last values.
struct LogBarrierOptions {
  int steps = 10000;
  double first_step = 0.01;  ///< As a share of each variable's range.
  double last_step = 1e-5;
  double first_coefficient = 1;  ///< In the units of the objective.
  double last_coefficient = 1e-3;
  double memory = 0.9;  ///< The factor on AdaGrad's sum of squared gradients at each step.

  /// Converged if no entry of the barrier function's gradient, averaged over the last tenth of the steps, is larger.
  double gradient_tolerance = 0.01;
};

/// Decayed AdaGrad on objective - coefficient * sum_i log(-inequality_i), as in the paper's section 5.1. The objective
/// may be a noisy estimate; the inequalities must be exact, and equalities are refused. From an infeasible start it
/// first descends on the violation, and once inside it stays there. It always takes all of its steps.
Optimizer log_barrier(const LogBarrierOptions& options = {});

}  // namespace topopt_deflate::deflation
