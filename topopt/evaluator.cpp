#include "topopt/evaluator.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "topopt/coarse_solver.hpp"
#include "topopt/interpolation.hpp"
#include "topopt/part.hpp"

namespace topopt_deflate::topopt {
namespace {

constexpr double threshold = 0.5;

std::span<double> part(Vector& field, std::size_t begin, std::size_t end) {
  return std::span(field).subspan(begin, end - begin);
}

}  // namespace

Evaluator::Evaluator(const Problem& problem, const DesignSpace& space, const Settings& settings, int threads)
    : problem_(problem),
      model_(problem.model),
      space_(space),
      settings_(settings),
      team_(threads, space.portion.cluster()),
      filter_(make_filter(problem, settings, threads, space.portion.cluster())),
      solver_options_{settings.solver, threads},
      iterative_(space.portion.cluster() != nullptr ||
                 choose_solver(model_, settings.solver) == fem::SolverKind::multigrid) {
  for (Vector* field :
       {&filtered_, &density_.values, &density_.slopes, &factors_, &solved_factors_, &factor_slope_, &scratch_}) {
    field->resize(space.lower.size());
  }
}

void Evaluator::restart(const fem::Model* coarse, double tolerance) {
  if (std::exchange(solver_options_.tolerance, tolerance) != tolerance && iterative_) solvers_.clear();
  std::unique_ptr<fem::Solver>& solver = solvers_[coarse];
  if (!solver)
    solver = coarse == nullptr ? space_.portion.make_solver(model_, solver_options_)
                               : make_coarse_solver(model_, *coarse, solver_options_, space_.portion.cluster());
  solver_ = solver.get();
  solver_->restart();
  response_ = nullptr;
  holds_.reset();
}

void Evaluator::project_field(double beta, double eta, Projected& field) {
  field.values.resize(filtered_.size());
  field.slopes.resize(filtered_.size());
  team_.for_blocks(filtered_.size(), [&](std::size_t begin, std::size_t end) {
    project(part(filtered_, begin, end), beta, eta, part(field.values, begin, end), part(field.slopes, begin, end));
  });
  space_.impose_regions(field.values);
  for (const std::size_t element : space_.fixed) field.slopes[element] = 0;
}

void Evaluator::set_variables(std::span<const double> x, const Sharpness& sharpness) {
  filter_->apply(x, filtered_);
  space_.impose_regions(filtered_);
  if (settings_.space == Space::design) variables_.assign(x.begin(), x.end());
  project_field(sharpness.beta, threshold, density_);
  is_sharpened_ = sharpness.compared_beta > sharpness.beta;
  if (is_sharpened_) project_field(sharpness.compared_beta, threshold, sharpened_);
  is_eroded_ = sharpness.erosion > 0;
  if (is_eroded_) project_field(sharpness.beta, threshold + sharpness.erosion, eroded_);
  volume_fraction_ = team_.dot(space_.volume_shares, density_.values);
}

void Evaluator::set_uniform_density(double density) {
  std::fill(density_.values.begin(), density_.values.end(), density);
  space_.impose_regions(density_.values);
  is_eroded_ = false;
  volume_fraction_ = team_.dot(space_.volume_shares, density_.values);
}

double Evaluator::analyze(double penal) {
  solved_factors_.swap(factors_);
  team_.for_blocks(factors_.size(), [&](std::size_t begin, std::size_t end) {
    penalize(part(load_bearing().values, begin, end), penal, settings_.emin, part(factors_, begin, end),
             part(factor_slope_, begin, end));
  });
  if (solver_ == nullptr) restart();
  // A design that was tried out is often the optimizer's start.
  if (anywhere(space_.portion.cluster(), response_ == nullptr || factors_ != solved_factors_))
    response_ = &solver_->analyze(factors_);
  return compliance();
}

const fem::Response* Evaluator::analyze_part(const Mask& part) {
  for (std::size_t j = 0; j < part.size(); ++j) factors_[j] = part[j] ? 1 : settings_.emin;
  if (solver_ == nullptr) restart();
  try {
    return response_ = &solver_->analyze(factors_);
  } catch (const fem::SolverError&) {
    solver_->restart();
    return response_ = nullptr;
  }
}

Part Evaluator::judge_part(std::span<const double> density) {
  Part judged = inspect_part(problem_, space_.portion, density);
  if (const fem::Response* const response = analyze_part(part_of(density))) judged.compliance = response->compliance();
  return judged;
}

/// w sum_j max(margin - s (f_j - 1/2), 0)^2, where s is the slope of the projection at 1/2, and negative for elements
/// that are held outside. An element's worth to the objective is about 1 over the filled elements, and so is w.
double Evaluator::add_hold_penalty(const Holds& holds, double beta) {
  constexpr double margin = 0.05;  // in density; more would cost stiffness that the design regains when it is let go
  constexpr double firmness = 30;
  const double weight = firmness / (settings_.volfrac * static_cast<double>(model_.element_count()));
  double penalty = 0;
  const auto add = [&](const std::vector<std::size_t>& elements, double slope) {
    for (const std::size_t j : elements) {
      const double shortfall = std::max(margin - slope * (filtered_[j] - threshold), 0.0);
      penalty += weight * shortfall * shortfall;
      scratch_[j] -= 2 * weight * shortfall * slope;
    }
  };
  add(holds.inside, std::max(1.0, beta / 2));
  add(holds.outside, -std::max(1.0, beta / 2));
  return sum_over(space_.portion.cluster(), penalty);
}

void Evaluator::pull_back(const Projected& field, std::span<double> gradient) {
  for (std::size_t j = 0; j < scratch_.size(); ++j) scratch_[j] *= field.slopes[j];
  filter_->pull_back(scratch_, gradient);
}

deflation::Problem Evaluator::problem(Sharpness sharpness, Objective objective) {
  const auto of_variables = [this, sharpness, objective](std::span<const double> x, std::span<double> gradient) {
    set_variables(x, sharpness);
    analyze(sharpness.penal);
    double value = objective(*response_, factor_slope_, scratch_);
    for (std::size_t j = 0; j < scratch_.size(); ++j) scratch_[j] *= load_bearing().slopes[j];
    if (holds_) value += add_hold_penalty(*holds_, sharpness.beta);
    filter_->pull_back(scratch_, gradient);
    return value;
  };
  const auto excess_volume = [this](std::span<const double> x, std::span<double> gradient) {
    const double factor = 1 / settings_.volfrac;
    for (std::size_t j = 0; j < x.size(); ++j) scratch_[j] = factor * space_.volume_shares[j];
    pull_back(density_, gradient);
    return factor * volume_fraction_ - 1;
  };
  return {.objective = of_variables, .inequalities = {excess_volume}, .lower = space_.lower, .upper = space_.upper};
}

deflation::Map Evaluator::distances(std::vector<std::span<const float>> known) {
  return [this, measure = space_.distances(std::move(known), team_.threads())](std::span<const double> /*x*/) {
    deflation::Linearization at = measure(compared());
    if (settings_.space == Space::design) return at;
    at.pull_back = [this, by_density = std::move(at.pull_back)](std::span<const double> weights,
                                                                std::span<double> gradient) {
      std::fill(scratch_.begin(), scratch_.end(), 0.0);
      by_density(weights, scratch_);
      Vector by_x(scratch_.size());
      if (settings_.space == Space::projected) {
        pull_back(is_sharpened_ ? sharpened_ : density_, by_x);
      } else {
        for (const std::size_t element : space_.fixed) scratch_[element] = 0;
        filter_->pull_back(scratch_, by_x);
      }
      for (std::size_t j = 0; j < by_x.size(); ++j) gradient[j] += by_x[j];
    };
    return at;
  };
}

void Evaluator::restore_volume(Vector& x, const Sharpness& sharpness) {
  const Vector original = x;
  const auto shift = [&](double amount) {
    for (std::size_t j = 0; j < x.size(); ++j)
      x[j] = std::clamp(original[j] + amount, space_.lower[j], space_.upper[j]);
    set_variables(x, sharpness);
  };
  double low = -1;
  double high = 1;
  while (high - low > 1e-7) {
    const double middle = (low + high) / 2;
    shift(middle);
    (volume_fraction_ > settings_.volfrac ? high : low) = middle;
  }
  shift(low);
}

const Vector& Evaluator::compared() const {
  return settings_.space == Space::design     ? variables_
         : settings_.space == Space::filtered ? filtered_
         : is_sharpened_                      ? sharpened_.values
                                              : density_.values;
}

Snapshot Evaluator::snapshot() const { return {compared().begin(), compared().end()}; }

double Evaluator::density_distance(const Vector& other) const {
  Vector offset(other.size());
  for (std::size_t j = 0; j < offset.size(); ++j) offset[j] = density_.values[j] - other[j];
  return std::sqrt(team_.dot(offset, offset));
}

Analysis Evaluator::analysis(Vector variables) const {
  return {std::move(variables),   density_.values, response_->displacements,
          response_->compliances, compliance(),    volume_fraction_};
}

Analysis evaluate_variables(const Problem& problem, const Settings& settings, std::span<const double> variables) {
  return evaluate_variables(problem, settings, variables, nullptr);
}

Analysis evaluate_density(const Problem& problem, const Settings& settings, double density) {
  return evaluate_density(problem, settings, density, nullptr);
}

Analysis evaluate_variables(const Problem& problem, const Settings& settings, std::span<const double> variables,
                            const Cluster* cluster) {
  validate(problem, settings);
  const DesignSpace space(problem, settings, cluster);
  const auto in_range = [](double value) { return value >= 0 && value <= 1; };
  if (anywhere(cluster, variables.size() != space.portion.size() || !std::ranges::all_of(variables, in_range))) {
    throw std::invalid_argument("need one design variable in [0, 1] for each element");
  }
  Vector x(variables.begin(), variables.end());
  space.impose_regions(x);
  Evaluator evaluator(problem, space, settings, useful_threads(problem, settings.threads));
  evaluator.set_variables(x, {settings.beta});
  evaluator.analyze(settings.penal);
  return evaluator.analysis(std::move(x));
}

Analysis evaluate_density(const Problem& problem, const Settings& settings, double density, const Cluster* cluster) {
  validate(problem, settings);
  if (!(density >= 0 && density <= 1)) throw std::invalid_argument("a density must be in [0, 1]");
  const DesignSpace space(problem, settings, cluster);
  Evaluator evaluator(problem, space, settings, useful_threads(problem, settings.threads));
  evaluator.set_uniform_density(density);
  evaluator.analyze(settings.penal);
  return evaluator.analysis({});
}

int useful_threads(const Problem& problem, int available) {
  constexpr std::size_t elements_for_a_thread = 4000;
  return static_cast<int>(std::clamp<std::size_t>(problem.model.element_count() / elements_for_a_thread, 1, available));
}

}  // namespace topopt_deflate::topopt
