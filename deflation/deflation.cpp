#include "topopt_deflate/deflation/deflation.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <utility>

#include "deflation/optimizers/require.hpp"

namespace topopt_deflate::deflation {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

// y enters as y^(-1/p), so it cannot reach 0. Any y that low would only make the constraint stricter.
constexpr double least_slack = 1e-6;  // of ymax

/// A function of x as a function of (x, y).
Function ignoring_slack(Function function) {
  return [of_x = std::move(function)](std::span<const double> z, std::span<double> gradient) {
    gradient.back() = 0;
    return of_x(z.first(z.size() - 1), gradient.first(z.size() - 1));
  };
}

void add_slack_variable(Problem& problem, std::size_t variables, double ymax) {
  problem.objective = ignoring_slack(std::move(problem.objective));
  for (Function& function : problem.inequalities) function = ignoring_slack(std::move(function));
  for (Function& function : problem.equalities) function = ignoring_slack(std::move(function));
  if (problem.lower.empty()) problem.lower.assign(variables, -infinity);
  if (problem.upper.empty()) problem.upper.assign(variables, infinity);
  problem.lower.push_back(least_slack * ymax);
  problem.upper.push_back(ymax);
}

Function combined_constraint(Map distances, std::size_t variables, const Deflation& deflation) {
  return [measure = std::move(distances), variables, deflation](std::span<const double> z, std::span<double> gradient) {
    const double unit = deflation.unit();
    const Linearization at = measure(z.first(variables));
    Vector slopes(at.values.size());
    const double clearance = deflation.clearance(at.values, slopes);
    for (double& slope : slopes) slope /= -unit;
    std::fill(gradient.begin(), gradient.end(), 0.0);
    at.pull_back(slopes, gradient.first(variables));

    const double y = deflation.form == Form::slack ? z.back() : deflation.ymax;
    const double needed = std::pow(y, -1 / deflation.power);
    if (deflation.form == Form::slack) gradient.back() = -needed / (deflation.power * y * unit);
    return (needed - clearance) / unit;
  };
}

void add_distance_constraints(Problem& problem, const Map& distances, std::size_t count, const Deflation& deflation) {
  const double least = deflation.radius + std::pow(deflation.ymax - deflation.shift, -1 / deflation.power);
  struct Measured {
    Vector x;
    Linearization distances;
  };
  const auto last = std::make_shared<Measured>();  // the first constraint measures for all at the same point
  for (std::size_t k = 0; k < count; ++k) {
    problem.inequalities.emplace_back(
        [distances, last, k, least](std::span<const double> x, std::span<double> gradient) {
          if (k == 0 || !std::ranges::equal(x, last->x)) {
            last->x.assign(x.begin(), x.end());
            last->distances = distances(last->x);
          }
          const Linearization& at = last->distances;
          require(k < at.values.size(), "there are fewer distances than known solutions");
          Vector slopes(at.values.size());
          slopes[k] = -1 / least;
          std::fill(gradient.begin(), gradient.end(), 0.0);
          at.pull_back(slopes, gradient);
          return 1 - at.values[k] / least;
        });
  }
}

}  // namespace

void Deflation::validate() const {
  require(std::isfinite(radius) && radius >= 0, "the deflation radius must be finite and not negative");
  require(std::isfinite(power) && power > 0, "the deflation power must be finite and positive");
  require(shift >= 0, "the deflation shift must not be negative");
  require(std::isfinite(ymax) && ymax > shift, "ymax must be finite and above the shift");
  require(form != Form::minimum_distance || combination == Combination::sum,
          "the minimum-distance form has one constraint for each solution, so it cannot take a product");
}

double Deflation::unit() const { return radius > 0 ? radius : std::pow(ymax, -1 / power); }

double Deflation::value(std::span<const double> distances) const {
  const double room = clearance(distances);
  return room > 0 ? std::pow(room, -power) : infinity;
}

double Deflation::clearance(std::span<const double> distances, std::span<double> slopes) const {
  if (distances.empty()) return combination == Combination::sum ? infinity : 1;
  const auto nearest = std::min_element(distances.begin(), distances.end());
  const double least_gap = *nearest - radius;
  if (least_gap <= 0) {
    for (std::size_t k = 0; k < slopes.size(); ++k) slopes[k] = &distances[k] == &*nearest ? 1 : 0;
    return least_gap;
  }
  // Written in ratios of gaps, which cannot overflow.
  double result = 1;
  if (combination == Combination::sum) {
    double total = 0;
    for (const double distance : distances) total += std::pow(least_gap / (distance - radius), power);
    if (shift > 0) total += static_cast<double>(distances.size()) * shift * std::pow(least_gap, power);
    result = least_gap * std::pow(total, -1 / power);
    for (std::size_t k = 0; k < slopes.size(); ++k) slopes[k] = std::pow(result / (distances[k] - radius), power + 1);
  } else {
    const auto damping = [&](double gap) { return 1 + shift * std::pow(gap, power); };
    for (const double distance : distances)
      result *= (distance - radius) * std::pow(damping(distance - radius), -1 / power);
    for (std::size_t k = 0; k < slopes.size(); ++k) {
      slopes[k] = result / ((distances[k] - radius) * damping(distances[k] - radius));
    }
  }
  return result;
}

double Deflation::leeway(std::span<const double> distances) const {
  if (distances.empty()) return infinity;
  if (form != Form::minimum_distance) return clearance(distances) * std::pow(ymax, 1 / power) - 1;
  return (std::ranges::min(distances) - radius) * std::pow(ymax - shift, 1 / power) - 1;
}

Problem deflate(Problem problem, std::size_t variables, Map distances, std::size_t known_count,
                const Deflation& deflation) {
  deflation.validate();
  if (deflation.form == Form::slack) add_slack_variable(problem, variables, deflation.ymax);
  if (deflation.form == Form::minimum_distance) {
    add_distance_constraints(problem, distances, known_count, deflation);
  } else if (known_count > 0) {
    problem.inequalities.push_back(combined_constraint(std::move(distances), variables, deflation));
  }
  return problem;
}

Vector deflated_start(std::span<const double> start, const Deflation& deflation) {
  Vector result(start.begin(), start.end());
  if (deflation.form == Form::slack) result.push_back(deflation.ymax / 2);
  return result;
}

}  // namespace topopt_deflate::deflation
