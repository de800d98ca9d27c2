#include "topopt/space/comparison.hpp"

#include "topopt/space/design_space.hpp"

namespace topopt_deflate::topopt {

std::vector<std::optional<Neighbour>> nearest_others(const Problem& problem,
                                                     std::span<const std::vector<float>> fields) {
  const DesignSpace space(problem, Settings{});
  std::vector<std::optional<Neighbour>> nearest(fields.size());
  const auto offer = [&](std::size_t to, std::size_t other, double distance) {
    if (!nearest[to] || distance < nearest[to]->distance) nearest[to] = {static_cast<int>(other), distance};
  };
  for (std::size_t later = 1; later < fields.size(); ++later) {
    const auto earlier = fields.first(later);
    const Vector field(fields[later].begin(), fields[later].end());
    const Vector distances = space.distances({earlier.begin(), earlier.end()})(field).values;
    for (std::size_t k = 0; k < later; ++k) {
      offer(later, k, distances[k]);
      offer(k, later, distances[k]);  // a mirror is its own inverse, so the distance is the same both ways
    }
  }
  return nearest;
}

}  // namespace topopt_deflate::topopt
