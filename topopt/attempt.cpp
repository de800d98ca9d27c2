#include "topopt/attempt.hpp"

#include <algorithm>
#include <chrono>
#include <limits>
#include <numeric>
#include <utility>

#include "topopt/blemishes.hpp"
#include "topopt/part.hpp"
#include "topopt/repair.hpp"
#include "topopt/verdict.hpp"

namespace topopt_deflate::topopt {
namespace {

// A design is settled if a fresh optimizer gains under 0.5 % in 60 steps, and moves it by less than half the radius.
// The limits here leave a margin, since another implementation of that test will not take quite the same path.
constexpr std::size_t probe_steps = 60;
constexpr double settled_gain = 0.003;
constexpr double repaired_gain = 0.004;  // a repaired design regains what the repair cost
constexpr double settled_drift = 0.35;
constexpr std::size_t steps_to_get_going = 20;  // after a repair or a failed probe, a level path means nothing before

// Holes are mended a little above the size of a pinhole, since they may still shrink. Sizes are in squares of rmin.
constexpr double mended_hole = 1.5;
constexpr double reported_hole = 1.15;
// Over beta, the share by which clearing away scraps may raise the compliance: a sharp design hardly adapts.
constexpr double bearable_loss = 1.5;
constexpr double spare_volume = 0.03;  // the share that thickening may add; to win back more would thin other members
constexpr int most_mendings = 2;       // after the last stage has converged
constexpr int most_repairs = 2;

// A change of stage that multiplies the compliance by this much has cut a member. Sharpening grey alone stays below it.
constexpr double ruinous_change = 10;
constexpr int most_halvings = 3;
constexpr int steps_between = 12;

// A stage that makes the radius shrink to this share or less has been spoilt by it, and is run again.
constexpr double spoiling_shrinkage = 0.86;

/// A design that converges forgets an iterative solver's errors. One that is cut short has them magnified by each step
/// and by the sharp projection, so its path needs more digits to come out alike on every solver. On a long path no
/// digits help, and a closing analysis leads to no step.
double solver_tolerance(const Settings& settings, bool closing) {
  constexpr int short_path = 40;
  return settings.max_steps && *settings.max_steps <= short_path && !closing ? 1e-12 : 1e-6;
}

/// One stage of one attempt.
class StageRun {
 public:
  StageRun(const Problem& problem, const DesignSpace& space, Evaluator& evaluator, const Settings& settings,
           const Stage& stage, Descent& descent, StageResult& result)
      : problem_(problem),
        space_(space),
        evaluator_(evaluator),
        settings_(settings),
        stage_(stage),
        descent_(descent),
        path_(descent.path()),
        x_(descent.x),
        result_(result) {}

  /// Comes from the sharpness of the stage before, at which the design had this compliance. Where the whole change is
  /// ruinous, it is taken back, and the design first adapts to half of it.
  void arrive_from(Sharpness before, double compliance) {
    for (int halvings = 0; halvings < most_halvings && descent_.steps_left > 3 * steps_between; ++halvings) {
      if (descent_.try_out(stage_.sharpness) <= ruinous_change * compliance) break;
      before.beta = std::midpoint(before.beta, stage_.sharpness.beta);
      before.penal = std::midpoint(before.penal, stage_.sharpness.penal);
      before.compared_beta = stage_.sharpness.compared_beta;
      descent_.pose(before);
      descent_.optimize(Pace::with_momentum, [&] { return path_.steps() >= steps_between; });
      compliance = path_.compliances.back();
      descent_.steps_left += settings_.max_steps ? 0 : steps_between;
      descent_.pose(stage_.sharpness);
    }
  }

  void pass_through() {
    if (descent_.steps_left > 0) {
      seat_loads();
      mend();
      descent_.optimize(Pace::with_momentum, [&] { return path_.roughly_feasible() && path_.level(stage_.tolerance); });
    } else {
      evaluator_.set_variables(x_, stage_.sharpness);
    }
    result_.snapshot = evaluator_.snapshot();
    result_.analysis.variables = std::move(x_);
    if (!path_.compliances.empty()) result_.analysis.compliance = path_.compliances.back();
  }

  void finish() {
    const bool eroded = stage_.sharpness.erosion > 0;
    if (descent_.steps_left <= (eroded ? 2 : 1)) {
      evaluator_.restore_volume(x_, stage_.sharpness);
      keep_as_made();
    } else if (eroded) {
      --descent_.steps_left;
      settle();
      x_ = std::move(result_.analysis.variables);
      keep_as_made();
    } else {
      settle();
    }
    if (std::holds_alternative<fem::Truss>(problem_.model.geometry)) return;
    result_.part = evaluator_.judge_part(result_.analysis.density);
    for (int repairs = 0; repairs < most_repairs && stage_.mends && !eroded && !is_sound_now() && repair();) ++repairs;
  }

 private:
  /// A light load is cheapest to carry on grey, which is not made. So an element at each loaded node is held.
  void seat_loads() {
    if (!stage_.seats_loads) return;
    evaluator_.set_variables(x_, stage_.sharpness);
    evaluator_.hold({.inside = load_seats(problem_, space_.portion, evaluator_.density())});
  }

  /// Returns false if the steps run out first.
  bool converge(std::size_t least_steps = 0) {
    return descent_.optimize(Pace::with_momentum, [&] {
      return path_.steps() >= least_steps && descent_.feasible() && path_.level(stage_.tolerance);
    });
  }

  /// Converges, and then probes from that point. The point is kept if the probe finds nothing better; otherwise the
  /// design goes on to the next such point.
  void settle() {
    seat_loads();
    mend();
    bool at_rest = converge();
    for (int mendings = 0; at_rest && descent_.steps_left > 0;) {
      if (mendings < most_mendings && mend_and_converge()) {
        ++mendings;
        continue;
      }
      keep_design();
      if (stands_probe(settled_gain)) return;
      at_rest = converge(steps_to_get_going);
    }
    keep_design();
  }

  /// Runs a fresh optimizer from the design that was kept, and sets its status if that stays put. The asymptotes close
  /// in along a path, so a level one may only mean that the optimizer has stopped trying.
  bool stands_probe(double gain) {
    const bool ended =
        descent_.optimize(Pace::plain, [&] { return path_.gain() > gain || path_.steps() >= probe_steps; });
    if (!ended || descent_.steps_left <= 0 || path_.gain() > gain) return false;
    const double radius = descent_.radius();
    if (radius > 0 && evaluator_.density_distance(result_.analysis.density) > settled_drift * radius) return false;
    result_.status = path_.touched_deflation ? Status::on_boundary : Status::local_optimum;
    return true;
  }

  [[nodiscard]] bool is_sound_now() const {
    return result_.part && is_sound(*result_.part, result_.analysis.compliance);
  }

  /// Holds the design to a sound part near its own, converges, and lets go for the probe. Returns false if the steps do
  /// not suffice, and the design then stays as it was.
  bool repair() {
    if (std::cmp_less_equal(descent_.steps_left, probe_steps)) return false;
    x_ = result_.analysis.variables;
    evaluator_.hold(plan_repair(problem_, space_.portion, evaluator_, result_.analysis, [&] {
      descent_.repeat_step();
      return descent_.steps_left > 0;
    }));
    if (!converge(steps_to_get_going)) return false;
    keep_design();
    result_.part = evaluator_.judge_part(result_.analysis.density);
    result_.status = Status::not_converged;
    if (is_sound_now()) {
      seat_loads();
      stands_probe(repaired_gain);
    }
    return true;
  }

  /// The path may have been that of the eroded design, but the results describe the one that would be made.
  void keep_as_made() {
    descent_.try_out({stage_.sharpness.beta, stage_.sharpness.penal});
    descent_.count_step();
    keep_design();
  }

  void keep_design() {
    if (stage_.mends) {
      const Blemishes found = blemishes(reported_hole);
      result_.blemishes = found.count - (hairlines_carry_load_ ? found.hairlines : 0);
    }
    result_.analysis = evaluator_.analysis(x_);
    result_.snapshot = evaluator_.snapshot();
  }

  [[nodiscard]] Blemishes blemishes(double hole_factor) const {
    return find_blemishes(problem_, settings_.rmin, evaluator_.density(), hole_factor, evaluator_.cluster());
  }

  /// Fills pinholes and clears away scraps. If the structure needs the scraps, that is taken back, and they are
  /// thickened instead, where there is material for it. Returns whether the design has changed.
  bool mend() {
    if (!stage_.mends || descent_.steps_left < 3) return false;
    evaluator_.set_variables(x_, stage_.sharpness);
    const Blemishes found = blemishes(mended_hole);
    for (const std::size_t cell : found.to_fill) x_[cell] = space_.upper[cell];
    const bool filled = anywhere(evaluator_.cluster(), !found.to_fill.empty());
    if (hairlines_carry_load_ || !anywhere(evaluator_.cluster(), !found.to_clear.empty())) return filled;
    const Vector before = x_;
    const double limit = (1 + bearable_loss / stage_.sharpness.beta) * descent_.try_out(stage_.sharpness);
    const double volume = evaluator_.volume_fraction();
    descent_.count_step();
    for (const std::size_t cell : found.to_clear) x_[cell] = space_.lower[cell];
    if (descent_.try_out(stage_.sharpness) <= limit) {
      descent_.count_step();
      return true;
    }
    descent_.repeat_step();
    hairlines_carry_load_ = true;
    for (const std::size_t cell : found.to_clear) x_[cell] = std::min(std::max(0.5, before[cell]), space_.upper[cell]);
    evaluator_.set_variables(x_, stage_.sharpness);
    if (evaluator_.volume_fraction() <= (1 + spare_volume) * volume) return true;
    x_ = before;
    return filled;
  }

  /// Mends a design that has converged, and converges again. That is taken back if it fails or costs much. Returns
  /// whether it was kept; either way the evaluator is left with the design.
  bool mend_and_converge() {
    const Vector before = x_;
    const double compliance = evaluator_.compliance();
    const int steps_before = descent_.steps_left;
    if (mend() && converge() && evaluator_.compliance() <= (1 + serious_loss) * compliance) return true;
    x_ = before;
    if (descent_.steps_left != steps_before) descent_.try_out(stage_.sharpness);
    return false;
  }

  const Problem& problem_;
  const DesignSpace& space_;
  Evaluator& evaluator_;
  const Settings& settings_;
  const Stage& stage_;
  Descent& descent_;
  const Path& path_;
  Vector& x_;
  StageResult& result_;
  bool hairlines_carry_load_ = false;
};

}  // namespace

StageRunner::StageRunner(const Problem& problem, const DesignSpace& space, const Settings& settings,
                         const Schedule& schedule, int threads)
    : problem_(problem),
      space_(space),
      settings_(settings),
      schedule_(schedule),
      evaluator_(problem, space, settings, threads) {}

StageResult StageRunner::run(StageTask task, const std::function<bool(const Step&)>& on_step) {
  const auto started = std::chrono::steady_clock::now();
  const Stage& stage = schedule_.stages[task.stage];
  StageResult result{.attempt = task.attempt, .stage = task.stage, .last = &stage == &schedule_.stages.back()};
  // One analysis is kept back, so that a design that is cut short is still described under the final settings.
  const int steps_left =
      settings_.max_steps.value_or(std::numeric_limits<int>::max()) - task.steps_before - (result.last ? 0 : 1);

  do {
    result.radius_scale = task.radius_scale;
    // Any thread may take any stage, and a search may resume at any.
    evaluator_.restart(stage.coarse.get(), solver_tolerance(settings_, result.last && steps_left <= 2));
    Descent descent(evaluator_, settings_, stage, task, std::min(stage.max_steps, steps_left), result, on_step);
    StageRun run(problem_, space_, evaluator_, settings_, stage, descent, result);
    if (task.compliance_before) run.arrive_from(schedule_.stages[task.stage - 1].sharpness, *task.compliance_before);
    result.last ? run.finish() : run.pass_through();
    task.radius_scale =
        schedule_.shrunk_scale(task.radius_scale, task.stage, result.analysis.compliance / task.least_compliance);
  } while (!result.last && task.radius_scale < spoiling_shrinkage * result.radius_scale);
  if (task.compliance_limit && result.analysis.compliance > *task.compliance_limit) result.last = true;
  result.effort.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
  return result;
}

Snapshot StageRunner::examine(Design& design) {
  evaluator_.restart(nullptr, solver_tolerance(settings_, true));
  if (!std::holds_alternative<fem::Truss>(problem_.model.geometry))
    design.part = evaluator_.judge_part(design.analysis.density);
  evaluator_.set_variables(design.analysis.variables, schedule_.stages.back().sharpness);
  return evaluator_.snapshot();
}

}  // namespace topopt_deflate::topopt
