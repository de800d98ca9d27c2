#include "topopt_deflate/topopt/formulation.hpp"

namespace topopt_deflate::topopt {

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
