#include "topopt/figures/assessor.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "fem/loads/restraints.hpp"
#include "topopt/analysis/analyser.hpp"
#include "topopt/analysis/part_analysis.hpp"
#include "topopt/analysis/simp.hpp"
#include "topopt/figures/part_modes.hpp"
#include "topopt/responses/weight.hpp"
#include "topopt/shape/concentrations.hpp"
#include "topopt/shape/part.hpp"

namespace topopt_deflate::topopt {
namespace {

double max_temperature(const Problem& problem, const fem::Response& response) {
  double hottest = -HUGE_VAL;
  for (std::size_t element = 0; element < problem.model.element_count(); ++element) {
    if (problem.fill(element) == Fill::empty) continue;
    for (const int node : problem.model.element_nodes(element)) {
      for (const std::vector<double>& temperatures : response.displacements)
        hottest = std::max(hottest, temperatures[node]);
    }
  }
  return hottest;
}

}  // namespace

Assessor::Assessor(const Problem& problem, const Settings& settings, Criteria criteria, Precision precision,
                   const Processes& processes)
    : problem_(problem),
      portion_(problem.model.geometry, processes),
      penal_(settings.penal),
      emin_(settings.emin),
      criteria_(criteria),
      mode_tolerance_(precision == Precision::to_compare ? 1e-3 : 1e-6),
      solver_options_{settings.solver, useful_threads(problem, settings.threads),
                      precision == Precision::to_compare ? 1e-10 : 1e-14} {
  if (!portion_.is_whole()) block_model_ = {subgrid(std::get<fem::Grid>(problem.model.geometry), portion_.block())};
  if (criteria != Criteria::none) stress_counts_ = clear_of_concentrations(problem.model, portion_, settings.rmin);
}

void Assessor::use_threads(int threads) {
  const int useful = useful_threads(problem_, threads);
  if (std::exchange(solver_options_.threads, useful) != useful) solver_.reset();
}

fem::Solver& Assessor::fresh_solver() {
  if (!solver_) solver_ = portion_.make_solver(problem_.model, solver_options_);
  solver_->restart();
  return *solver_;
}

Assessment Assessor::assess(std::span<const double> density) try {
  Assessment found;
  if (criteria_ == Criteria::none) return found;
  found.figures.mass = mass(density);
  std::vector<double> factors(density.size());
  std::vector<double> slopes(density.size());
  penalize(density, penal_, emin_, factors, slopes);
  fem::Solver& solver = fresh_solver();
  weigh(problem_.model, density, solver);
  const fem::Response& response = solver.analyze(factors);

  if (problem_.model.physics == fem::Physics::heat) {
    found.figures.max_temperature = max_temperature(problem_, response);
    return found;
  }
  if (const fem::Model& model = problem_.model; !model.output.empty())
    found.figures.output_displacement =
        fem::value_of(model.output, response.displacements[0], model.unknowns_per_node());
  double longest = -1;
  const Mask part = part_of(density);
  for (const std::vector<double>& u : response.displacements)
    longest = std::max(longest, longest_displacement(own_model(), part, u));
  longest = max_over(portion_.processes(), longest);
  if (longest >= 0) found.figures.max_displacement = longest;
  add_stress(density, response, found);

  if (criteria_ == Criteria::all && !portion_.processes().is_distributed() &&
      !std::holds_alternative<fem::Truss>(problem_.model.geometry)) {
    const PartModes modes(problem_.model, solver, density, factors, mode_tolerance_);
    modes.add_buckling(response, found);
    if (found.figures.mass) modes.add_vibration(found);
  }
  return found;
} catch (const fem::SolverError& error) {
  return {.figures = {.mass = mass(density)},
          .warnings = {std::string(all_figures_subject) + " are missing, since " + error.what() + "."}};
}

void Assessor::add_stress(std::span<const double> density, const fem::Response& response, Assessment& found) const {
  std::vector<double>& field = found.fields.von_mises;
  field.resize(density.size());
  for (const std::vector<double>& u : response.displacements) {
    const std::vector<fem::Stress> stresses = centre_stresses(own_model(), u);
    for (std::size_t j = 0; j < field.size(); ++j)
      field[j] = std::max(field[j], std::sqrt(density[j]) * fem::von_mises(stresses[j]));
  }

  double peak = -1;
  std::size_t peak_element = 0;
  double utilization = 0;  // infinite where a yield is not known
  for (std::size_t j = 0; j < field.size(); ++j) {
    if (!stress_counts_[j]) continue;
    const std::optional<double> yield = problem_.model.substance(portion_.element(j)).yield;
    utilization = std::max(utilization, yield ? field[j] / *yield : HUGE_VAL);
    if (field[j] <= peak) continue;
    peak = field[j];
    peak_element = portion_.element(j);
  }
  const Processes& processes = portion_.processes();
  const double greatest = max_over(processes, peak);
  if (greatest < 0) return;
  found.figures.max_stress = greatest;
  const double element = max_over(processes, peak == greatest ? static_cast<double>(peak_element) : 0);
  found.figures.max_stress_at = problem_.model.element_centre(static_cast<std::size_t>(element));
  utilization = max_over(processes, utilization);
  if (utilization > 0 && std::isfinite(utilization)) found.figures.safety_factor = 1 / utilization;
}

std::optional<double> Assessor::mass(std::span<const double> density) const {
  double sum = 0;
  for (std::size_t j = 0; j < density.size(); ++j) {
    const std::size_t element = portion_.element(j);
    sum +=
        density[j] * problem_.model.element_volume(element) * problem_.model.substance(element).density.value_or(NAN);
  }
  sum = sum_over(portion_.processes(), sum);
  return std::isnan(sum) ? std::nullopt : std::optional(sum);
}

std::optional<Part> Assessor::judge_part(std::span<const double> density) {
  if (criteria_ == Criteria::none || std::holds_alternative<fem::Truss>(problem_.model.geometry)) return std::nullopt;
  Part part = inspect_part(problem_, portion_, density);
  std::vector<double> factors(density.size());
  if (const fem::Response* made = analyze_as_made(problem_.model, part_of(density), emin_, factors, fresh_solver()))
    part.compliance = made->compliance();
  return part;
}

Assessment assess(const Problem& problem, const Settings& settings, std::span<const double> density,
                  Criteria criteria) {
  validate(problem, settings);
  if (density.size() != problem.model.element_count() ||
      !std::ranges::all_of(density, [](double value) { return value >= 0 && value <= 1; })) {
    throw std::invalid_argument("need one density in [0, 1] for each element");
  }
  return Assessor(problem, settings, criteria, Precision::to_verify).assess(density);
}

}  // namespace topopt_deflate::topopt
