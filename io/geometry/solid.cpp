#include "io/geometry/solid.hpp"

#include <algorithm>
#include <numbers>
#include <tuple>

namespace topopt_deflate::io {
namespace {

struct Crossing {
  std::size_t ray;
  double x;
  int step;
};

/// The stretches on which the sum of the steps so far is `inside`.
template <class Test>
std::vector<Span> spans_between(std::vector<Crossing> crossings, const Test& inside) {
  std::sort(crossings.begin(), crossings.end(), [](const Crossing& a, const Crossing& b) {
    return std::tie(a.ray, a.x, b.step) < std::tie(b.ray, b.x, a.step);
  });
  std::vector<Span> spans;
  int sum = 0;
  double from = 0;
  for (std::size_t k = 0; k < crossings.size(); ++k) {
    if (k > 0 && crossings[k].ray != crossings[k - 1].ray) sum = 0;
    const bool was_inside = inside(sum);
    sum += crossings[k].step;
    if (!was_inside) from = crossings[k].x;
    if (was_inside && !inside(sum)) spans.push_back({crossings[k].ray, from, crossings[k].x});
  }
  return spans;
}

Point start_of_ray(const Rays& rays, int j, int k) {
  if (rays.pattern == Rays::Pattern::regular) return rays.first + Point{0, j * rays.spacing[1], k * rays.spacing[2]};
  const auto fraction = [](double number) { return number - std::floor(number); };
  return rays.first + Point{0, (j + fraction((k + 1) * std::numbers::phi)) * rays.spacing[1],
                            (k + fraction((j + 1) * std::numbers::sqrt2)) * rays.spacing[2]};
}

}  // namespace

std::vector<Span> spans_in(const Shell& shell, std::span<const Point> vertices, const Rays& rays) {
  const int reach = rays.pattern == Rays::Pattern::scattered ? 1 : 0;
  const auto first_from = [&](int axis, double coordinate, int back) {
    return static_cast<int>(std::clamp<double>(std::ceil((coordinate - rays.first[axis]) / rays.spacing[axis]) - back,
                                               0, rays.counts[axis]));
  };
  std::vector<Crossing> crossings;
  for (const auto& triangle : shell.triangles) {
    const std::array<Point, 3> corners{vertices[triangle[0]], vertices[triangle[1]], vertices[triangle[2]]};
    const fem::Box box = fem::bounding_box(corners);
    for (int k = first_from(2, box.low[2], reach), k_end = first_from(2, box.high[2], 0); k < k_end; ++k) {
      for (int j = first_from(1, box.low[1], reach), j_end = first_from(1, box.high[1], 0); j < j_end; ++j) {
        const Point ray = start_of_ray(rays, j, k);
        Point weights{};  // barycentric, seen along x
        for (int c = 0; c < 3; ++c) weights[c] = cross(corners[(c + 1) % 3] - ray, corners[(c + 2) % 3] - ray)[0];
        const auto [least, most] = std::ranges::minmax(weights);
        if (least <= 0 && most >= 0) continue;
        const double x =
            dot(weights, {corners[0][0], corners[1][0], corners[2][0]}) / (weights[0] + weights[1] + weights[2]);
        crossings.push_back({j + static_cast<std::size_t>(rays.counts[1]) * k, x, least > 0 ? 1 : -1});
      }
    }
  }
  return spans_between(std::move(crossings),
                       [&](int sum) { return (shell.rule == Shell::Rule::winding ? sum : sum % 2) != 0; });
}

std::vector<Span> spans_in(const Solid& solid, const Rays& rays) {
  std::vector<Span> bodies;
  std::vector<Span> cavities;
  for (const Shell& shell : solid.shells) {
    const std::vector<Span> spans = spans_in(shell, solid.vertices, rays);
    std::vector<Span>& all = shell.role == Shell::Role::body ? bodies : cavities;
    all.insert(all.end(), spans.begin(), spans.end());
  }
  return net_spans(bodies, cavities);
}

std::vector<Span> net_spans(const std::vector<Span>& added, const std::vector<Span>& removed) {
  std::vector<Crossing> ends;
  ends.reserve(2 * (added.size() + removed.size()));
  for (const Span& span : added) ends.insert(ends.end(), {{span.ray, span.from, 1}, {span.ray, span.to, -1}});
  for (const Span& span : removed) ends.insert(ends.end(), {{span.ray, span.from, -1}, {span.ray, span.to, 1}});
  return spans_between(std::move(ends), [](int sum) { return sum > 0; });
}

double length_of(const std::vector<Span>& spans) {
  double length = 0;
  for (const Span& span : spans) length += span.to - span.from;
  return length;
}

}  // namespace topopt_deflate::io
