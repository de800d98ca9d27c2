#include "topopt/search/descent.hpp"

#include <algorithm>
#include <utility>

#include "topopt/search/tuning.hpp"
#include "topopt_deflate/deflation/optimizer.hpp"

namespace topopt_deflate::topopt {
namespace {

std::span<const double> recent(const Vector& values) {
  return std::span(values).last(std::min(tuning::level_window, values.size()));
}

double move_limit_for(const StageParameters& parameters, bool has_limits) {
  if (parameters.stiffness_power > 0)
    return std::min(tuning::limited_move, tuning::blind_reach / (parameters.beta + 1));
  return has_limits ? tuning::limited_move : tuning::move_limit;
}

/// Each process has a copy of y, and all copies move alike. y is their mean, so each has a share of its gradient.
void share_slack(deflation::Function& constraint, int copies) {
  constraint = [of_one = std::move(constraint), copies](std::span<const double> z, std::span<double> gradient) {
    const double value = of_one(z, gradient);
    gradient.back() /= copies;
    return value;
  };
}

}  // namespace

double Path::gain() const {
  double least = HUGE_VAL;
  for (std::size_t k = steps() - recent(costs).size(); k < steps(); ++k)
    least = std::min(least, costs[k] * (1 + excesses[k]));
  return 1 - least / (costs.front() * (1 + excesses.front()));
}

bool Path::level(double tolerance) const {
  const auto [low, high] = std::ranges::minmax(recent(costs));
  return steps() >= tuning::least_steps && high - low < tolerance * high;
}

bool Path::roughly_feasible() const {
  return std::max(volume_excess, deflation_excess) < tuning::stage_feasibility &&
         excesses.back() <= tuning::settled_excess;
}

bool Path::is_stalled() const {
  if (steps() < 2 * tuning::stalled_steps) return false;
  const double lately = std::ranges::min(std::span(excesses).last(tuning::stalled_steps));
  const double before = std::ranges::min(std::span(excesses).first(steps() - tuning::stalled_steps));
  return lately > limit_tolerance && lately > (1 - tuning::stalled_gain) * before;
}

bool Path::circles(double tolerance) const {
  if (steps() < 2 * tuning::circling_steps || !roughly_feasible()) return false;
  const double lately = std::ranges::min(std::span(costs).last(tuning::circling_steps));
  return lately > (1 - tolerance) * std::ranges::min(std::span(costs).first(steps() - tuning::circling_steps));
}

Descent::Descent(Evaluator& evaluator, const Settings& settings, const Stage& stage, const StageTask& task, int steps,
                 StageResult& result, const OnStep& on_step)
    : x(task.x),
      steps_left(steps),
      evaluator_(evaluator),
      known_(task.known),
      deflation_(known_.empty() ? deflation::Deflation() : settings.deflation),
      result_(result),
      on_step_(on_step),
      has_limits_(!settings.formulation.limits.empty()) {
  deflation_.radius = task.radius_scale * stage.radius;
  pose(stage.parameters);
}

void Descent::pose(const StageParameters& parameters) {
  parameters_ = parameters;
  problem_ = {};  // so that two sets of bounds never take up memory at once
  problem_ = evaluator_.problem(parameters);
  limit_count_ = problem_.inequalities.size();
  if (known_.empty()) return;
  problem_ = deflate(std::move(problem_), x.size(), evaluator_.distances(known_), known_.size(), deflation_);
  if (deflation_.form == deflation::Form::slack)
    share_slack(problem_.inequalities.back(), evaluator_.processes().size());
}

bool Descent::optimize(Pace pace, const std::function<bool()>& done, double move_share) {
  if (steps_left <= 0) return false;
  path_ = {};
  Vector fines(limit_count_, tuning::limit_fine);
  fines[0] = 0;  // the volume is all but linear
  const deflation::Optimizer optimizer = deflation::mma({
      .variant = deflation::MmaVariant::plain,
      .max_steps = steps_left - 1,
      .step_tolerance = 0,
      .feasibility_tolerance = volume_tolerance,
      .first_asymptote =
          std::min(tuning::widest_asymptote,
                   (result_.last ? tuning::last_asymptote : tuning::early_asymptote) / (parameters_.beta + 1)),
      .move_limit = move_share * move_limit_for(parameters_, has_limits_),
      .momentum = pace == Pace::with_momentum && !has_limits_ ? tuning::momentum : 0,
      .team = evaluator_.analyser().team(),
      .setback = parameters_.stiffness_power > 0 ? tuning::blind_setback : tuning::setback,
      .fines = std::move(fines),
  });
  const std::size_t length = x.size();
  Vector start = deflated_start(std::exchange(x, {}), deflation_);
  if (slack_) start.back() = *slack_;
  bool taken_back = false;
  deflation::Result result = optimizer(problem_, start, [&](const deflation::Iterate& at) {
    start = Vector();  // MMA has its own copy by now
    taken_back = at.taken_back;
    if (taken_back) {
      repeat_step();
      return deflation::Flow::proceed;
    }
    count_step();
    path_.costs.push_back(evaluator_.merit());
    path_.objective = evaluator_.objective();
    path_.volume_excess = at.constraints[0];
    path_.excesses.push_back(evaluator_.excess());
    evaluator_.calibrate();
    if (at.constraints.size() > limit_count_)
      path_.deflation_excess = std::ranges::max(at.constraints.subspan(limit_count_));
    path_.touched_deflation = path_.touched_deflation || path_.deflation_excess > -tuning::inactive_margin;
    return done() || path_.is_stalled() ? deflation::Flow::stop : deflation::Flow::proceed;
  });
  if (result.termination == deflation::Termination::not_finite) throw fem::SolverError(result.message);
  if (result.x.size() > length) slack_ = result.x.back();
  result.x.resize(length);
  x = std::move(result.x);
  if (taken_back) try_out(parameters_);  // the evaluator still has the trial
  return !path_.is_stalled() && (result.termination == deflation::Termination::stopped ||
                                 result.termination == deflation::Termination::converged);
}

double Descent::try_out(const StageParameters& parameters) { return evaluator_.evaluate(x, parameters); }

bool Descent::feasible() const {
  // The constraint is in units of distance. This much over it raises the sum by half of its tolerance.
  const double allowed = tuning::deflation_tolerance / (2 * deflation_.power) *
                         std::pow(deflation_.ymax, -1 / deflation_.power) / deflation_.unit();
  return path_.volume_excess <= volume_tolerance && path_.excesses.back() <= tuning::settled_excess &&
         path_.deflation_excess <= allowed;
}

void Descent::count_step() {
  count({result_.attempt, result_.stage, parameters_.beta, parameters_.penal, evaluator_.analyser().compliance(),
         evaluator_.analyser().volume_fraction(), has_limits_ ? std::optional(evaluator_.excess()) : std::nullopt,
         evaluator_.analyser().solver_fell_back()});
}

void Descent::repeat_step() { count(result_.effort.steps.back()); }

void Descent::count(Step step) {
  --steps_left;
  result_.effort.steps.push_back(step);
  if (on_step_ && !on_step_(step)) throw Interrupted{};
}

}  // namespace topopt_deflate::topopt
