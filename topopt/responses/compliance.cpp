#include "topopt_deflate/topopt/formulation.hpp"

namespace topopt_deflate::topopt {

/// c = f . u is its own adjoint: dc/drho_e = -E'(rho_e) u_e . K_e u_e.
Response compliance() {
  return {.name = "compliance",
          .value = [](const State& state) { return state.analysis().compliance(); },
          .gradient =
              [](const State& state, double weight, std::span<double> gradient) {
                const std::span<const double> slopes = state.stiffness_slopes();
                const std::vector<double>& energies = state.analysis().energies;
                for (std::size_t j = 0; j < gradient.size(); ++j) gradient[j] = -weight * slopes[j] * energies[j];
              },
          .needs = Needs::energies,
          .same_for_mirror_images = true};
}

}  // namespace topopt_deflate::topopt
