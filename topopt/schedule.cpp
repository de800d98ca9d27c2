#include "topopt/schedule.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "topopt/coarse_solver.hpp"
#include "topopt/symmetry.hpp"

namespace topopt_deflate::topopt {
namespace {

/// A stage before the last, as it is when the final SIMP power is 3.
struct Rung {
  double beta;
  double penal;
  double radius;  // as a multiple of the final one
  int max_steps;
  double compared_beta = 0;
  double resolution = 0;  // cells across the filter radius that its analyses need; 0 for all
};

// Distances are taken on a sharper projection than the stage's own, so that a grey design parts from the others where
// it is undecided, which costs little. The radius passes its final value: the last stage lets go, and a design that has
// been held further out stays there with deflation inactive.
constexpr std::array<Rung, 5> projected_ladder{{{1, 1.6, 0.93, 35, 4, 2},
                                                {1.8, 2.2, 1.22, 40, 8, 2},
                                                {3.5, 3, 1.4, 35, 20, 2},
                                                {7, 3, 1.43, 30, 32, 6},
                                                {16, 3, 1.41, 36, 32, 10}}};
constexpr std::array<Rung, 2> filtered_ladder{{{0, 3, 0.7, 40}, {0, 3, 1.05, 40}}};
constexpr std::array<Rung, 3> truss_ladder{{{0, 1, 0.8, 50}, {0, 1.5, 1.2, 50}, {0, 2, 1.25, 50}}};

constexpr double projected_tolerance = 4e-4;
constexpr double unprojected_tolerance = 2e-5;  // bars and grey edges creep
constexpr int last_stage_steps = 1000;
constexpr double first_mended_beta = 7;
constexpr double first_seated_beta = 3;
constexpr double min_member_erosion = 0.2;

/// A factor on the radii. Sparse 2D designs have less material that all must share, and on a symmetric problem each
/// design takes up the room of two or more.
double room_for_designs(const Problem& problem, const Settings& settings) {
  const double sparseness =
      problem.model.dimension() == 2 ? std::clamp(0.5 - Volumes(problem).free_share(settings.volfrac), 0.0, 0.2) : 0;
  return (1 + 1.1 * sparseness * sparseness) * (find_mirrors(problem).empty() ? 1 : 0.97);
}

/// A radius that the user has already raised is not raised as far again: no design could get that far from the others.
double stage_radius(double factor, double radius, double automatic) {
  return std::min(factor * radius, std::max(factor * automatic, 1.05 * radius));
}

std::vector<Rung> rungs_for(const Problem& problem, const Settings& settings) {
  if (!settings.continuation) return {};
  if (std::holds_alternative<fem::Truss>(problem.model.geometry)) return {truss_ladder.begin(), truss_ladder.end()};
  if (settings.beta == 0) return {filtered_ladder.begin(), filtered_ladder.end()};
  std::vector<Rung> rungs(projected_ladder.begin(), projected_ladder.end());
  std::erase_if(rungs, [&](const Rung& rung) { return rung.beta > settings.beta; });
  for (Rung rung = projected_ladder.back(); 3 * rung.beta < settings.beta;) {
    rung.beta *= 2;
    rungs.push_back(rung);
  }
  return rungs;
}

}  // namespace

Schedule make_schedule(const Problem& problem, const Settings& settings, const Cluster* cluster) {
  const bool projected = settings.beta > 0;
  const bool staged = settings.deflated == Deflated::stages;
  const double automatic = default_settings(problem, settings.volfrac).deflation.radius;
  const double room = projected ? room_for_designs(problem, settings) : 1;
  const std::vector<Rung> rungs = rungs_for(problem, settings);
  const Stage last{.sharpness = {settings.beta, settings.penal, settings.min_member ? min_member_erosion : 0},
                   .radius = settings.deflation.radius,
                   .against = rungs.size(),
                   .max_steps = last_stage_steps,
                   .tolerance = projected ? projected_tolerance : unprojected_tolerance,
                   .mends = settings.beta >= first_mended_beta,
                   .seats_loads = projected};

  const bool truss = std::holds_alternative<fem::Truss>(problem.model.geometry);
  Schedule schedule{.stages = {}, .tilt = 0.025, .ripple = truss ? 1e-3 : 0};
  // With little material the bars of a truss stay thin, so its designs lie closer together than the radius assumes.
  if (truss && settings.radius_is_automatic())
    schedule.first_scale = std::clamp(Volumes(problem).free_share(settings.volfrac) / 0.25, 0.25, 1.0);
  for (const Rung& rung : rungs) {
    Stage stage = last;
    stage.sharpness.beta = rung.beta;
    stage.sharpness.penal = 1 + (rung.penal - 1) * (settings.penal - 1) / 2;
    stage.max_steps = rung.max_steps;
    stage.mends = rung.beta >= first_mended_beta;
    stage.seats_loads = rung.beta >= first_seated_beta;
    if (staged) {
      stage.against = schedule.stages.size();
      stage.radius = stage_radius(room * rung.radius, settings.deflation.radius, automatic);
      stage.sharpness.compared_beta = std::min(rung.compared_beta, settings.beta);
    }
    // A design may be cut short at any stage, so with a limit on the steps every analysis is the real one.
    if (rung.resolution > 0 && !settings.max_steps) {
      const bool as_before =
          !schedule.stages.empty() && rungs[schedule.stages.size() - 1].resolution == rung.resolution;
      stage.coarse =
          as_before ? schedule.stages.back().coarse : coarsen(problem, settings.rmin / rung.resolution, cluster);
    }
    schedule.stages.push_back(std::move(stage));
  }
  // Just before the last stage, the compliance foretells the final one, and a third of the work is still to come.
  if (!rungs.empty() && staged && projected && settings.retries > 0 && !settings.max_steps)
    schedule.stages.back().screens = true;
  schedule.stages.push_back(last);
  return schedule;
}

int stage_count(const Problem& problem, const Settings& settings) {
  return static_cast<int>(rungs_for(problem, settings).size()) + 1;
}

double Schedule::shrunk_scale(double scale, int stage, double ratio) const {
  // The first stage is cut off while the compliance still swings.
  const double dear = stage == 0 ? 1.21 : 1.12;
  constexpr double least_share = 0.65;  // closer designs would no longer look different
  return ratio > dear ? std::max(least_share * first_scale, scale * dear / ratio) : scale;
}

std::optional<double> screening_limit(std::vector<double> earlier, std::size_t given_up) {
  // An attempt that is given up still takes up room in the early stages, so giving up on many makes the rest worse.
  constexpr std::size_t attempts_for_each = 4;
  constexpr double least_margin = 0.018;
  if (earlier.size() < attempts_for_each * (given_up + 1)) return std::nullopt;
  std::ranges::sort(earlier);
  const double median = earlier[earlier.size() / 2];
  return median + std::max(median - earlier.front(), least_margin * median);
}

}  // namespace topopt_deflate::topopt
