#include "topopt/analysis/evaluate.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "topopt/analysis/analyser.hpp"

namespace topopt_deflate::topopt {
namespace {

bool is_share(double value) { return value >= 0 && value <= 1; }

}  // namespace

Analysis evaluate_variables(const Problem& problem, const Settings& settings, std::span<const double> variables) {
  return evaluate_variables(problem, settings, variables, lone_process());
}

Analysis evaluate_density(const Problem& problem, const Settings& settings, double density) {
  return evaluate_density(problem, settings, density, lone_process());
}

Analysis evaluate_variables(const Problem& problem, const Settings& settings, std::span<const double> variables,
                            const Processes& processes, std::vector<double>* gradient) {
  validate(problem, settings);
  const DesignSpace space(problem, settings, processes);
  if (anywhere(processes, variables.size() != space.portion.size() || !std::ranges::all_of(variables, is_share))) {
    throw std::invalid_argument("need one design variable in [0, 1] for each element");
  }
  Vector x(variables.begin(), variables.end());
  space.impose_regions(x);
  Analyser analyser(problem, space, settings, useful_threads(problem, settings.threads));
  analyser.set_variables(x, {settings.beta});
  analyser.analyze(settings.penal);
  if (gradient != nullptr) *gradient = analyser.compliance_gradient();
  return analyser.analysis(std::move(x));
}

Analysis evaluate_density(const Problem& problem, const Settings& settings, double density,
                          const Processes& processes) {
  validate(problem, settings);
  return evaluate_densities(problem, settings, Vector(Portion(problem.model.geometry, processes).size(), density),
                            processes);
}

Analysis evaluate_densities(const Problem& problem, const Settings& settings, std::span<const double> density,
                            const Processes& processes, std::vector<double>* gradient) {
  validate(problem, settings);
  if (anywhere(processes, density.size() != Portion(problem.model.geometry, processes).size() ||
                              !std::ranges::all_of(density, is_share))) {
    throw std::invalid_argument("a density must be in [0, 1], and each element needs one");
  }
  Settings unruled = settings;  // these densities have not come through the chain
  unruled.rules = {};
  const DesignSpace space(problem, unruled, processes);
  Analyser analyser(problem, space, unruled, useful_threads(problem, settings.threads));
  analyser.set_density({density.begin(), density.end()});
  analyser.analyze(settings.penal);
  if (gradient != nullptr) *gradient = analyser.compliance_gradient();
  return analyser.analysis({});
}

deflation::GradientCheck check_gradient(const Problem& problem, const Settings& settings, const Response& response,
                                        std::span<const double> variables, double step) {
  validate(problem, settings);
  if (variables.size() != problem.model.element_count())
    throw std::invalid_argument("need one design variable for each element");
  Settings with_response = settings;
  with_response.formulation = {response};
  const DesignSpace space(problem, with_response);
  Analyser analyser(problem, space, with_response, 1);
  Vector by_filtered(variables.size());
  const auto of_variables = [&](std::span<const double> x, std::span<double> gradient) {
    analyser.set_variables(x, {settings.beta});
    analyser.analyze(settings.penal);
    const double value = analyser.value(response);
    analyser.gradient(response, 1, by_filtered);
    analyser.chain().pull_back_links(by_filtered, gradient);
    return value;
  };
  return deflation::check_gradient(of_variables, variables, step);
}

}  // namespace topopt_deflate::topopt
