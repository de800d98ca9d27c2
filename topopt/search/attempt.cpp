#include "topopt/search/attempt.hpp"

#include <algorithm>
#include <chrono>
#include <limits>
#include <numeric>
#include <utility>

#include "topopt/search/repair.hpp"
#include "topopt/search/tuning.hpp"
#include "topopt/search/verdict.hpp"
#include "topopt/shape/blemishes.hpp"
#include "topopt/shape/idle_material.hpp"
#include "topopt/shape/part.hpp"

namespace topopt_deflate::topopt {
namespace {

/// A closing analysis leads to no step.
double tolerance_for(const Settings& settings, bool closing) {
  const bool is_short = settings.max_steps && *settings.max_steps <= tuning::short_path && !closing;
  return is_short ? tuning::short_path_solver_tolerance : tuning::solver_tolerance;
}

/// One stage of one attempt.
class StageRun {
 public:
  StageRun(const Problem& problem, const DesignSpace& space, Evaluator& evaluator, const Settings& settings,
           const Stage& stage, Descent& descent, StageResult& result)
      : problem_(problem),
        space_(space),
        evaluator_(evaluator),
        analyser_(evaluator.analyser()),
        settings_(settings),
        stage_(stage),
        descent_(descent),
        path_(descent.path()),
        x_(descent.x),
        result_(result) {}

  /// Comes from the parameters of the stage before, with which the design had this cost. Where the whole change is
  /// ruinous, it is taken back, and the design first adapts to half of it.
  void arrive_from(StageParameters before, double cost) {
    for (int halvings = 0; halvings < tuning::most_halvings && descent_.steps_left > 3 * tuning::steps_between;
         ++halvings) {
      if (descent_.try_out(stage_.parameters) <= tuning::ruinous_change * cost) break;
      before.beta = std::midpoint(before.beta, stage_.parameters.beta);
      before.penal = std::midpoint(before.penal, stage_.parameters.penal);
      before.compared_beta = stage_.parameters.compared_beta;
      descent_.pose(before);
      descent_.optimize(Pace::with_momentum, [&] { return path_.steps() >= tuning::steps_between; });
      cost = path_.costs.back();
      descent_.steps_left += settings_.max_steps ? 0 : tuning::steps_between;
      descent_.pose(stage_.parameters);
    }
  }

  void pass_through() {
    if (descent_.steps_left > 0) {
      seat_loads();
      mend();
      descent_.optimize(Pace::with_momentum, [&] { return path_.roughly_feasible() && path_.level(stage_.tolerance); });
    } else {
      evaluator_.set_variables(x_, stage_.parameters);
    }
    result_.snapshot = evaluator_.snapshot();
    result_.analysis.variables = std::move(x_);
    if (path_.steps() == 0) return;
    result_.analysis.compliance = result_.effort.steps.back().compliance;
    if (!settings_.formulation.objective) return;
    result_.analysis.objective = path_.objective;
    result_.analysis.volume_fraction = result_.effort.steps.back().volume_fraction;
  }

  void finish() {
    const bool eroded = stage_.parameters.erosion > 0;
    if (descent_.steps_left <= (eroded ? 2 : 1)) {
      evaluator_.restore_volume(x_, stage_.parameters);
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
    result_.part = analyser_.judge_part(result_.analysis.density);
    for (int repairs = 0; repairs < tuning::most_repairs && stage_.mends && !eroded && !is_sound_now() && repair();)
      ++repairs;
  }

 private:
  /// A light load is cheapest to carry on grey, which is not made. So an element at each loaded node is held.
  void seat_loads() {
    if (!stage_.seats_loads) return;
    evaluator_.set_variables(x_, stage_.parameters);
    evaluator_.hold({.inside = load_seats(problem_, space_.portion, analyser_.density())});
  }

  /// Returns false if the steps run out first.
  bool converge(std::size_t least_steps = 0) {
    const auto converged = [&] {
      return path_.steps() >= least_steps && descent_.feasible() && path_.level(stage_.tolerance);
    };
    const bool has_kinks = settings_.rules.draw || settings_.rules.overhang;
    const auto circles = [&] { return has_kinks && path_.circles(stage_.tolerance); };
    const auto restless = [&] {
      return circles() || (!settings_.formulation.limits.empty() && path_.steps() >= tuning::restless_steps);
    };
    for (double move_share = 1; descent_.optimize(
             Pace::with_momentum, [&] { return converged() || restless(); }, move_share);) {
      if (converged() || !restless()) return true;
      move_share = std::min(move_share / 2, circles() ? tuning::circling_move : 1);
    }
    return false;
  }

  /// Converges, and then probes from that point. The point is kept if the probe finds nothing better; otherwise the
  /// design goes on to the next such point.
  void settle() {
    seat_loads();
    mend();
    bool at_rest = converge();
    for (int mendings = 0; at_rest && descent_.steps_left > 0;) {
      if (mendings < tuning::most_mendings && mend_and_converge()) {
        ++mendings;
        continue;
      }
      keep_design();
      if (stands_probe(settings_.formulation.limits.empty() ? tuning::settled_gain : tuning::limited_gain)) return;
      at_rest = converge(tuning::steps_to_get_going);
    }
    keep_design();
  }

  /// Runs a fresh optimizer from the design that was kept, and sets its status if that stays put. The asymptotes close
  /// in along a path, so a level one may only mean that the optimizer has stopped trying.
  bool stands_probe(double gain) {
    const bool ended =
        descent_.optimize(Pace::plain, [&] { return path_.gain() > gain || path_.steps() >= tuning::probe_steps; });
    if (!ended || descent_.steps_left <= 0 || path_.gain() > gain) return false;
    const double radius = descent_.radius();
    if (radius > 0 && evaluator_.density_distance(result_.analysis.density) > tuning::settled_drift * radius)
      return false;
    result_.status = path_.touched_deflation ? Status::on_boundary : Status::local_optimum;
    return true;
  }

  [[nodiscard]] bool is_sound_now() const {
    return result_.part && is_sound(*result_.part, result_.analysis.compliance, analyser_.softness());
  }

  /// Holds the design to a sound part near its own, converges, and lets go for the probe. Returns false if the steps do
  /// not suffice, and the design then stays as it was.
  bool repair() {
    if (std::cmp_less_equal(descent_.steps_left, tuning::probe_steps)) return false;
    x_ = result_.analysis.variables;
    evaluator_.hold(plan_repair(problem_, space_.portion, analyser_, result_.analysis, [&] {
      descent_.repeat_step();
      return descent_.steps_left > 0;
    }));
    if (!converge(tuning::steps_to_get_going)) return false;
    keep_design();
    result_.part = analyser_.judge_part(result_.analysis.density);
    result_.status = Status::not_converged;
    if (is_sound_now()) {
      seat_loads();
      stands_probe(tuning::repaired_gain);
    }
    return true;
  }

  /// The path may have been that of the eroded design, but the results describe the one that would be made.
  void keep_as_made() {
    descent_.try_out({stage_.parameters.beta, stage_.parameters.penal});
    descent_.count_step();
    keep_design();
  }

  void keep_design() {
    if (stage_.mends) {
      const Blemishes found = blemishes(tuning::reported_hole);
      result_.blemishes = found.count - (hairlines_carry_load_ ? found.hairlines : 0);
    }
    analyser_.make_exact();
    result_.analysis = analyser_.analysis(x_);
    result_.snapshot = evaluator_.snapshot();
    for (const std::size_t j : idle_elements(problem_, analyser_.density(), analyser_.energies()))
      result_.snapshot[j] = 0;
  }

  [[nodiscard]] Blemishes blemishes(double hole_factor) const {
    return find_blemishes(problem_, settings_.rmin, analyser_.density(), hole_factor, evaluator_.processes());
  }

  /// Fills pinholes and clears away scraps. If the structure needs the scraps, that is taken back, and they are
  /// thickened instead, where there is material for it. Returns whether the design has changed.
  bool mend() {
    if (!stage_.mends || descent_.steps_left < 3) return false;
    evaluator_.set_variables(x_, stage_.parameters);
    const Blemishes found = blemishes(tuning::mended_hole);
    for (const std::size_t cell : found.to_fill) x_[cell] = space_.upper(cell);
    const bool filled = anywhere(evaluator_.processes(), !found.to_fill.empty());
    if (hairlines_carry_load_ || !anywhere(evaluator_.processes(), !found.to_clear.empty())) return filled;
    const Vector before = x_;
    const double limit = (1 + tuning::bearable_loss / stage_.parameters.beta) * descent_.try_out(stage_.parameters);
    const double volume = analyser_.volume_fraction();
    descent_.count_step();
    for (const std::size_t cell : found.to_clear) x_[cell] = space_.lower(cell);
    if (descent_.try_out(stage_.parameters) <= limit) {
      descent_.count_step();
      return true;
    }
    descent_.repeat_step();
    hairlines_carry_load_ = true;
    for (const std::size_t cell : found.to_clear) x_[cell] = std::min(std::max(0.5, before[cell]), space_.upper(cell));
    evaluator_.set_variables(x_, stage_.parameters);
    if (analyser_.volume_fraction() <= (1 + tuning::spare_volume) * volume) return true;
    x_ = before;
    return filled;
  }

  /// Mends a design that has converged, and converges again. That is taken back if it fails or costs much. Returns
  /// whether it was kept; either way the evaluator is left with the design.
  bool mend_and_converge() {
    const Vector before = x_;
    const double cost = evaluator_.merit();
    const int steps_before = descent_.steps_left;
    if (mend() && converge() && evaluator_.merit() <= (1 + tuning::serious_loss) * cost) return true;
    x_ = before;
    if (descent_.steps_left != steps_before) descent_.try_out(stage_.parameters);
    return false;
  }

  const Problem& problem_;
  const DesignSpace& space_;
  Evaluator& evaluator_;
  Analyser& analyser_;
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
      goal_(settings),
      evaluator_(problem, space, settings, threads) {}

StageResult StageRunner::run(StageTask task, const std::function<bool(const Step&)>& on_step) {
  const auto started = std::chrono::steady_clock::now();
  Stage stage = schedule_.stages[task.stage];
  StageResult result{
      .attempt = task.attempt, .stage = task.stage, .last = task.stage + 1 == std::ssize(schedule_.stages)};
  // One analysis is kept back, so that a design that is cut short is still described under the final settings.
  const int steps_left =
      settings_.max_steps.value_or(std::numeric_limits<int>::max()) - task.steps_before - (result.last ? 0 : 1);

  if (task.attempt == 0 && task.stage == 0 && schedule_.entry)
    task.x = evaluator_.variables_for(settings_.earlier->start, std::min(settings_.beta, tuning::fitted_beta));
  if (schedule_.passes_by(task.attempt, task.stage)) {
    evaluator_.set_variables(task.x, stage.parameters);
    result.snapshot = evaluator_.snapshot();
    result.analysis.variables = std::move(task.x);
    result.radius_scale = task.radius_scale;
    return result;
  }

  if (stage.parameters.stiffness_power > 0 && schedule_.solid_share > 0) {
    // The mass of solid regions dilutes what thinner members save. At its full power, stiffness would outweigh that.
    evaluator_.set_variables(task.x, stage.parameters);
    stage.parameters.stiffness_power *=
        std::max(tuning::least_designed_share, 1 - schedule_.solid_share / evaluator_.analyser().volume_fraction());
  }

  do {
    result.radius_scale = task.radius_scale;
    // Any thread may take any stage, and a search may resume at any.
    evaluator_.restart(stage.coarse.get(), tolerance_for(settings_, result.last && steps_left <= 2));
    Descent descent(evaluator_, settings_, stage, task, std::min(stage.max_steps, steps_left), result, on_step);
    StageRun run(problem_, space_, evaluator_, settings_, stage, descent, result);
    if (task.cost_before && stage.parameters.stiffness_power == 0)
      run.arrive_from(schedule_.stages[task.stage - 1].parameters, *task.cost_before);
    result.last ? run.finish() : run.pass_through();
    task.radius_scale =
        schedule_.shrunk_scale(task.radius_scale, task.stage, goal_.cost(result.analysis) / task.least_cost);
  } while (!result.last && task.radius_scale < tuning::spoiling_shrinkage * result.radius_scale);
  if (task.cost_limit && goal_.cost(result.analysis) > *task.cost_limit) result.last = true;
  if (result.last) evaluator_.analyser().save_memory();  // for the figures and the files of the design
  result.effort.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
  return result;
}

Snapshot StageRunner::examine(Design& design) {
  evaluator_.restart(nullptr, tolerance_for(settings_, true));
  if (!std::holds_alternative<fem::Truss>(problem_.model.geometry))
    design.part = evaluator_.analyser().judge_part(design.analysis.density);
  evaluator_.set_variables(design.analysis.variables, schedule_.stages.back().parameters);
  return evaluator_.snapshot();
}

}  // namespace topopt_deflate::topopt
