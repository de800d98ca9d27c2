#include "topopt/space/design_space.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>
#include <utility>

#include "topopt/space/symmetry.hpp"

namespace topopt_deflate::topopt {

Volumes::Volumes(const fem::Model& model, std::span<const Fill> regions) {
  for (std::size_t element = 0; element < model.element_count(); ++element) {
    const Fill fill = regions.empty() ? Fill::free : regions[element];
    if (fill == Fill::solid) solid += model.element_volume(element);
    if (fill != Fill::free) continue;
    free += model.element_volume(element);
    ++free_count;
  }
}

Volumes ruled_volumes(const Problem& problem, const MakingRules& rules) {
  if (!rules.any() || problem.regions.empty()) return Volumes(problem);
  return {problem.model, Blank(problem, rules).element_fills(problem)};
}

double solid_fraction(const Problem& problem) { return Volumes(problem).solid_share(); }

double starting_volume(const Problem& problem, const Settings& settings) {
  if (!settings.formulation.objective) return settings.volfrac;
  return std::min(settings.volfrac, (1 + ruled_volumes(problem, settings.rules).solid_share()) / 2);
}

DesignSpace::DesignSpace(const Problem& problem, const Settings& settings, const Processes& processes)
    : portion(problem.model.geometry, processes), fills(portion.size()), volume_shares(portion.size()) {
  std::vector<Fill> ruled;
  if (settings.rules.any()) {
    if (processes.is_distributed()) throw std::invalid_argument("making rules do not work on ranks");
    ruled = blank.emplace(problem, settings.rules).element_fills(problem);
  }
  const Volumes volumes(problem.model, blank ? ruled : problem.regions);
  free_share = volumes.free_share(starting_volume(problem, settings));
  for (std::size_t j = 0; j < portion.size(); ++j) {
    const std::size_t element = portion.element(j);
    const Fill fill = fills[j] = blank ? ruled[element] : problem.fill(element);
    if (fill != Fill::free) fixed.push_back(j);
    volume_shares[j] = upper(j) * problem.model.element_volume(element) / (volumes.free + volumes.solid);
  }
  if (std::holds_alternative<fem::Mesh>(problem.model.geometry)) {
    const double mean_share = volumes.free / (volumes.free + volumes.solid) / static_cast<double>(volumes.free_count);
    for (const double share : volume_shares) distance_weights.push_back(share / mean_share);
  }

  Mirror mirrored{};
  for (const Mirror& mirror : find_mirrors(problem, settings.formulation)) {
    for (int axis = 0; axis < 3; ++axis) mirrored[axis] = mirrored[axis] || mirror[axis];
    mirrors.push_back(reflection(problem, mirror, portion));
  }
  for (const Tie& tie : ties_of(settings.rules)) mirrored[index_of(tie.axis)] = false;
  if (mirrored == Mirror{}) return;
  const auto [low, high] = bounding_box(problem.model);
  const auto planes = static_cast<double>(std::count(mirrored.begin(), mirrored.end(), true));
  across_mirrors.resize(portion.size());
  for (std::size_t j = 0; j < portion.size(); ++j) {
    const fem::Point centre = problem.model.element_centre(portion.element(j));
    for (int axis = 0; axis < 3; ++axis) {
      if (mirrored[axis])
        across_mirrors[j] +=
            static_cast<float>((2 * centre[axis] - low[axis] - high[axis]) / (high[axis] - low[axis]) / planes);
    }
  }
}

Vector DesignSpace::start(double tilt, double ripple) const {
  Vector x(portion.size());
  for (std::size_t j = 0; j < x.size(); ++j) {
    const double slope = across_mirrors.empty() ? 0 : tilt * across_mirrors[j];
    const double wave = ripple * (2 * std::fmod(static_cast<double>(j) * std::numbers::phi, 1.0) - 1);
    x[j] = std::clamp(free_share * (1 + slope + wave), lower(j), upper(j));
  }
  return x;
}

void DesignSpace::impose_regions(std::span<double> field) const {
  for (const std::size_t element : fixed) field[element] = lower(element);
}

deflation::Map DesignSpace::distances(std::vector<std::span<const float>> known, int threads) const {
  const deflation::Team team(threads, &portion.processes());
  // Fixed elements are the same in every design, so they add nothing.
  return deflation::least_over_symmetries(deflation::euclidean_distances(std::move(known), distance_weights, team),
                                          mirrors);
}

}  // namespace topopt_deflate::topopt
