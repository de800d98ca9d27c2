#include "topopt/search/evaluator.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "topopt/search/tuning.hpp"

namespace topopt_deflate::topopt {
namespace {

/// In the logarithm of a bound. It falls to 0 as the norms get sharp. The lightest design has none, since it can add
/// material.
double slack_for(const StageParameters& parameters) {
  if (parameters.stiffness_power > 0) return 0;
  const double last = StageParameters().norm_power;
  return tuning::first_slack * std::pow((last - parameters.norm_power) / (last - tuning::first_norm_power), 2);
}

}  // namespace

Evaluator::Evaluator(const Problem& problem, const DesignSpace& space, const Settings& settings, int threads)
    : space_(space),
      settings_(settings),
      goal_(settings),
      analyser_(problem, space, settings, threads),
      by_filtered_(space.portion.size()) {}

void Evaluator::restart(const fem::Model* coarse, double tolerance) {
  analyser_.restart(coarse, tolerance);
  holds_ = {};
}

void Evaluator::set_variables(std::span<const double> x, const StageParameters& parameters) {
  analyser_.set_variables(x, parameters);
  if (settings_.space == Space::design) variables_.assign(x.begin(), x.end());
}

double Evaluator::evaluate(std::span<const double> x, const StageParameters& parameters) {
  set_variables(x, parameters);
  analyser_.analyze(parameters.penal);
  objective_ = analyser_.value(goal_.objective());
  limited_.clear();
  for (const Limit& limit : std::span(goal_.limits()).subspan(1)) limited_.push_back(analyser_.exact(limit.response));
  merit_ = cost() * std::pow(analyser_.softness()(analyser_.compliance()), parameters.stiffness_power);
  return merit_ * (1 + excess());
}

void Evaluator::calibrate() {
  for (std::size_t k = 1; k < log_scales_.size(); ++k) {
    const Response& response = goal_.limits()[k].response;
    if (response.exact)
      log_scales_[k] =
          std::lerp(log_scales_[k], std::log(limited_[k - 1] / analyser_.value(response)), tuning::calibration);
  }
}

void Evaluator::hold(Holds holds) {
  holds_ = std::move(holds);
  held_volume_ = settings_.formulation.objective ? analyser_.volume_fraction() / tuning::blind_hold : settings_.volfrac;
}

/// w sum_j max(margin - s (f_j - 1/2), 0)^2, where s is the slope of the projection at 1/2, and negative for elements
/// that are held outside. An element's worth to the objective is about 1 over the filled elements, and so is w.
double Evaluator::add_hold_penalty(double beta) {
  const double weight = tuning::hold_firmness / (held_volume_ * static_cast<double>(space_.portion.whole().size()));
  const Vector& filtered = analyser_.chain().filtered();
  double penalty = 0;
  const auto add = [&](const std::vector<std::size_t>& elements, double slope) {
    for (const std::size_t j : elements) {
      const double shortfall = std::max(tuning::hold_margin - slope * (filtered[j] - projection_threshold), 0.0);
      penalty += weight * shortfall * shortfall;
      by_filtered_[j] -= 2 * weight * shortfall * slope;
    }
  };
  add(holds_.inside, std::max(1.0, beta / 2));
  add(holds_.outside, -std::max(1.0, beta / 2));
  return sum_over(processes(), penalty);
}

/// A figure with a stand-in may change by orders of magnitude, so its constraint is on the logarithm.
double Evaluator::constraint(std::size_t index, double slack, std::span<double> gradient) {
  const Limit& limit = goal_.limits()[index];
  const double value = analyser_.value(limit.response);
  const bool stands_in = static_cast<bool>(limit.response.exact);
  const double sign = limit.side == Side::at_most ? 1 : -1;
  if (stands_in && std::isnan(log_scales_[index])) log_scales_[index] = std::log(limited_[index - 1] / value);
  analyser_.gradient(limit.response, stands_in ? sign / value : excess_slope(limit), by_filtered_);
  analyser_.chain().pull_back_links(by_filtered_, gradient);
  return stands_in ? sign * (log_scales_[index] + std::log(value / limit.bound)) - slack : topopt::excess(limit, value);
}

deflation::Problem Evaluator::problem(StageParameters parameters) {
  deflation::Problem posed{.lower = Vector(space_.portion.size(), 0.0), .upper = Vector(space_.portion.size(), 1.0)};
  space_.impose_regions(posed.lower);
  space_.impose_regions(posed.upper);
  posed.objective = [this, parameters](std::span<const double> x, std::span<double> gradient) {
    evaluate(x, parameters);
    analyser_.gradient(goal_.objective(), goal_.log_cost_slope(objective_), by_filtered_);
    if (parameters.stiffness_power > 0) {
      Vector of_compliance(by_filtered_.size());
      analyser_.gradient(compliance(),
                         parameters.stiffness_power * analyser_.softness().log_slope(analyser_.compliance()),
                         of_compliance);
      std::ranges::transform(by_filtered_, of_compliance, by_filtered_.begin(), std::plus());
    }
    const double penalty = add_hold_penalty(parameters.beta);
    const double shortfall = analyser_.chain().shortfall();
    const double worth = shortfall > 0 ? 1 / (space_.free_share * static_cast<double>(x.size())) : 0;  // of an element
    analyser_.chain().pull_back_links(by_filtered_, gradient, worth);
    return std::log(merit_) + penalty + worth * shortfall;
  };
  log_scales_.assign(goal_.limits().size(), NAN);
  for (std::size_t k = 0; k < goal_.limits().size(); ++k) {
    posed.inequalities.emplace_back(
        [this, k, slack = slack_for(parameters)](std::span<const double> /*x*/, std::span<double> gradient) {
          return constraint(k, slack, gradient);
        });
  }
  return posed;
}

deflation::Map Evaluator::distances(std::vector<std::span<const float>> known) {
  return
      [this, measure = space_.distances(std::move(known), analyser_.team().threads())](std::span<const double> /*x*/) {
        deflation::Linearization at = measure(compared());
        if (settings_.space == Space::design) return at;
        at.pull_back = [this, by_field = std::move(at.pull_back)](std::span<const double> weights,
                                                                  std::span<double> gradient) {
          std::ranges::fill(by_filtered_, 0.0);
          by_field(weights, by_filtered_);
          if (settings_.space == Space::projected)
            analyser_.chain().pull_back_projection(Density::compared, by_filtered_);
          Vector by_x(by_filtered_.size());
          analyser_.chain().pull_back_links(by_filtered_, by_x);
          for (std::size_t j = 0; j < by_x.size(); ++j) gradient[j] += by_x[j];
        };
        return at;
      };
}

void Evaluator::restore_volume(Vector& x, const StageParameters& parameters) {
  const Vector original = x;
  const auto shift = [&](double amount) {
    for (std::size_t j = 0; j < x.size(); ++j)
      x[j] = std::clamp(original[j] + amount, space_.lower(j), space_.upper(j));
    set_variables(x, parameters);
  };
  double low = -1;
  double high = 1;
  while (high - low > 1e-7) {
    const double middle = (low + high) / 2;
    shift(middle);
    (analyser_.volume_fraction() > settings_.volfrac ? high : low) = middle;
  }
  shift(low);
}

Vector Evaluator::variables_for(std::span<const float> density, double beta) {
  Vector x(density.begin(), density.end());
  space_.impose_regions(x);
  const double gain = 1 / std::max(1.0, beta / 2);  // over the projection's steepest slope
  for (int round = 0; round < tuning::fitting_rounds; ++round) {
    set_variables(x, {beta});
    const Vector& reached = analyser_.density();
    for (std::size_t j = 0; j < x.size(); ++j) x[j] = std::clamp(x[j] + gain * (density[j] - reached[j]), 0.0, 1.0);
    space_.impose_regions(x);
  }
  return x;
}

const Vector& Evaluator::compared() const {
  if (settings_.space == Space::design) return variables_;
  return settings_.space == Space::filtered ? analyser_.chain().filtered()
                                            : analyser_.chain().density(Density::compared);
}

Snapshot Evaluator::snapshot() const { return {compared().begin(), compared().end()}; }

double Evaluator::density_distance(const Vector& other) const {
  Vector offset(other.size());
  for (std::size_t j = 0; j < offset.size(); ++j) offset[j] = analyser_.density()[j] - other[j];
  return std::sqrt(analyser_.team().dot(offset, offset));
}

}  // namespace topopt_deflate::topopt
