#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <utility>

#include "deflation/optimizers/require.hpp"
#include "topopt_deflate/deflation/distance.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "deflation/euclidean.cpp"
#include <hwy/foreach_target.h>

#include "simd/chunks-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace topopt_deflate::deflation::HWY_NAMESPACE {
namespace {

using namespace simd::HWY_NAMESPACE;

// Known points are taken in groups, so that one pass over x serves several and their sums do not wait on each other.
constexpr std::size_t group = 4;
using Points = std::span<const std::span<const float>>;

std::array<const float*, group> group_at(Points known, std::size_t first) {
  std::array<const float*, group> points{};
  for (std::size_t g = 0; g < group; ++g) points[g] = known[std::min(first + g, known.size() - 1)].data();
  return points;
}

void squared_distances(const double* x, Points known, const double* weights, std::size_t begin, std::size_t end,
                       double* squares) {
  for (std::size_t first = 0; first < known.size(); first += group) {
    const auto points = group_at(known, first);
    std::array<Pack, group> sums;
    sums.fill(zero());
    for_chunks(begin, end, [&](auto c) HWY_ATTR {
      for (std::size_t g = 0; g < group; ++g) {
        const Pack offset = c.get(x) - c.get(points[g]);
        sums[g] = hn::MulAdd(offset, weights != nullptr ? offset * c.get(weights) : offset, sums[g]);
      }
    });
    for (std::size_t g = 0; g < group && first + g < known.size(); ++g) squares[first + g] = sum_of(sums[g]);
  }
}

// gradient += weights * sum_k factors_k (x - known_k). The factors are padded with zeros to whole groups.
void add_offsets(const double* x, Points known, const double* weights, const double* factors, std::size_t begin,
                 std::size_t end, double* gradient) {
  for (std::size_t first = 0; first < known.size(); first += group) {
    const auto points = group_at(known, first);
    for_chunks(begin, end, [&](auto c) HWY_ATTR {
      Pack sum = zero();
      for (std::size_t g = 0; g < group; ++g)
        sum = hn::MulAdd(all(factors[first + g]), c.get(x) - c.get(points[g]), sum);
      c.put(c.get(gradient) + (weights != nullptr ? sum * c.get(weights) : sum), gradient);
    });
  }
}

}  // namespace
}  // namespace topopt_deflate::deflation::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace topopt_deflate::deflation {

HWY_EXPORT(squared_distances);
HWY_EXPORT(add_offsets);

Map euclidean_distances(std::vector<std::span<const float>> known, std::span<const double> weights, const Team& team) {
  const auto points = std::make_shared<const std::vector<std::span<const float>>>(std::move(known));
  return [points, weights, team](std::span<const double> x) {
    require(weights.empty() || weights.size() == x.size(), "the weights and the point differ in length");
    for (const auto& point : *points) require(point.size() == x.size(), "a known point has another length than x");
    const double* const w = weights.empty() ? nullptr : weights.data();

    Vector distances(points->size());
    team.sum(x.size(), distances, [&](std::size_t begin, std::size_t end, std::span<double> squares) {
      HWY_DYNAMIC_DISPATCH(squared_distances)(x.data(), *points, w, begin, end, squares.data());
    });
    for (double& distance : distances) distance = std::sqrt(distance);

    auto pull_back = [points, w, team, x, distances](std::span<const double> slopes, std::span<double> gradient) {
      std::vector<std::span<const float>> used;
      Vector factors;
      for (std::size_t k = 0; k < distances.size(); ++k) {
        if (slopes[k] == 0 || distances[k] == 0) continue;
        used.push_back((*points)[k]);
        factors.push_back(slopes[k] / distances[k]);
      }
      factors.resize(simd::round_up(factors.size()));
      team.for_blocks(x.size(), [&](std::size_t begin, std::size_t end) {
        HWY_DYNAMIC_DISPATCH(add_offsets)(x.data(), used, w, factors.data(), begin, end, gradient.data());
      });
    };
    return Linearization{std::move(distances), std::move(pull_back)};
  };
}

}  // namespace topopt_deflate::deflation
#endif
