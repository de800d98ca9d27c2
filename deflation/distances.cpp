#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>

#include "deflation/optimizers/require.hpp"
#include "topopt_deflate/deflation/distance.hpp"

namespace topopt_deflate::deflation {
namespace {

using Point = std::span<const double>;
using Gradient = std::span<double>;

}  // namespace

Distance pairwise(std::function<double(Point, Point, Gradient)> between) {
  return [measure = std::move(between)](std::span<const Vector> known) -> Map {
    return [measure, points = std::vector<Vector>(known.begin(), known.end())](Point x) {
      Vector distances;
      std::vector<Vector> gradients;
      for (const Vector& point : points) {
        require(point.size() == x.size(), "a known point has another length than x");
        distances.push_back(measure(x, point, gradients.emplace_back(x.size())));
      }
      return Linearization{std::move(distances), [rows = std::move(gradients)](Point weights, Gradient gradient) {
                             for (std::size_t k = 0; k < rows.size(); ++k) {
                               if (weights[k] == 0) continue;
                               for (std::size_t j = 0; j < gradient.size(); ++j) gradient[j] += weights[k] * rows[k][j];
                             }
                           }};
    };
  };
}

Distance lq_norm(double q, Vector weights) {
  require(std::isfinite(q) && q >= 1, "a norm needs a finite q of at least 1");
  require(std::ranges::all_of(weights, [](double weight) { return weight >= 0; }), "weights must not be negative");
  return pairwise([q, w = std::move(weights)](Point x, Point known, Gradient gradient) {
    require(w.empty() || w.size() == x.size(), "the weights and the point differ in length");
    double sum = 0;
    for (std::size_t j = 0; j < x.size(); ++j) {
      const double offset = x[j] - known[j];
      const double power = q == 2 ? offset : offset == 0 ? 0 : std::copysign(std::pow(std::abs(offset), q - 1), offset);
      gradient[j] = (w.empty() ? 1 : w[j]) * power;
      sum += gradient[j] * offset;
    }
    const double distance = std::pow(sum, 1 / q);
    for (double& slope : gradient) slope = sum > 0 ? slope * (distance / sum) : 0;
    return distance;
  });
}

Distance weighted_norm(std::vector<Vector> matrix) {
  for (const Vector& row : matrix) require(row.size() == matrix.size(), "the weight matrix must be square");
  return pairwise([q = std::move(matrix)](Point x, Point known, Gradient gradient) {
    require(q.size() == x.size(), "the weight matrix and the point differ in size");
    double square = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      gradient[i] = 0;
      for (std::size_t j = 0; j < x.size(); ++j) gradient[i] += (q[i][j] + q[j][i]) / 2 * (x[j] - known[j]);
      square += gradient[i] * (x[i] - known[i]);
    }
    const double distance = std::sqrt(std::max(square, 0.0));
    for (double& slope : gradient) slope = distance > 0 ? slope / distance : 0;
    return distance;
  });
}

Distance kullback_leibler(Divergence direction) {
  // KL(a || b) = log(s_b / s_a) + (s_a^2 + (m_a - m_b)^2) / (2 s_b^2) - 1/2, in each coordinate.
  return pairwise([x_first = direction == Divergence::from_known](Point x, Point known, Gradient gradient) {
    require(x.size() % 2 == 0, "a Gaussian needs a logarithm of a standard deviation for each mean");
    const std::size_t n = x.size() / 2;
    const Point a = x_first ? x : known;
    const Point b = x_first ? known : x;
    double divergence = 0;
    for (std::size_t j = 0; j < n; ++j) {
      const double precision = std::exp(-2 * b[n + j]);
      const double ratio = std::exp(2 * (a[n + j] - b[n + j]));
      const double offset = x[j] - known[j];
      divergence += b[n + j] - a[n + j] + (ratio + offset * offset * precision - 1) / 2;
      gradient[j] = offset * precision;
      gradient[n + j] = x_first ? ratio - 1 : 1 - ratio - offset * offset * precision;
    }
    return divergence;
  });
}

Distance through(Map map, Distance distance) {
  return [image_of = std::move(map), inner = std::move(distance)](std::span<const Vector> known) -> Map {
    std::vector<Vector> images;
    for (const Vector& point : known) images.push_back(image_of(point).values);
    return [image_of, measure = inner(images)](Point x) {
      const auto image = std::make_shared<const Linearization>(image_of(x));
      Linearization at = measure(image->values);
      at.pull_back = [image, by_image = std::move(at.pull_back)](Point weights, Gradient gradient) {
        Vector on_image(image->values.size());
        by_image(weights, on_image);
        image->pull_back(on_image, gradient);
      };
      return at;
    };
  };
}

Distance up_to(std::vector<Map> symmetries, Distance distance) {
  return [maps = std::move(symmetries), inner = std::move(distance)](std::span<const Vector> known) {
    return least_over_symmetries(inner(known), maps);
  };
}

}  // namespace topopt_deflate::deflation
