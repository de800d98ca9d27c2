// The greatest of w(rho) |u| over the nodes of all elements and the load cases. The weight w is 1 for the part, so this
// is never below the figure, and falls smoothly to 0 for void, which deforms wildly. The stand-in is a norm of them
// all.

#include <algorithm>
#include <cmath>

#include "topopt/responses/search_state.hpp"

namespace topopt_deflate::topopt {
namespace {

double part_weight(double rho) { return rho >= 0.5 ? 1 : 4 * rho * rho * (3 - 4 * rho); }
double part_weight_slope(double rho) { return rho >= 0.5 ? 0 : 24 * rho * (1 - 2 * rho); }

struct NodalLengths {
  std::vector<std::vector<double>> lengths;  // for each load case and node
  Norm norm;
};

/// Calls `visit(element, node)` for the nodes of the elements that have any weight.
template <class Visit>
void for_weighted_nodes(const SearchState& state, const Visit& visit) {
  const std::span<const double> density = state.density();
  for (std::size_t j = 0; j < density.size(); ++j) {
    if (density[j] < 1e-4) continue;
    for (const int node : state.own_model().element_nodes(j)) visit(j, node);
  }
}

const NodalLengths& nodal_lengths(const State& any) {
  const SearchState& state = SearchState::of(any);
  return state.memo<NodalLengths>([&] {
    const std::size_t axes = state.own_model().unknowns_per_node();
    const std::span<const double> density = state.density();
    std::vector<std::vector<double>> lengths;
    for (const std::vector<double>& u : state.analysis().displacements) {
      std::vector<double>& of_case = lengths.emplace_back(u.size() / axes);
      for (std::size_t k = 0; k < u.size(); ++k) of_case[k / axes] += u[k] * u[k];
      for (double& length : of_case) length = std::sqrt(length);
    }
    double greatest = 0;
    for_weighted_nodes(state, [&](std::size_t j, int node) {
      for (const std::vector<double>& of_case : lengths)
        greatest = std::max(greatest, part_weight(density[j]) * of_case[node]);
    });
    Norm norm(greatest, state.norm_power(), state.processes());
    for_weighted_nodes(state, [&](std::size_t j, int node) {
      for (const std::vector<double>& of_case : lengths) norm.add(part_weight(density[j]) * of_case[node]);
    });
    norm.close();
    return NodalLengths{std::move(lengths), norm};
  });
}

void displacement_gradient(const State& any, double weight, std::span<double> gradient) {
  const SearchState& state = SearchState::of(any);
  const NodalLengths& found = nodal_lengths(state);
  const std::size_t axes = state.own_model().unknowns_per_node();
  const std::span<const double> density = state.density();
  std::ranges::fill(gradient, 0.0);
  for (std::size_t c = 0; c < found.lengths.size(); ++c) {
    const std::vector<double>& u = state.analysis().displacements[c];
    std::vector<double> by_u(u.size());
    for_weighted_nodes(state, [&](std::size_t j, int node) {
      const double length = found.lengths[c][node];
      const double slope = weight * found.norm.slope(part_weight(density[j]) * length);
      if (slope == 0) return;
      gradient[j] += slope * part_weight_slope(density[j]) * length;
      for (std::size_t k = node * axes; k < (node + 1) * axes; ++k)
        by_u[k] += slope * part_weight(density[j]) * u[k] / length;
    });
    state.add_through_displacements(c, std::move(by_u), gradient);
  }
}

}  // namespace

Response max_displacement() {
  return {.name = "displacement",
          .value = [](const State& state) { return nodal_lengths(state).norm.value(); },
          .gradient = displacement_gradient,
          .same_for_mirror_images = true,
          .exact = [](const State& state) { return nodal_lengths(state).norm.greatest(); }};
}

}  // namespace topopt_deflate::topopt
