#include "topopt/responses/search_state.hpp"

namespace topopt_deflate::topopt {
namespace {

/// Calls `visit(element, mass)` with each element's share of the volume, times its mass density if the model has them
/// all.
template <class Visit>
void for_masses(const State& state, const Visit& visit) {
  const fem::Model& model = state.problem().model;  // where ranks share it, it has one substance
  const bool weighs = model.has_mass_densities();
  const std::span<const double> shares = state.volume_shares();
  for (std::size_t j = 0; j < shares.size(); ++j)
    visit(j, shares[j] * (weighs ? model.substance(j).density.value_or(1) : 1));
}

}  // namespace

Response mass() {
  return {.name = "mass",
          .value =
              [](const State& any) {
                const SearchState& state = SearchState::of(any);
                const std::span<const double> density = state.density();
                double sum = 0;
                for_masses(state, [&](std::size_t j, double solid) { sum += solid * density[j]; });
                return sum_over(state.processes(), sum);
              },
          .gradient =
              [](const State& state, double weight, std::span<double> gradient) {
                for_masses(state, [&](std::size_t j, double solid) { gradient[j] = weight * solid; });
              },
          .needs = Needs::density,
          .same_for_mirror_images = true};
}

Response volume_fraction() {
  return {.name = "volume fraction",
          .value = [](const State& state) { return state.volume_fraction(); },
          .gradient =
              [](const State& state, double weight, std::span<double> gradient) {
                const std::span<const double> shares = state.volume_shares();
                for (std::size_t j = 0; j < gradient.size(); ++j) gradient[j] = weight * shares[j];
              },
          .needs = Needs::density,
          .same_for_mirror_images = true};
}

}  // namespace topopt_deflate::topopt
