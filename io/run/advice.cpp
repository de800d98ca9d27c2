#include "io/run/advice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "fem/partition.hpp"
#include "io/run/limits.hpp"
#include "topopt/search/verdict.hpp"
#include "topopt/shape/part.hpp"

namespace topopt_deflate::io {
namespace {

using topopt::Status;

// The mean thickness of the members, in cells. The thinnest have about half of it, and need more than one cell.
constexpr double too_thin = 2;
constexpr double thick_enough = 4;

/// "Design 2 is" or "Designs 1, 2 and 4 are".
std::string designs_are(const std::vector<int>& indices) {
  if (indices.size() == 1) return fmt::format("Design {} is", indices[0]);
  return fmt::format("Designs {} and {} are", fmt::join(indices.begin(), indices.end() - 1, ", "), indices.back());
}

template <class Predicate>
std::vector<int> designs_where(const Summary& summary, const Predicate& holds) {
  std::vector<int> indices;
  for (const DesignRow& row : summary.designs) {
    if (holds(row)) indices.push_back(row.index);
  }
  return indices;
}

/// In cells: twice the area over the outline in 2D, and in 3D the side of a square bar with that volume and surface.
double mean_thickness(const fem::Grid& grid, std::span<const float> density) {
  const fem::Block cells{{}, grid.cells};
  const fem::Block reach = cells.grown({1, 1, grid.dimension == 3 ? 1 : 0});
  const auto at = [&](const fem::Triple& place) { return cells.holds(place) ? density[cells.index(place)] : 0.0; };
  double volume = 0;
  double surface = 0;
  for (std::size_t k = 0; k < reach.size(); ++k) {
    const fem::Triple place = reach.position(k);
    double square = 0;
    for (int axis = 0; axis < grid.dimension; ++axis) {
      fem::Triple next = place;
      ++next[axis];
      square += std::pow(at(next) - at(place), 2);
    }
    volume += at(place);
    surface += std::sqrt(square);
  }
  return 2 * (grid.dimension - 1) * volume / surface;
}

/// The flags for a grid on which members of this thickness would be resolved.
std::string finer_grid(const fem::Grid& grid, const Summary& summary, double thickness,
                       std::span<const float> density) {
  // A grey member would be thinner if it were solid.
  const double greyness = std::inner_product(density.begin(), density.end(), density.begin(), 0.0) /
                          std::accumulate(density.begin(), density.end(), 0.0);
  const double factor = std::max(1.5, thick_enough / (greyness * thickness));
  std::string flags;
  for (int axis = 0; axis < grid.dimension; ++axis)
    flags += fmt::format("--nel{} {:.0f} ", "xyz"[axis], std::ceil(factor * grid.cells[axis]));
  // A filter of fewer cells lets the members split into thinner ones, and one of many more leaves them grey.
  const double cell = grid.spacing[0];
  const double cells_in_rmin = std::min(factor * summary.setting_as<double>("rmin") / cell, thick_enough + 1);
  const bool keeps_its_size = !summary.setting_as<std::string>("file").empty();  // a built-in problem keeps its cells
  return flags + fmt::format("--rmin {:.3g}", cells_in_rmin * (keeps_its_size ? cell / factor : cell));
}

}  // namespace

std::vector<std::string> advise(const topopt::Problem& problem, const Summary& summary,
                                std::span<const float> best_density) {
  std::vector<std::string> advice;
  if (summary.designs.empty()) return advice;
  const double radius = summary.setting_as<double>("radius");
  if (summary.automatic_radius && radius < 0.995 * *summary.automatic_radius && !summary.minimizes_mass()) {
    advice.push_back(fmt::format(
        "The automatic deflation radius shrank from {:.4g} to {:.4g}, since designs further apart were much {}. "
        "A radius that you give with --radius stays as it is.",
        *summary.automatic_radius, radius,
        summary.is_of_mechanism || problem.model.physics == fem::Physics::heat ? "worse" : "softer"));
  }

  const DesignRow& best = best_of(summary.designs);
  // Under its own weight a design may leave volume unused, and then more would not help.
  const bool lacks_volume =
      !problem.model.has_body_loads() || best.volume_fraction > 0.99 * summary.setting_as<double>("volfrac");
  const auto soft = designs_where(
      summary, [&](const DesignRow& row) { return 1 + share_over(best.cost(), row.cost()) > topopt::much_softer; });
  if (!soft.empty()) {
    advice.push_back(fmt::format(
        "{} more than 25 % over the best in {}. --within 25 leaves such designs out; a smaller --radius than {:.4g}{} "
        "leaves room for better ones.",
        designs_are(soft), summary.aim(), radius,
        summary.minimizes_mass() || !lacks_volume ? "" : " or a larger --volfrac"));
  }

  // Every design that is cut short is grey, and its status says so.
  const bool cut_short = summary.setting_as<int>("max_steps") > 0;
  for (const DesignRow& row : summary.designs) {
    if (row.warnings.empty() || (cut_short && row.status != Status::unsound)) continue;
    advice.push_back(fmt::format("Design {}{} {}", row.index, row.status == Status::unsound ? " is unsound." : ":",
                                 fmt::join(row.warnings, " ")));
  }
  if (summary.has_limits() && best.status == Status::infeasible) {
    advice.push_back(
        fmt::format("No attempt met the limits, and design {} is the nearest. Looser limits{} would help.", best.index,
                    lacks_volume && summary.setting_as<double>("volfrac") < 1 ? " or a larger --volfrac" : ""));
  }
  if (summary.minimizes_mass() && !cut_short && has_slack_in_all_limits(best.figures, summary)) {
    advice.push_back(fmt::format(
        "Design {} is the lightest, and yet reaches none of the limits. Its members are about as thin as the elements "
        "allow, so smaller elements would give lighter designs.",
        best.index));
  }
  const auto unsound = designs_where(summary, [](const DesignRow& row) { return row.status == Status::unsound; });
  if (!unsound.empty()) {
    const bool truss = std::holds_alternative<fem::Truss>(problem.model.geometry);
    const bool grey = !truss && (summary.setting_as<double>("beta") < 8 || summary.setting_as<double>("penal") < 3);
    std::string_view remedy = truss ? "A larger --volfrac" : "A larger --volfrac or smaller elements";
    if (!lacks_volume) remedy = truss ? "Other bars" : "Smaller elements";
    if (!summary.setting_as<std::string>("draw").empty() || !summary.setting_as<std::string>("extrude").empty())
      remedy = "A making rule along another axis or a larger --volfrac";
    if (grey) remedy = "A --beta of 32 and a --penal of 3";
    advice.push_back(
        fmt::format("{} not fit to be made. {} would help, or more --retries.", designs_are(unsound), remedy));
  }

  const auto* const grid = std::get_if<fem::Grid>(&problem.model.geometry);
  if (grid == nullptr || best_density.empty() || cut_short) return advice;
  if (topopt::void_carries_load(problem.model) && unsound.empty()) return advice;  // a tree always ends in thin twigs
  const double thickness = mean_thickness(*grid, best_density);
  if (thickness < too_thin || (!unsound.empty() && thickness < thick_enough)) {
    advice.push_back(
        fmt::format("The grid is too coarse for the members{}: they are {:.1f} cells thick on average. "
                    "{} would resolve them.",
                    lacks_volume ? " that this volume allows" : "", thickness,
                    finer_grid(*grid, summary, thickness, best_density)));
  }
  return advice;
}

}  // namespace topopt_deflate::io
