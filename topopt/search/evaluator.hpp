#pragma once

#include <span>
#include <vector>

#include "topopt/analysis/analyser.hpp"
#include "topopt/responses/goal.hpp"

namespace topopt_deflate::topopt {

/// Elements that a penalty keeps in the part, or out of it.
struct Holds {
  std::vector<std::size_t> inside{};
  std::vector<std::size_t> outside{};
};

/// A design as deflation remembers it. Single precision is ample for distances.
using Snapshot = std::vector<float>;

/// Presents the goal to the optimizer, as functions of the design variables. All queries describe the design last set.
class Evaluator {
 public:
  Evaluator(const Problem& problem, const DesignSpace& space, const Settings& settings, int threads);

  /// Restarts the analyser, and lets go of all elements.
  void restart(const fem::Model* coarse = nullptr, double tolerance = fem::SolverOptions().tolerance);

  void set_variables(std::span<const double> x, const StageParameters& parameters);

  /// Sets and analyses a design. Returns its merit, raised by the share by which it misses a limit of the formulation.
  double evaluate(std::span<const double> x, const StageParameters& parameters);

  /// Adds to the objective a penalty on each held element whose filtered density is not safely on its side of 0.5.
  void hold(Holds holds);

  /// The optimization problem at one stage: minimize the logarithm of the cost, with an inequality for the excess over
  /// each limit. Its objective sets the design, so call the others after it, at the same x.
  [[nodiscard]] deflation::Problem problem(StageParameters parameters);

  /// Distances to the `known` snapshots, as a map of x. Call it after the problem's objective too.
  [[nodiscard]] deflation::Map distances(std::vector<std::span<const float>> known);

  /// Shifts `x` uniformly until its volume is on the limit.
  void restore_volume(Vector& x, const StageParameters& parameters);

  /// Variables that give about this density at this sharpness. The density itself would lose its thin members to the
  /// filter.
  [[nodiscard]] Vector variables_for(std::span<const float> density, double beta);

  /// Moves the scale of each stand-in towards its figure. Call it for a step that stands.
  void calibrate();

  /// Of the design last evaluated. The excess is the greatest over a limit of the formulation, and 0 if none is missed.
  [[nodiscard]] double excess() const { return goal_.greatest_excess(limited_); }
  [[nodiscard]] double objective() const { return objective_; }
  [[nodiscard]] double cost() const { return goal_.cost(objective_); }

  /// What the optimizer lowers: the cost, times a power of the compliance if the stage has one.
  [[nodiscard]] double merit() const { return merit_; }

  [[nodiscard]] double density_distance(const Vector& other) const;
  [[nodiscard]] Snapshot snapshot() const;

  [[nodiscard]] Analyser& analyser() { return analyser_; }
  [[nodiscard]] const Processes& processes() const { return space_.portion.processes(); }

 private:
  /// The field on which distances are taken.
  [[nodiscard]] const Vector& compared() const;

  double constraint(std::size_t index, double slack, std::span<double> gradient);

  /// Returns the penalty on held elements, and adds its gradient to `by_filtered_`.
  double add_hold_penalty(double beta);

  const DesignSpace& space_;
  const Settings& settings_;
  Goal goal_;
  Analyser analyser_;
  double objective_ = 0;
  double merit_ = 0;
  Vector limited_;     // the figure of each limit of the formulation
  Vector log_scales_;  // from the stand-in of each limit to its figure; NaN before the first step
  Vector variables_;   // kept only where distances are taken on them
  Vector by_filtered_;
  Holds holds_;
  double held_volume_ = 1;  // the volume fraction that sets the penalty's weight
};

}  // namespace topopt_deflate::topopt
