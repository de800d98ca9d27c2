// The greatest of s = sqrt(rho) vm over the elements and the load cases, where vm is the von Mises stress of the solid
// material. The root lets the stress of a member vanish with it. The stand-in is a norm of all s (Le et al. 2010).

#include <algorithm>
#include <cmath>

#include "topopt/responses/search_state.hpp"

namespace topopt_deflate::topopt {
namespace {

struct RelaxedStresses {
  std::vector<std::vector<double>> values;  // for each load case and element; 0 where they do not count
  Norm norm;
};

const RelaxedStresses& relaxed_stresses(const State& any) {
  const SearchState& state = SearchState::of(any);
  return state.memo<RelaxedStresses>([&] {
    const std::span<const double> density = state.density();
    const Mask& counts = state.stress_counts();
    std::vector<std::vector<double>> values;
    double greatest = 0;
    for (const std::vector<fem::Stress>& stresses : state.stresses()) {
      std::vector<double>& of_case = values.emplace_back(stresses.size());
      for (std::size_t j = 0; j < stresses.size(); ++j) {
        if (counts[j]) greatest = std::max(greatest, of_case[j] = std::sqrt(density[j]) * fem::von_mises(stresses[j]));
      }
    }
    Norm norm(greatest, state.norm_power(), state.processes());
    for (const std::vector<double>& of_case : values) {
      for (const double value : of_case) norm.add(value);
    }
    norm.close();
    return RelaxedStresses{std::move(values), norm};
  });
}

/// ds/drho = s / (2 rho), and ds/dsigma = rho / s times the derivative of vm^2 / 2.
void stress_gradient(const State& any, double weight, std::span<double> gradient) {
  const SearchState& state = SearchState::of(any);
  const auto& [values, norm] = relaxed_stresses(state);
  const std::span<const double> density = state.density();
  std::ranges::fill(gradient, 0.0);
  for (std::size_t c = 0; c < values.size(); ++c) {
    const std::vector<fem::Stress>& stresses = state.stresses()[c];
    std::vector<fem::Stress> by_stress(gradient.size());
    for (std::size_t j = 0; j < gradient.size(); ++j) {
      const double slope = weight * norm.slope(values[c][j]);
      if (slope == 0) continue;
      gradient[j] += slope * values[c][j] / (2 * density[j]);
      const auto [xx, yy, zz, xy, xz, yz] = stresses[j];
      by_stress[j] = {xx - (yy + zz) / 2, yy - (xx + zz) / 2, zz - (xx + yy) / 2, 3 * xy, 3 * xz, 3 * yz};
      for (double& component : by_stress[j]) component *= slope * density[j] / values[c][j];
    }
    state.add_through_displacements(c, pull_back_stresses(state.own_model(), by_stress), gradient);
  }
}

}  // namespace

Response max_stress() {
  return {.name = "stress",
          .value = [](const State& state) { return relaxed_stresses(state).norm.value(); },
          .gradient = stress_gradient,
          .same_for_mirror_images = true,
          .exact = [](const State& state) { return relaxed_stresses(state).norm.greatest(); }};
}

}  // namespace topopt_deflate::topopt
