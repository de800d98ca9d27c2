#include "topopt/descent.hpp"

#include <algorithm>
#include <utility>

#include "topopt_deflate/deflation/optimizer.hpp"

namespace topopt_deflate::topopt {
namespace {

constexpr std::size_t window = 5;     // steps over which convergence is judged
constexpr std::size_t min_steps = 9;  // the asymptotes need this long to open up
constexpr double stage_feasibility = 1e-3;
constexpr double inactive_margin = 1e-3;  // of the radius
constexpr double momentum = 0.85;
constexpr double setback = 0.03;  // a step that costs this share more than was foreseen has begun to cut a member

std::span<const double> recent(const Vector& values) { return std::span(values).last(std::min(window, values.size())); }

/// Each process has a copy of y, and all copies move alike. y is their mean, so each has a share of its gradient.
void share_slack(deflation::Function& constraint, int copies) {
  constraint = [of_one = std::move(constraint), copies](std::span<const double> z, std::span<double> gradient) {
    const double value = of_one(z, gradient);
    gradient.back() /= copies;
    return value;
  };
}

}  // namespace

double Path::gain() const { return 1 - std::ranges::min(recent(compliances)) / compliances.front(); }

bool Path::level(double tolerance) const {
  const auto [low, high] = std::ranges::minmax(recent(compliances));
  return steps() >= min_steps && high - low < tolerance * high;
}

bool Path::roughly_feasible() const { return std::max(volume_excess, deflation_excess) < stage_feasibility; }

Descent::Descent(Evaluator& evaluator, const Settings& settings, const Stage& stage, const StageTask& task, int steps,
                 StageResult& result, const OnStep& on_step)
    : x(task.x),
      steps_left(steps),
      evaluator_(evaluator),
      known_(task.known),
      deflation_(known_.empty() ? deflation::Deflation() : settings.deflation),
      result_(result),
      on_step_(on_step) {
  deflation_.radius = task.radius_scale * stage.radius;
  pose(stage.sharpness);
}

void Descent::pose(const Sharpness& sharpness) {
  sharpness_ = sharpness;
  problem_ = evaluator_.problem(sharpness);
  if (known_.empty()) return;
  problem_ = deflate(std::move(problem_), x.size(), evaluator_.distances(known_), known_.size(), deflation_);
  if (deflation_.form == deflation::Form::slack && evaluator_.cluster() != nullptr)
    share_slack(problem_.inequalities.back(), evaluator_.cluster()->size());
}

bool Descent::optimize(Pace pace, const std::function<bool()>& done) {
  if (steps_left <= 0) return false;
  path_ = {};
  const deflation::Optimizer optimizer = deflation::mma({
      .variant = deflation::MmaVariant::plain,
      .max_steps = steps_left - 1,
      .step_tolerance = 0,
      .feasibility_tolerance = volume_tolerance,
      // A sharp projection magnifies every move.
      .first_asymptote = std::min(0.5, (result_.last ? 1 : 1.3) / (sharpness_.beta + 1)),
      .move_limit = 0.2,
      .momentum = pace == Pace::with_momentum ? momentum : 0,
      .team = evaluator_.team(),
      .setback = setback,
  });
  Vector start = deflated_start(x, deflation_);
  if (slack_) start.back() = *slack_;
  bool taken_back = false;
  deflation::Result result = optimizer(problem_, start, [&](const deflation::Iterate& at) {
    taken_back = at.taken_back;
    if (taken_back) {
      repeat_step();
      return deflation::Flow::proceed;
    }
    count_step();
    path_.compliances.push_back(evaluator_.compliance());
    path_.volume_excess = at.constraints[0];
    if (at.constraints.size() > 1) path_.deflation_excess = std::ranges::max(at.constraints.subspan(1));
    path_.touched_deflation = path_.touched_deflation || path_.deflation_excess > -inactive_margin;
    return done() ? deflation::Flow::stop : deflation::Flow::proceed;
  });
  if (result.termination == deflation::Termination::not_finite) throw fem::SolverError(result.message);
  if (result.x.size() > x.size()) slack_ = result.x.back();
  result.x.resize(x.size());
  x = std::move(result.x);
  if (taken_back) try_out(sharpness_);  // the evaluator still has the trial
  return result.termination == deflation::Termination::stopped ||
         result.termination == deflation::Termination::converged;
}

double Descent::try_out(const Sharpness& sharpness) {
  evaluator_.set_variables(x, sharpness);
  return evaluator_.analyze(sharpness.penal);
}

bool Descent::feasible() const {
  // The constraint is in units of distance. This much over it raises the sum by half of its tolerance.
  const double allowed = deflation_tolerance / (2 * deflation_.power) *
                         std::pow(deflation_.ymax, -1 / deflation_.power) / deflation_.unit();
  return path_.volume_excess <= volume_tolerance && path_.deflation_excess <= allowed;
}

void Descent::count_step() {
  count({result_.attempt, result_.stage, sharpness_.beta, sharpness_.penal, evaluator_.compliance(),
         evaluator_.volume_fraction()});
}

void Descent::repeat_step() { count(result_.effort.steps.back()); }

void Descent::count(Step step) {
  --steps_left;
  result_.effort.steps.push_back(step);
  if (on_step_ && !on_step_(step)) throw Interrupted{};
}

}  // namespace topopt_deflate::topopt
