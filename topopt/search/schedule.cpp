#include "topopt/search/schedule.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "topopt/analysis/coarse_solver.hpp"
#include "topopt/analysis/corner_mesh.hpp"
#include "topopt/search/tuning.hpp"
#include "topopt/shape/mesh_measures.hpp"
#include "topopt/space/symmetry.hpp"

namespace topopt_deflate::topopt {
namespace {

using tuning::Rung;

/// A factor on the radii.
double room_for_designs(const Problem& problem, const Settings& settings) {
  const double sparseness = problem.model.dimension() == 2
                                ? std::clamp(0.5 - Volumes(problem).free_share(starting_volume(problem, settings)), 0.0,
                                             tuning::greatest_sparseness)
                                : 0;
  return (1 + tuning::room_when_sparse * sparseness * sparseness) *
         (find_mirrors(problem, settings.formulation).empty() ? 1 : tuning::room_when_symmetric);
}

/// A factor on the automatic radius, for the elements that the rules have made solid.
double room_under_rules(const Problem& problem, const Settings& settings) {
  const auto spread = [volfrac = starting_volume(problem, settings)](const Volumes& volumes) {
    const double share = std::clamp(volumes.free_share(volfrac), 1e-3, 1 - 1e-3);
    return volumes.free * share * (1 - share);
  };
  return std::sqrt(spread(ruled_volumes(problem, settings.rules)) / spread(Volumes(problem)));
}

/// Where the rules leave no way to thin a web, a grey one is stiffer than any solid beam of its volume. So the search
/// has to be on the eroded design, in which grey carries nothing. Limits cannot be kept on that.
bool invites_grey_webs(const Problem& problem, const Settings& settings) {
  const MakingRules& rules = settings.rules;
  const int free_axes = problem.model.dimension() - (rules.extrude ? 1 : 0);
  const bool is_drawn = rules.draw && rules.draw->axis != rules.extrude;
  return free_axes <= (is_drawn ? 2 : 1) && settings.formulation.limits.empty() &&
         settings.beta >= tuning::first_mended_beta;
}

/// A radius that the user has already raised is not raised as far again: no design could get that far from the others.
double stage_radius(double factor, double radius, double automatic) {
  return std::min(factor * radius, std::max(factor * automatic, tuning::least_overshoot * radius));
}

std::vector<Rung> rungs_for(const Problem& problem, const Settings& settings) {
  if (!settings.continuation) return {};
  if (std::holds_alternative<fem::Truss>(problem.model.geometry))
    return {tuning::truss_ladder.begin(), tuning::truss_ladder.end()};
  if (settings.beta == 0) return {tuning::filtered_ladder.begin(), tuning::filtered_ladder.end()};
  std::vector<Rung> rungs(tuning::projected_ladder.begin(), tuning::projected_ladder.end());
  std::erase_if(rungs, [&](const Rung& rung) { return rung.beta > settings.beta; });
  for (Rung rung = tuning::projected_ladder.back(); 3 * rung.beta < settings.beta;) {
    rung.beta *= 2;
    rungs.push_back(rung);
  }
  return rungs;
}

/// For each rung, the model that its analyses can do with, or null.
std::vector<std::shared_ptr<const fem::Model>> coarse_models(const Problem& problem, const Settings& settings,
                                                             const std::vector<Rung>& rungs,
                                                             const Processes& processes) {
  std::vector<std::shared_ptr<const fem::Model>> models(rungs.size());
  // A coarse model's error in the springs' share of the compliance would swamp that of the design.
  const bool on_soft_springs = settings.formulation.softness.width > 0 && !problem.model.imposes_motion();
  const bool may_be_coarse = all_responses(
      settings.formulation, [](const Response& response) { return response.needs != Needs::displacements; });
  // A design may be cut short at any stage, so with a limit on the steps every analysis is the real one.
  if (settings.max_steps || !may_be_coarse || on_soft_springs) return models;
  const auto* const mesh = std::get_if<fem::Mesh>(&problem.model.geometry);
  for (std::size_t k = 0; k < rungs.size() && rungs[k].resolution > 0; ++k) {
    const double cell_size = settings.rmin / rungs[k].resolution;
    if (k > 0 && rungs[k - 1].resolution == rungs[k].resolution) {
      models[k] = models[k - 1];
    } else if (mesh == nullptr) {
      models[k] = coarsen(problem, cell_size, processes);
    } else if (mean_element_size(*mesh) <= tuning::largest_corner_element * cell_size) {
      const int threads = useful_threads(problem, settings.threads);
      models[k] =
          k > 0 ? models[k - 1] : corner_model(problem.model, {settings.solver, threads, tuning::solver_tolerance});
    }
  }
  return models;
}

}  // namespace

Schedule make_schedule(const Problem& problem, const Settings& settings, const Processes& processes) {
  const bool projected = settings.beta > 0;
  const bool staged = settings.deflated == Deflated::stages;
  const double automatic = default_settings(problem, starting_volume(problem, settings)).deflation.radius;
  const double room = projected ? room_for_designs(problem, settings) : 1;
  const std::vector<Rung> rungs = rungs_for(problem, settings);
  const auto coarse = coarse_models(problem, settings, rungs, processes);
  const bool is_blind = settings.formulation.objective && settings.formulation.objective->needs == Needs::density;
  const bool erodes = settings.min_member || invites_grey_webs(problem, settings);
  Stage last{.parameters = {settings.beta, settings.penal, erodes ? tuning::min_member_erosion : 0},
             .radius = settings.deflation.radius,
             .against = rungs.size(),
             .max_steps = tuning::last_stage_steps,
             .tolerance = projected ? tuning::projected_tolerance : tuning::unprojected_tolerance,
             .mends = settings.beta >= tuning::first_mended_beta,
             .seats_loads = projected};

  if (is_blind) {
    last.parameters.stiffness_power = tuning::blind_stiffness_power;
    last.parameters.norm_power = tuning::blind_norm_power;
  }

  const bool truss = std::holds_alternative<fem::Truss>(problem.model.geometry);
  Schedule schedule{.stages = {}, .tilt = tuning::start_tilt, .ripple = truss ? tuning::truss_start_ripple : 0};
  schedule.solid_share = ruled_volumes(problem, settings.rules).solid_share();
  if (truss && settings.radius_is_automatic())
    schedule.first_scale = std::clamp(Volumes(problem).free_share(settings.volfrac) / tuning::sparse_truss,
                                      tuning::least_truss_radius_share, 1.0);
  if (settings.rules.any() && settings.radius_is_automatic())
    schedule.first_scale = room_under_rules(problem, settings);
  for (const Rung& rung : rungs) {
    Stage stage = last;
    stage.parameters.beta = rung.beta;
    stage.parameters.penal = 1 + (rung.penal - 1) * (settings.penal - 1) / 2;
    stage.parameters.norm_power =
        std::lerp(tuning::first_norm_power, last.parameters.norm_power,
                  static_cast<double>(schedule.stages.size()) / static_cast<double>(rungs.size()));
    stage.max_steps = rung.max_steps;
    stage.parameters.roughness = std::max(0.0, 1 - rung.beta / tuning::first_exact_beta);
    stage.mends = rung.beta >= tuning::first_mended_beta;
    stage.seats_loads = rung.beta >= tuning::first_seated_beta;
    if (staged) {
      stage.against = schedule.stages.size();
      stage.radius = stage_radius(room * rung.radius, settings.deflation.radius, automatic);
      stage.parameters.compared_beta = std::min(rung.compared_beta, settings.beta);
    }
    stage.coarse = coarse[schedule.stages.size()];
    schedule.stages.push_back(std::move(stage));
  }
  // Just before the last stage, the cost foretells the final one, and a third of the work is still to come.
  if (!rungs.empty() && staged && projected && settings.retries > 0 && !settings.max_steps)
    schedule.stages.back().screens = true;
  schedule.stages.push_back(last);
  if (settings.earlier && !settings.earlier->start.empty()) {
    const auto keeps_shape = [&](const Stage& stage) {
      return stage.parameters.penal >= settings.penal - 1e-9 &&
             (!projected || stage.parameters.beta >= tuning::first_mended_beta);
    };
    schedule.entry = static_cast<int>(std::find_if(schedule.stages.begin(), schedule.stages.end() - 1, keeps_shape) -
                                      schedule.stages.begin());
  }
  return schedule;
}

std::vector<std::span<const float>> avoided_designs(const Settings& settings) {
  if (!settings.earlier) return {};
  return {settings.earlier->avoided.begin(), settings.earlier->avoided.end()};
}

int stage_count(const Problem& problem, const Settings& settings) {
  return static_cast<int>(rungs_for(problem, settings).size()) + 1;
}

double Schedule::shrunk_scale(double scale, int stage, double ratio) const {
  const double dear = stage == 0 ? tuning::dear_first_stage : tuning::dear_stage;
  return ratio > dear ? std::clamp(tuning::least_radius_share * first_scale, scale * dear / ratio, scale) : scale;
}

std::optional<double> screening_limit(std::vector<double> earlier, std::size_t given_up) {
  if (earlier.size() < tuning::attempts_for_each_given_up * (given_up + 1)) return std::nullopt;
  std::ranges::sort(earlier);
  const double median = earlier[earlier.size() / 2];
  return median + std::max(median - earlier.front(), tuning::least_screening_margin * median);
}

}  // namespace topopt_deflate::topopt
