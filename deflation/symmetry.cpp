#include <algorithm>
#include <memory>
#include <utility>

#include "deflation/optimizers/require.hpp"
#include "topopt_deflate/deflation/distance.hpp"

namespace topopt_deflate::deflation {
namespace {

/// Distances from x and from each of its images.
struct Orbit {
  std::vector<Linearization> images;
  std::vector<Linearization> distances;  // from x, then from each image
  std::vector<std::size_t> nearest;      // for each known point, an index into `distances`

  void pull_back(std::span<const double> weights, std::span<double> gradient) const {
    Vector selected(weights.size());
    for (std::size_t member = 0; member < distances.size(); ++member) {
      for (std::size_t k = 0; k < weights.size(); ++k) selected[k] = nearest[k] == member ? weights[k] : 0;
      if (std::all_of(selected.begin(), selected.end(), [](double weight) { return weight == 0; })) continue;
      if (member == 0) {
        distances[0].pull_back(selected, gradient);
      } else {
        Vector on_image(images[member - 1].values.size());
        distances[member].pull_back(selected, on_image);
        images[member - 1].pull_back(on_image, gradient);
      }
    }
  }
};

}  // namespace

Map least_over_symmetries(Map distances, std::vector<Map> symmetries) {
  if (symmetries.empty()) return distances;
  return [measure = std::move(distances), maps = std::move(symmetries)](std::span<const double> x) {
    const auto orbit = std::make_shared<Orbit>();
    for (const Map& symmetry : maps) orbit->images.push_back(symmetry(x));
    orbit->distances.push_back(measure(x));
    for (const Linearization& image : orbit->images) orbit->distances.push_back(measure(image.values));

    Vector least = orbit->distances[0].values;
    orbit->nearest.assign(least.size(), 0);
    for (std::size_t member = 1; member < orbit->distances.size(); ++member) {
      for (std::size_t k = 0; k < least.size(); ++k) {
        if (orbit->distances[member].values[k] >= least[k]) continue;
        least[k] = orbit->distances[member].values[k];
        orbit->nearest[k] = member;
      }
    }
    return Linearization{std::move(least), [orbit](std::span<const double> weights, std::span<double> gradient) {
                           orbit->pull_back(weights, gradient);
                         }};
  };
}

Map permutation(std::vector<std::size_t> order) {
  std::vector<bool> seen(order.size());
  for (const std::size_t index : order) {
    require(index < order.size() && !seen[index], "a permutation must list each index once");
    seen[index] = true;
  }
  const auto from = std::make_shared<const std::vector<std::size_t>>(std::move(order));
  return [from](std::span<const double> x) {
    require(x.size() == from->size(), "the permutation and the point differ in length");
    Vector image(x.size());
    for (std::size_t j = 0; j < x.size(); ++j) image[j] = x[(*from)[j]];
    return Linearization{std::move(image), [from](std::span<const double> weights, std::span<double> gradient) {
                           for (std::size_t j = 0; j < weights.size(); ++j) gradient[(*from)[j]] += weights[j];
                         }};
  };
}

}  // namespace topopt_deflate::deflation
