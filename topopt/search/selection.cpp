#include "topopt/search/selection.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>
#include <utility>

#include "topopt/search/tuning.hpp"
#include "topopt/search/verdict.hpp"

namespace topopt_deflate::topopt {
namespace {

bool breaks_a_rule(const Design& design) { return design.part && design.part->breaches.any(); }

/// The better try has the lower rank. An unsound one counts as it would be made, and an infeasible one by how near it
/// comes to its limits.
auto rank(const Design& design, const Goal& goal, const Softness& softness) {
  const double plain = goal.cost(design.analysis);
  double cost = plain * (design.blemishes > 0 ? 1 + tuning::serious_loss : 1);
  if (design.status != Status::local_optimum) cost *= tuning::worth_of_an_optimum;
  if (design.status == Status::unsound && design.part)
    cost = std::max(cost, plain * softening(*design.part, design.analysis.compliance, softness));
  const double missed = design.status == Status::infeasible ? goal.greatest_excess(design.analysis.limited) : 0;
  return std::tuple(design.status == Status::infeasible, missed, design.status == Status::unsound,
                    breaks_a_rule(design), cost);
}

}  // namespace

void add_effort(Effort& effort, const Effort& more) {
  effort.steps.insert(effort.steps.end(), more.steps.begin(), more.steps.end());
  effort.seconds += more.seconds;
}

Selection::Selection(const DesignSpace& space, const Settings& settings, const Observer& observer)
    : space_(space),
      settings_(settings),
      observer_(observer),
      goal_(settings),
      tries_(settings.max_steps ? 1 : settings.retries + 1),
      tries_left_(tries_),
      least_cost_(std::numeric_limits<double>::infinity()) {}

void Selection::inherit(Design design, std::span<const float> snapshot) {
  design.radius = settings_.deflation.radius;
  compare_with(design);
  judge(design);
  if (design.status != Status::infeasible) least_cost_ = std::min(least_cost_, goal_.cost(design.analysis));
  effort_ = std::move(design.effort);
  accept({std::move(design), snapshot});
  ++inherited_;
}

bool Selection::judge(Design& design) const {
  // A design that the user cut short is expected to be grey, and its status says more than `unsound` would.
  const bool cut_short = settings_.max_steps && design.status == Status::not_converged;
  const double over_best = best_attempt_ ? goal_.cost(design.analysis) / *best_attempt_ : 1;
  if (!is_sound(design, over_best, settings_.formulation) && design.status != Status::infeasible && !cut_short)
    design.status = Status::unsound;
  const std::vector<std::string> before =
      std::exchange(design.warnings, warnings_for(design, over_best, settings_.formulation));
  return design.warnings != before;
}

void Selection::compare_with(const Design& attempt) {
  const double cost = goal_.cost(attempt.analysis);
  if (!settings_.radius_is_automatic() || !goal_.keeps_limits(attempt.analysis) ||
      (best_attempt_ && *best_attempt_ <= cost))
    return;
  best_attempt_ = cost;
  if (best_try_) judge(best_try_->design);
  for (Candidate& earlier : designs_) {
    if (judge(earlier.design) && observer_.on_revision) observer_.on_revision(earlier.design);
  }
}

void Selection::consider(StageResult attempt, std::span<const float> snapshot) {
  add_effort(effort_, attempt.effort);
  Candidate candidate{.design = Design(), .snapshot = snapshot};
  candidate.design.attempt = attempt.attempt;
  candidate.design.analysis = std::move(attempt.analysis);
  candidate.design.status = attempt.status;
  candidate.design.blemishes = attempt.blemishes;
  candidate.design.part = std::move(attempt.part);
  candidate.design.radius = attempt.radius_scale * settings_.deflation.radius;
  if (!feasible(candidate)) candidate.design.status = Status::infeasible;
  ++(candidate.design.blemishes > 0 ? blemished_attempts_ : clean_attempts_);
  compare_with(candidate.design);
  judge(candidate.design);
  if (!outside_band(candidate.design)) {
    if (candidate.design.status == Status::local_optimum)
      tries_left_ = std::min(tries_left_, tuning::tries_after_flaw + 1);
    const Softness& softness = settings_.formulation.softness;
    if (!best_try_ || rank(candidate.design, goal_, softness) < rank(best_try_->design, goal_, softness))
      best_try_ = std::move(candidate);
  }
  analyses_of_tries_ += attempt.effort.steps.size();
  const bool success = best_try_ && best_try_->design.status == Status::local_optimum && !is_dear(best_try_->design) &&
                       !breaks_a_rule(best_try_->design) &&
                       (best_try_->design.blemishes == 0 || !blemish_is_worth_a_try());
  const double missed = designs_.empty() && best_try_ ? goal_.greatest_excess(best_try_->design.analysis.limited) : 0;
  const bool tried_enough =
      missed > tuning::hopeless_excess && blemished_attempts_ + clean_attempts_ >= tuning::tries_at_unmet_limits;
  if (--tries_left_ > 0 && !success && !tried_enough) return;

  exhausted_ = !best_try_ || (best_try_->design.status == Status::infeasible && tries_ > 1 && !designs_.empty());
  if (exhausted_) return;
  tries_left_ = success || settings_.within ? tries_ : std::min(tries_, tuning::tries_after_failure);
  Candidate chosen = std::move(*best_try_);
  best_try_.reset();
  analyses_of_tries_ = 0;
  if (chosen.design.status != Status::infeasible) {
    least_cost_ = std::min(least_cost_, goal_.cost(chosen.design.analysis));
  }
  const Effort own = std::exchange(effort_, {});
  withdraw_outside_band();
  add_effort(effort_, own);
  accept(std::move(chosen));
  exhausted_ = missed > limit_tolerance && settings_.iters > 0 && tries_ > 1;
}

Vector Selection::distances_from(std::span<const float> snapshot) const {
  std::vector<std::span<const float>> known = avoided_designs(settings_);
  for (const Candidate& earlier : designs_) known.push_back(earlier.snapshot);
  const Vector field(snapshot.begin(), snapshot.end());
  return space_.distances(std::move(known))(field).values;
}

bool Selection::blemish_is_worth_a_try() const {
  return analyses_of_tries_ < tuning::analyses_for_a_blemish &&
         blemished_attempts_ <= tuning::tries_after_flaw * (clean_attempts_ + 1);
}

bool Selection::is_dear(const Design& design) const {
  return settings_.radius_is_automatic() && goal_.cost(design.analysis) > much_softer * least_cost_;
}

bool Selection::feasible(const Candidate& candidate) const {
  deflation::Deflation deflation = settings_.deflation;
  deflation.radius = candidate.design.radius;
  return goal_.keeps_limits(candidate.design.analysis) &&
         deflation.value(distances_from(candidate.snapshot)) <= (1 + tuning::deflation_tolerance) * deflation.ymax;
}

bool Selection::outside_band(const Design& design) const {
  return settings_.within && goal_.cost(design.analysis) > goal_.worse_by(*settings_.within / 100, least_cost_);
}

/// The designs after the first that falls out move up, and inherit the effort of those that fell out before them.
void Selection::withdraw_outside_band() {
  const auto first = std::find_if(designs_.begin() + inherited_, designs_.end(),
                                  [&](const Candidate& c) { return outside_band(c.design); });
  std::vector<Candidate> later(std::make_move_iterator(first), std::make_move_iterator(designs_.end()));
  designs_.erase(first, designs_.end());
  for (Candidate& candidate : later) {
    add_effort(effort_, candidate.design.effort);
    if (!outside_band(candidate.design)) accept(std::move(candidate));
  }
}

void Selection::accept(Candidate candidate) {
  Design& design = candidate.design;
  design.index = static_cast<int>(designs_.size());
  design.nearest_distance.reset();
  if (const Vector distances = distances_from(candidate.snapshot); !distances.empty())
    design.nearest_distance = std::ranges::min(distances);
  design.effort = std::exchange(effort_, {});
  if (observer_.on_design) observer_.on_design(design);
  if (!settings_.within) {
    design.analysis.variables = Vector();
    design.analysis.density = Vector();
    design.analysis.displacements.clear();
    design.effort = {};
  }
  designs_.push_back(std::move(candidate));
}

int Selection::attempts_needed() const {
  if (exhausted_) return 0;
  const int designs_left = std::max(0, settings_.iters + 1 - static_cast<int>(designs_.size()));
  return tries_ == 1 && !settings_.within ? designs_left : std::min(designs_left, tries_left_);
}

SearchSummary Selection::summary() const { return {exhausted_ ? Ending::exhausted : Ending::complete, effort_}; }

}  // namespace topopt_deflate::topopt
