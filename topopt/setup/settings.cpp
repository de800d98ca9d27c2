#include "topopt_deflate/topopt/settings.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "topopt/chain/mesh_filter.hpp"
#include "topopt/responses/goal.hpp"
#include "topopt/rules/conflicts.hpp"
#include "topopt/shape/mesh_measures.hpp"
#include "topopt/space/design_space.hpp"

namespace topopt_deflate::topopt {
namespace {

/// Two unrelated solid-void designs lie sqrt(2 N V (1 - V)) apart. The radius is about half of that.
constexpr double radius_factor = 0.72;

/// All good mechanisms for one task share their main links, which leaves less material to differ in.
constexpr double room_in_a_mechanism = 0.8;

void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

void adapt(const fem::Grid& grid, Settings& settings) {
  double shortest_side = std::numeric_limits<double>::infinity();
  double longest_cell = 0;
  for (int axis = 0; axis < grid.dimension; ++axis) {
    shortest_side = std::min(shortest_side, grid.cells[axis] * grid.spacing[axis]);
    longest_cell = std::max(longest_cell, grid.spacing[axis]);
  }
  settings.rmin = std::max(shortest_side / 10, 1.5 * longest_cell);
  settings.beta = 32;
}

void adapt(const fem::Mesh& mesh, Settings& settings) {
  settings.rmin = default_rmin(mesh);
  settings.beta = 32;
}

void adapt(const fem::Truss& /*truss*/, Settings& settings) { settings.emin = 1e-4; }

}  // namespace

Settings default_settings(const Problem& problem, double volfrac) {
  Settings settings{.volfrac = volfrac};
  std::visit([&](const auto& shape) { adapt(shape, settings); }, problem.model.geometry);
  constexpr double conductivity_of_void = 1e-3;  // about that of a polymer beside a metal
  if (problem.model.physics == fem::Physics::heat) settings.emin = conductivity_of_void;
  if (!problem.model.output.empty()) settings.formulation.objective = negative_output();
  const Volumes volumes(problem);
  const double share = std::clamp(volumes.free_share(volfrac), 0.0, 1.0);
  settings.deflation.radius = radius_factor * std::sqrt(static_cast<double>(volumes.free_count) * share * (1 - share));
  if (!problem.model.output.empty()) settings.deflation.radius *= room_in_a_mechanism;
  settings.automatic_radius = settings.deflation.radius;
  return settings;
}

double min_member_radius(const Problem& problem, double width) {
  const auto* const grid = std::get_if<fem::Grid>(&problem.model.geometry);
  const auto* const mesh = std::get_if<fem::Mesh>(&problem.model.geometry);
  require(grid != nullptr || mesh != nullptr, "a minimum member size needs a grid or a mesh");
  const double size =
      grid != nullptr ? std::ranges::max(std::span(grid->spacing).first(grid->dimension)) : mean_element_size(*mesh);
  // A strip whose filtered density just reaches the eroded threshold of 0.7 is 0.85 radii wide at 0.5.
  return std::max(1.25 * width, 1.5 * size);
}

void validate(const Problem& problem, const Settings& settings) {
  problem.model.validate();
  require(problem.regions.empty() || problem.regions.size() == problem.model.element_count(),
          "regions must have one entry for each element");
  require(settings.volfrac > 0 && settings.volfrac <= 1, "volfrac must be above 0 and at most 1");
  require(std::isfinite(settings.rmin) && settings.rmin >= 0, "rmin must be finite and not negative");
  require(std::isfinite(settings.beta) && settings.beta >= 0, "beta must be finite and not negative");
  require(std::isfinite(settings.penal) && settings.penal >= 1, "penal must be finite and at least 1");
  require(settings.emin > 0 && settings.emin < 1, "emin must be between 0 and 1");
  require(settings.within.value_or(0) >= 0, "within must not be negative");
  require(settings.iters >= 0 && settings.retries >= 0, "iters and retries must not be negative");
  require(settings.max_steps.value_or(1) >= 1 && settings.threads >= 1 && settings.designs_at_once >= 1,
          "max_steps, threads and designs_at_once must be at least 1");
  require(!std::holds_alternative<fem::Truss>(problem.model.geometry) || (settings.rmin == 0 && settings.beta == 0),
          "a truss has no filter and no projection");
  if (settings.filter == FilterKind::nodal) {
    const auto* const grid = std::get_if<fem::Grid>(&problem.model.geometry);
    require(grid != nullptr && 2 * settings.rmin > std::hypot(grid->spacing[0], grid->spacing[1],
                                                              grid->dimension == 3 ? grid->spacing[2] : 0),
            "the nodal filter needs a grid, and an rmin that reaches from a cell's centre to its corners");
  }
  if (settings.min_member) {
    require(*settings.min_member > 0 && settings.rmin == min_member_radius(problem, *settings.min_member),
            "min_member must be positive, and rmin must be the radius that goes with it");
    require(settings.beta >= 8 && settings.filter == FilterKind::cone,
            "a minimum member size needs the cone filter, and a beta of at least 8");
  }
  require_consistent(problem, settings.rules);
  const auto is_whole = [](const Response& response) { return response.value && response.gradient; };
  require(all_responses(settings.formulation, is_whole), "each response needs a value and a gradient");
  for (const Limit& limit : settings.formulation.limits)
    require(limit.bound > 0 && std::isfinite(limit.bound), "the bound of a limit must be positive and finite");
  require(settings.formulation.scale.value_or(1) > 0, "the scale of an objective must be positive");
  require(settings.formulation.near_zero.value_or(1) > 0, "near_zero must be positive");
  settings.deflation.validate();
  require(settings.deflation.form != deflation::Form::minimum_distance &&
              settings.deflation.combination == deflation::Combination::sum && settings.deflation.shift == 0,
          "the topology search takes the constant or the slack form, as a sum without a shift");
  fem::choose_solver(problem.model, settings.solver);
  require(Volumes(problem).free_count > 0, "no element is free");
}

}  // namespace topopt_deflate::topopt
