#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "topopt/search/schedule.hpp"

namespace topopt_deflate::topopt {

/// An attempt is one pass through the schedule, from the start to a finished design. This is one stage of it.
struct StageTask {
  int attempt = 0;
  int stage = 0;
  Vector x{};
  int steps_before = 0;                         ///< In the attempt's earlier stages.
  std::vector<std::span<const float>> known{};  ///< The snapshots to deflate against.
  std::optional<double> cost_limit{};           ///< The attempt is given up if the stage ends above it.
  std::optional<double> cost_before{};          ///< At the end of the attempt's previous stage.
  double least_cost = HUGE_VAL;                 ///< Of the earlier attempts at this stage, where the radius may shrink.
  double radius_scale = 1;                      ///< The factor on the stage's radius.
};

/// Thrown through the optimizer when the observer asks to stop.
struct Interrupted {};

/// The costs and constraints along one run of the optimizer.
struct Path {
  Vector costs;
  double objective = 0;  ///< At the last step.
  double volume_excess = 0;
  Vector excesses;  ///< Over the limits of the formulation, at each step.
  double deflation_excess = -HUGE_VAL;
  bool touched_deflation = false;

  [[nodiscard]] std::size_t steps() const { return costs.size(); }

  /// The share of the first cost that the last few steps have saved. Missing a limit counts as cost.
  [[nodiscard]] double gain() const;

  /// Whether the cost has varied by less than this share over the last few steps.
  [[nodiscard]] bool level(double tolerance) const;
  [[nodiscard]] bool roughly_feasible() const;

  /// Whether a limit of the formulation is missed, and the excess has stopped falling.
  [[nodiscard]] bool is_stalled() const;

  /// Whether the design is about feasible, and the last steps have gained less than this on all those before.
  [[nodiscard]] bool circles(double tolerance) const;
};

/// Whether the optimizer extrapolates its steps. Members slide slowly without that, but it would overshoot a limit of
/// the formulation, so it is left out where there is one.
enum class Pace { plain, with_momentum };

/// The design of one stage, and the means to move it: runs of the optimizer on the deflated problem, and single
/// analyses. It counts every analysis against the steps that the stage has.
class Descent {
 public:
  using OnStep = std::function<bool(const Step&)>;

  /// The steps are added to `result.effort`.
  Descent(Evaluator& evaluator, const Settings& settings, const Stage& stage, const StageTask& task, int steps,
          StageResult& result, const OnStep& on_step);

  /// Sets the problem that `optimize` solves. At first it has the stage's own parameters.
  void pose(const StageParameters& parameters);

  /// Runs a fresh optimizer until `done` holds, and returns false if the steps run out or the path stalls first. The
  /// evaluator is left with the design.
  bool optimize(Pace pace, const std::function<bool()>& done, double move_share = 1);

  /// The cost of the design with these parameters. It is not counted, since the optimizer often begins with the same
  /// analysis.
  double try_out(const StageParameters& parameters);

  /// Counts the evaluator's last analysis.
  void count_step();

  /// Counts an analysis that did not change the design.
  void repeat_step();

  [[nodiscard]] const Path& path() const { return path_; }
  [[nodiscard]] bool feasible() const;
  [[nodiscard]] double radius() const { return deflation_.radius; }

  Vector x;
  int steps_left;

 private:
  void count(Step step);

  Evaluator& evaluator_;
  std::vector<std::span<const float>> known_;
  deflation::Deflation deflation_;
  StageResult& result_;
  const OnStep& on_step_;
  StageParameters parameters_;
  deflation::Problem problem_;
  std::optional<double> slack_;  // y, where the form has it, from one run of the optimizer to the next
  std::size_t limit_count_ = 0;  // the inequalities after those are deflation's
  bool has_limits_;              // beside that on the volume
  Path path_;
};

}  // namespace topopt_deflate::topopt
