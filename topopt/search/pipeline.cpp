// Stage s of an attempt needs only its own stage s - 1 and stage s of the attempts before it. Workers take whichever
// stage is ready, earliest attempt first, and the results do not depend on who ran what.

#include "topopt/search/pipeline.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <stdexcept>
#include <thread>
#include <utility>

#include "topopt/responses/softness.hpp"
#include "topopt/rules/conflicts.hpp"
#include "topopt/search/selection.hpp"

namespace topopt_deflate::topopt {
namespace {

class Pipeline {
 public:
  Pipeline(const Problem& problem, const Settings& settings, const Observer& observer, const Processes& processes)
      : processes_(processes),
        problem_(problem),
        settings_(settings),
        observer_(observer),
        goal_(settings),
        space_(problem, settings, processes),
        schedule_(make_schedule(problem, settings, processes)),
        selection_(space_, settings, observer) {}

  SearchSummary run() {
    require_earlier_designs_to_fit();
    inherit_designs();
    needed_ = selection_.attempts_needed();
    const auto overlap = static_cast<int>(schedule_.stages.size() - schedule_.stages[0].against);
    // Ranks must keep in step.
    const int workers = processes_.is_distributed()
                            ? 1
                            : std::min({settings_.threads, settings_.designs_at_once, settings_.iters + 1, overlap});
    const int threads_each = useful_threads(problem_, settings_.threads / workers);
    max_in_flight_ = workers == 1 ? 1 : 3 * workers;
    {
      std::vector<std::jthread> others;
      for (int worker = 1; worker < workers; ++worker) others.emplace_back([&] { work_guarded(threads_each); });
      work_guarded(threads_each);
    }
    if (error_) std::rethrow_exception(error_);
    return needed_ > 0 ? SearchSummary{.ending = Ending::interrupted} : selection_.summary();
  }

 private:
  struct Slot {
    std::vector<Snapshot> snapshots;  // one for each stage that is done
    Vector costs;                     // at the end of each of those
    Vector radius_scales;             // likewise
    StageResult latest;               // without its snapshot, and with the effort of all stages so far
    bool running = false;
    bool ended = false;
  };

  void require_earlier_designs_to_fit() const {
    const auto fits = [&](std::span<const float> density) {
      return density.size() == space_.portion.size() &&
             std::ranges::all_of(density, [](float rho) { return rho >= 0 && rho <= 1; });
    };
    if (anywhere(processes_, !std::ranges::all_of(avoided_designs(settings_), fits) ||
                                 (schedule_.entry && !fits(settings_.earlier->start))))
      throw std::invalid_argument("an earlier design needs a density in [0, 1] for each element");
  }

  void inherit_designs() {
    std::optional<StageRunner> runner;
    for (int index = 0; observer_.inherit; ++index) {
      std::optional<Design> design = observer_.inherit(index);
      if (!design) break;
      if (design->analysis.variables.size() != space_.portion.size() ||
          design->analysis.density.size() != space_.portion.size() || std::cmp_less(design->attempt, slots_.size())) {
        throw std::invalid_argument("an inherited design lacks its fields, or has the attempt of another");
      }
      if (!runner) runner.emplace(problem_, space_, settings_, schedule_, useful_threads(problem_, settings_.threads));
      const Snapshot finished = runner->examine(*design);
      const int last_attempt =
          std::max(design->attempt, design->effort.steps.empty() ? 0 : design->effort.steps.back().attempt);
      while (std::ssize(slots_) <= last_attempt) inherit_attempt();
      // Where the stages are lost, the finished design stands for all of them.
      Slot& slot = slots_[design->attempt];
      slot.snapshots.resize(schedule_.stages.size(), finished);
      slot.costs.resize(schedule_.stages.size(), HUGE_VAL);
      slot.radius_scales.resize(schedule_.stages.size(), 1);
      selection_.inherit(*std::move(design), slot.snapshots.back());
    }
    considered_ = slots_.size();
  }

  void inherit_attempt() {
    const auto attempt = static_cast<int>(slots_.size());
    Slot& slot = slots_.emplace_back();
    slot.ended = true;
    for (int stage = 0; stage < std::ssize(schedule_.stages); ++stage) {
      std::optional<StageResult> known = recall(attempt, stage);
      if (!known) break;
      slot.snapshots.push_back(std::move(known->snapshot));
      slot.costs.push_back(goal_.cost(known->analysis));
      slot.radius_scales.push_back(1);
    }
  }

  void work_guarded(int threads) {
    std::exception_ptr error;
    try {
      work(threads);
    } catch (const Interrupted&) {
      // Not an error: `run` sees that attempts are still needed.
    } catch (...) {
      error = std::current_exception();
    }
    const std::lock_guard lock(mutex_);
    if (!error_) error_ = error;
    stopping_ = true;
    changed_.notify_all();
  }

  void work(int threads) {
    StageRunner runner(problem_, space_, settings_, schedule_, threads);
    std::unique_lock lock(mutex_);
    while (needed_ > 0 && !stopping_) {
      if (!selecting_ && considered_ < slots_.size() && slots_[considered_].ended) {
        select(lock);
      } else if (Slot* const slot = next_ready()) {
        run_stage(*slot, runner, lock);
      } else {
        changed_.wait(lock);
      }
    }
  }

  /// Whether every attempt before this one has left its snapshot for the stage, or has been given up.
  [[nodiscard]] bool ready(std::size_t attempt, std::size_t stage) const {
    for (std::size_t a = considered_; a < attempt; ++a) {
      if (!slots_[a].ended && slots_[a].snapshots.size() <= schedule_.stages[stage].against) return false;
    }
    return true;
  }

  Slot* next_ready() {
    for (std::size_t a = considered_; a < slots_.size(); ++a) {
      if (!slots_[a].running && !slots_[a].ended && ready(a, slots_[a].snapshots.size())) return &slots_[a];
    }
    // No attempt is started on speculation, so the count of analyses is the same on any number of threads.
    const auto in_flight = static_cast<int>(slots_.size() - considered_);
    if (in_flight >= std::min(needed_, max_in_flight_) || !ready(slots_.size(), 0)) return nullptr;
    StageResult& start = slots_.emplace_back().latest;
    start.attempt = static_cast<int>(slots_.size()) - 1;
    const bool is_deflated = start.attempt > 0 || !avoided_designs(settings_).empty();
    start.analysis.variables = space_.start(is_deflated ? schedule_.tilt : 0, schedule_.ripple);
    return &slots_.back();
  }

  void run_stage(Slot& slot, StageRunner& runner, std::unique_lock<std::mutex>& lock) {
    StageTask task{slot.latest.attempt,
                   static_cast<int>(slot.snapshots.size()),
                   std::move(slot.latest.analysis.variables),
                   static_cast<int>(slot.latest.effort.steps.size()),
                   {}};
    const Stage& stage = schedule_.stages[task.stage];
    task.radius_scale = schedule_.first_scale;
    task.known = avoided_designs(settings_);
    const bool is_idle = schedule_.passes_by(task.attempt, task.stage);
    if (task.stage > 0) {
      if (std::isfinite(slot.costs.back())) task.cost_before = slot.costs.back();
      task.radius_scale = slot.radius_scales.back();
    }
    Vector rivals;
    std::size_t given_up = 0;
    for (int a = 0; a < task.attempt; ++a) {
      const Slot& earlier = slots_[a];
      if (earlier.snapshots.size() <= stage.against) continue;
      if (std::isfinite(earlier.costs[task.stage])) rivals.push_back(earlier.costs[task.stage]);
      task.radius_scale = std::min(task.radius_scale, earlier.radius_scales[task.stage]);
      // Only from the screening stage on is it sure, on any number of threads, which attempts have been given up.
      if (stage.screens && earlier.ended && earlier.snapshots.size() < schedule_.stages.size()) {
        ++given_up;
      } else {
        task.known.emplace_back(earlier.snapshots[stage.against]);
      }
    }
    // With a limit on the steps, attempts differ by how far they got.
    const bool adapts = settings_.radius_is_automatic() && !settings_.max_steps && !rivals.empty();
    const double least = adapts ? std::ranges::min(rivals) : HUGE_VAL;
    task.least_cost = least;
    if (stage.screens) task.cost_limit = screening_limit(std::move(rivals), given_up);
    slot.running = true;
    lock.unlock();
    StageResult result = recall_or_run(std::move(task), runner);
    lock.lock();
    slot.snapshots.push_back(std::move(result.snapshot));
    slot.costs.push_back(is_idle ? HUGE_VAL : goal_.cost(result.analysis));
    slot.radius_scales.push_back(
        is_idle ? result.radius_scale
                : std::min(room_at_its_volume(result), schedule_.shrunk_scale(result.radius_scale, result.stage,
                                                                              goal_.cost(result.analysis) / least)));
    slot.ended = result.last;
    add_effort(slot.latest.effort, result.effort);
    result.effort = std::move(slot.latest.effort);
    slot.latest = std::move(result);
    slot.running = false;
    changed_.notify_all();
  }

  /// Where the objective sets the volume, the automatic radius is that for the volume at the start. This is the factor
  /// on it for the volume that the first attempt has reached.
  [[nodiscard]] double room_at_its_volume(const StageResult& result) const {
    if (!settings_.formulation.objective || !settings_.radius_is_automatic() || result.attempt > 0) return 1;
    const double share = std::clamp(Volumes(problem_).free_share(result.analysis.volume_fraction), 0.02, 0.98);
    return std::sqrt(share * (1 - share) / (space_.free_share * (1 - space_.free_share)));
  }

  [[nodiscard]] std::optional<StageResult> recall(int attempt, int stage) const {
    std::optional<StageResult> known = observer_.recall ? observer_.recall(attempt, stage) : std::nullopt;
    if (known &&
        (known->attempt != attempt || known->stage != stage || known->snapshot.size() != space_.portion.size()))
      throw std::invalid_argument("a recalled stage belongs to another search");
    return known;
  }

  StageResult recall_or_run(StageTask task, StageRunner& runner) {
    if (std::optional<StageResult> known = recall(task.attempt, task.stage)) return *std::move(known);
    if (task.x.size() != space_.portion.size()) throw std::invalid_argument("a recalled stage lacks its variables");
    StageResult result = runner.run(std::move(task), [this](const Step& step) {
      return !anywhere(processes_, stopping_ || (observer_.on_step && !observer_.on_step(step)));
    });
    if (observer_.on_stage) observer_.on_stage(result);
    return result;
  }

  void select(std::unique_lock<std::mutex>& lock) {
    Slot& slot = slots_[considered_];
    selecting_ = true;
    lock.unlock();
    if (slot.snapshots.size() == schedule_.stages.size()) {
      selection_.consider(std::move(slot.latest), slot.snapshots.back());
    } else {
      selection_.write_off(std::exchange(slot.latest, {}).effort);
    }
    lock.lock();
    selecting_ = false;
    ++considered_;
    needed_ = selection_.attempts_needed();
    changed_.notify_all();
  }

  const Processes& processes_;
  const Problem& problem_;
  const Settings& settings_;
  const Observer& observer_;
  const Goal goal_;
  const DesignSpace space_;
  const Schedule schedule_;
  Selection selection_;  // belongs to the worker that set `selecting_`
  int max_in_flight_ = 1;
  std::atomic<bool> stopping_ = false;

  std::mutex mutex_;  // guards all below
  std::condition_variable changed_;
  std::deque<Slot> slots_;
  std::size_t considered_ = 0;
  int needed_ = 0;
  bool selecting_ = false;
  std::exception_ptr error_;
};

}  // namespace

void require_something_to_carry(const Problem& problem) {
  const auto is_payload = [](const fem::LoadCase& load) { return !load.forces.empty() || load.imposes_motion(); };
  if (problem.model.has_body_loads() && std::ranges::none_of(problem.model.load_cases, is_payload) &&
      std::ranges::count(problem.regions, Fill::solid) == 0) {
    throw std::invalid_argument(
        "the only load is the material's own weight, so the stiffest design has no material at all; add a solid "
        "region, a mass or a force for it to carry");
  }
}

SearchSummary find_designs(const Problem& problem, const Settings& settings, const Observer& observer) {
  return find_designs(problem, settings, observer, lone_process());
}

SearchSummary find_designs(const Problem& problem, const Settings& settings, const Observer& observer,
                           const Processes& processes) {
  validate(problem, settings);
  if (Volumes(problem).free_share(settings.volfrac) <= 0) {
    throw std::invalid_argument("the solid regions alone take up the volume that is allowed");
  }
  require_room_for_rules(problem, settings);
  require_something_to_carry(problem);
  Settings measured = settings;
  measured.formulation = measured_formulation(problem, settings);
  return Pipeline(problem, measured, observer, processes).run();
}

}  // namespace topopt_deflate::topopt
