#include "topopt/selection.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>
#include <utility>

#include "topopt/verdict.hpp"

namespace topopt_deflate::topopt {
namespace {

/// After a design for which every try failed, the next is unlikely to fare better.
constexpr int tries_after_failure = 2;

/// Flaws that come back this often belong to the problem, such as a grid too coarse for its members.
constexpr int tries_after_flaw = 2;

/// A blemish is only a matter of looks, and worth about two tries of the usual length.
constexpr std::size_t analyses_for_a_blemish = 550;

/// How much softer a local optimum may be than a sound try that is none, and still be preferred.
constexpr double worth_of_an_optimum = 1.15;

/// The better try has the lower rank.
auto rank(const Design& design) {
  double compliance = design.analysis.compliance * (design.blemishes > 0 ? 1 + serious_loss : 1);
  if (design.status != Status::local_optimum) compliance *= worth_of_an_optimum;
  if (design.status == Status::unsound && design.part)
    compliance = std::max(compliance, design.part->compliance.value_or(HUGE_VAL));
  return std::tuple(design.status == Status::infeasible, design.status == Status::unsound, compliance);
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
      tries_(settings.max_steps ? 1 : settings.retries + 1),
      tries_left_(tries_),
      least_compliance_(std::numeric_limits<double>::infinity()) {}

void Selection::inherit(Design design, std::span<const float> snapshot) {
  design.radius = settings_.deflation.radius;
  compare_with(design);
  judge(design);
  if (design.status != Status::infeasible) least_compliance_ = std::min(least_compliance_, design.analysis.compliance);
  effort_ = std::move(design.effort);
  accept({std::move(design), snapshot});
  ++inherited_;
}

bool Selection::judge(Design& design) const {
  // A design that the user cut short is expected to be grey, and its status says more than `unsound` would.
  const bool cut_short = settings_.max_steps && design.status == Status::not_converged;
  if (!is_sound(design, stiffest_) && design.status != Status::infeasible && !cut_short)
    design.status = Status::unsound;
  const std::vector<std::string> before = std::exchange(design.warnings, warnings_for(design, stiffest_));
  return design.warnings != before;
}

void Selection::compare_with(const Design& attempt) {
  const double compliance = attempt.analysis.compliance;
  if (!settings_.radius_is_automatic() || !within_volume(attempt) || (stiffest_ && *stiffest_ <= compliance)) return;
  stiffest_ = compliance;
  if (best_try_) judge(best_try_->design);
  for (Candidate& earlier : designs_) {
    if (judge(earlier.design) && observer_.on_revision) observer_.on_revision(earlier.design);
  }
}

void Selection::consider(StageResult attempt, std::span<const float> snapshot) {
  add_effort(effort_, attempt.effort);
  Candidate candidate{{.attempt = attempt.attempt,
                       .analysis = std::move(attempt.analysis),
                       .status = attempt.status,
                       .blemishes = attempt.blemishes,
                       .part = attempt.part,
                       .radius = attempt.radius_scale * settings_.deflation.radius},
                      snapshot};
  if (!feasible(candidate)) candidate.design.status = Status::infeasible;
  ++(candidate.design.blemishes > 0 ? blemished_attempts_ : clean_attempts_);
  compare_with(candidate.design);
  judge(candidate.design);
  if (!outside_band(candidate.design)) {
    if (candidate.design.status == Status::local_optimum) tries_left_ = std::min(tries_left_, tries_after_flaw + 1);
    if (!best_try_ || rank(candidate.design) < rank(best_try_->design)) best_try_ = std::move(candidate);
  }
  analyses_of_tries_ += attempt.effort.steps.size();
  const bool success = best_try_ && best_try_->design.status == Status::local_optimum && !is_dear(best_try_->design) &&
                       (best_try_->design.blemishes == 0 || !blemish_is_worth_a_try());
  if (--tries_left_ > 0 && !success) return;

  exhausted_ = !best_try_ || (best_try_->design.status == Status::infeasible && tries_ > 1 && !designs_.empty());
  if (exhausted_) return;
  tries_left_ = success || settings_.within ? tries_ : std::min(tries_, tries_after_failure);
  Candidate chosen = std::move(*best_try_);
  best_try_.reset();
  analyses_of_tries_ = 0;
  if (chosen.design.status != Status::infeasible) {
    least_compliance_ = std::min(least_compliance_, chosen.design.analysis.compliance);
  }
  const Effort own = std::exchange(effort_, {});
  withdraw_outside_band();
  add_effort(effort_, own);
  accept(std::move(chosen));
}

Vector Selection::distances_from(std::span<const float> snapshot) const {
  std::vector<std::span<const float>> known;
  known.reserve(designs_.size());
  for (const Candidate& earlier : designs_) known.push_back(earlier.snapshot);
  const Vector field(snapshot.begin(), snapshot.end());
  return space_.distances(std::move(known))(field).values;
}

bool Selection::blemish_is_worth_a_try() const {
  return analyses_of_tries_ < analyses_for_a_blemish && blemished_attempts_ <= tries_after_flaw * (clean_attempts_ + 1);
}

bool Selection::is_dear(const Design& design) const {
  return settings_.radius_is_automatic() && design.analysis.compliance > much_softer * least_compliance_;
}

bool Selection::within_volume(const Design& design) const {
  return design.analysis.volume_fraction <= (1 + volume_tolerance) * settings_.volfrac;
}

bool Selection::feasible(const Candidate& candidate) const {
  deflation::Deflation deflation = settings_.deflation;
  deflation.radius = candidate.design.radius;
  return within_volume(candidate.design) &&
         deflation.value(distances_from(candidate.snapshot)) <= (1 + deflation_tolerance) * deflation.ymax;
}

bool Selection::outside_band(const Design& design) const {
  return settings_.within && design.analysis.compliance > (1 + *settings_.within / 100) * least_compliance_;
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
  if (!designs_.empty()) design.nearest_distance = std::ranges::min(distances_from(candidate.snapshot));
  design.effort = std::exchange(effort_, {});
  if (observer_.on_design) observer_.on_design(design);
  if (!settings_.within) {
    design.analysis = {.compliance = design.analysis.compliance, .volume_fraction = design.analysis.volume_fraction};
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
