#include "topopt/analysis/analyser.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "topopt/analysis/coarse_solver.hpp"
#include "topopt/analysis/half_solver.hpp"
#include "topopt/analysis/part_analysis.hpp"
#include "topopt/analysis/simp.hpp"
#include "topopt/responses/search_state.hpp"
#include "topopt/responses/weight.hpp"
#include "topopt/rules/breaches.hpp"
#include "topopt/shape/concentrations.hpp"
#include "topopt/shape/part.hpp"

namespace topopt_deflate::topopt {

/// The state as one response sees it.
class Analyser::View final : public SearchState {
 public:
  View(const Analyser& analyser, const Response& response)
      : of_(analyser), field_(response.needs == Needs::density ? Density::physical : Density::load_bearing) {}

  [[nodiscard]] Density field() const { return field_; }

  [[nodiscard]] const Problem& problem() const override { return of_.problem_; }
  [[nodiscard]] std::span<const double> density() const override { return of_.chain_.density(field_); }
  [[nodiscard]] std::span<const double> volume_shares() const override { return of_.space_.volume_shares; }
  [[nodiscard]] double volume_fraction() const override { return of_.volume_fraction_; }
  [[nodiscard]] std::span<const double> stiffness_factors() const override { return of_.factors_; }
  [[nodiscard]] std::span<const double> stiffness_slopes() const override { return of_.factor_slopes_; }
  [[nodiscard]] const fem::Response& analysis() const override { return *of_.response_; }

  void solve(std::span<std::vector<double>> columns) const override { solve_as(0, columns); }

  /// The error in a compliance is of second order in the residual, so this tolerance is at least as strict as that one.
  void solve_as(std::size_t load_case, std::span<std::vector<double>> columns) const override {
    of_.solver_->held_as(load_case).solve(columns, std::sqrt(of_.tolerance_) / 100);
  }

  [[nodiscard]] const fem::BodyForces& body_forces(std::size_t load_case) const override {
    return of_.body_forces_[load_case];
  }

  [[nodiscard]] const Processes& processes() const override { return of_.space_.portion.processes(); }
  [[nodiscard]] const fem::Model& own_model() const override {
    return of_.block_model_ ? *of_.block_model_ : of_.problem_.model;
  }
  [[nodiscard]] const Mask& stress_counts() const override { return of_.stress_counts_; }
  [[nodiscard]] double norm_power() const override { return of_.norm_power_; }
  [[nodiscard]] fem::Solver& solver() const override { return *of_.solver_; }
  [[nodiscard]] double mode_tolerance() const override { return std::max(1e-9, 1e3 * of_.tolerance_); }

  [[nodiscard]] std::vector<double> energies(std::span<const double> u) const override {
    std::vector<double> found(of_.factors_.size());
    of_.add_energies_(u, found);
    return found;
  }

 private:
  [[nodiscard]] std::any& memo_slot(const std::type_info& type) const override { return of_.memos_[type]; }

  const Analyser& of_;
  Density field_;
};

Analyser::Analyser(const Problem& problem, const DesignSpace& space, const Settings& settings, int threads)
    : problem_(problem),
      space_(space),
      emin_(settings.emin),
      formulation_(settings.formulation),
      symmetry_(settings.rules.symmetry),
      team_(threads, &space.portion.processes()),
      chain_(problem, space, settings, team_),
      solver_options_{settings.solver, threads},
      solver_kind_(space.portion.processes().is_distributed() ? fem::SolverKind::multigrid
                                                              : choose_solver(problem.model, settings.solver)),
      factors_(space.portion.size()),
      factor_slopes_(factors_) {
  if (!formulation_.objective && formulation_.limits.empty()) return;
  if (!space.portion.is_whole())
    block_model_ = {subgrid(std::get<fem::Grid>(problem.model.geometry), space.portion.block())};
  stress_counts_ = clear_of_concentrations(problem.model, space.portion, settings.rmin);
  add_energies_ = make_energy_function(block_model_ ? *block_model_ : problem.model, threads);
  for (const fem::LoadCase& load : problem.model.load_cases) body_forces_.emplace_back(problem.model, load);
}

void Analyser::restart(const fem::Model* coarse, double tolerance) {
  // Limits solve for adjoints in each step, which takes a new factor anyway.
  const bool needs_factors = formulation_.objective || !formulation_.limits.empty();
  if (std::exchange(tolerance_, tolerance) != tolerance && solver_kind_ != fem::SolverKind::cholmod) solvers_.clear();
  solver_options_.tolerance =
      solver_kind_ == fem::SolverKind::frontal && needs_factors ? fem::SolverOptions().tolerance : tolerance;
  if (!solvers_.contains(coarse)) save_memory();
  std::unique_ptr<fem::Solver>& solver = solvers_[coarse];
  if (!solver) {
    solver = coarse == nullptr
                 ? make_symmetric_solver(problem_.model, space_.portion, symmetry_, solver_options_)
                 : make_coarse_solver(problem_.model, *coarse, solver_options_, space_.portion.processes(), symmetry_);
  }
  solver_ = solver.get();
  solver_->restart();
  response_ = nullptr;
}

void Analyser::save_memory() {
  constexpr std::size_t many_elements = 100'000;  // then making a solver anew takes little time beside a stage
  if (problem_.model.element_count() < many_elements) return;
  solvers_.clear();
  memos_.clear();
  solver_ = nullptr;
  response_ = nullptr;
}

void Analyser::set_variables(std::span<const double> x, const StageParameters& parameters) {
  chain_.set_variables(x, parameters);
  norm_power_ = parameters.norm_power;
  volume_fraction_ = team_.dot(space_.volume_shares, density());
}

void Analyser::set_density(Vector density) {
  chain_.set_density(std::move(density));
  volume_fraction_ = team_.dot(space_.volume_shares, chain_.density());
}

void Analyser::analyze(double penal) {
  memos_.clear();
  const double changed = team_.max(factors_.size(), [&](std::size_t begin, std::size_t end) {
    const auto block = [&](auto& whole) { return std::span(whole).subspan(begin, end - begin); };
    const Vector before(block(factors_).begin(), block(factors_).end());
    penalize(block(chain_.density(Density::load_bearing)), penal, emin_, block(factors_), block(factor_slopes_));
    return std::ranges::equal(before, block(factors_)) ? 0.0 : 1.0;
  });
  if (solver_ == nullptr) restart();
  // A design that was tried out is often the optimizer's start.
  if (changed == 0 && !anywhere(space_.portion.processes(), response_ == nullptr)) return;
  weigh(problem_.model, chain_.density(Density::load_bearing), *solver_);
  response_ = &solver_->analyze(factors_);
}

void Analyser::make_exact() {
  if (solver_kind_ != fem::SolverKind::frontal || response_->iterations == 0) return;
  solver_->restart();
  response_ = &solver_->analyze(factors_);
}

const fem::Response* Analyser::analyze_part(const Mask& part) {
  memos_.clear();
  if (solver_ == nullptr) restart();
  if (solver_kind_ == fem::SolverKind::frontal) solver_->restart();
  return response_ = analyze_as_made(problem_.model, part, emin_, factors_, *solver_);
}

Part Analyser::judge_part(std::span<const double> density) {
  Part judged = inspect_part(problem_, space_.portion, density);
  const Mask part = part_of(density);
  if (space_.blank) judged.breaches = find_breaches(*space_.blank, part);
  if (analyze_part(part) == nullptr) return judged;
  judged.compliance = compliance();
  if (formulation_.limits.empty() && !formulation_.near_zero) return judged;
  chain_.set_density({part.begin(), part.end()});
  volume_fraction_ = team_.dot(space_.volume_shares, chain_.density());
  if (formulation_.objective && formulation_.near_zero) judged.objective = value(*formulation_.objective);
  try {
    for (const Limit& limit : formulation_.limits) judged.limited.push_back(exact(limit.response));
  } catch (const fem::SolverError&) {
    judged.limited.clear();  // a part with hinges may have no eigenvalue that converges
  }
  return judged;
}

double Analyser::exact(const Response& response) const {
  return (response.exact ? response.exact : response.value)(View(*this, response));
}

double Analyser::value(const Response& response) const { return response.value(View(*this, response)); }

void Analyser::gradient(const Response& response, double weight, std::span<double> by_filtered) const {
  const View view(*this, response);
  response.gradient(view, weight, by_filtered);
  chain_.pull_back_projection(view.field(), by_filtered);
}

Vector Analyser::compliance_gradient() const {
  const Response response = topopt::compliance();
  Vector gradient(factors_.size());
  response.gradient(View(*this, response), 1, gradient);
  for (const std::size_t j : space_.fixed) gradient[j] = 0;
  return gradient;
}

Analysis Analyser::analysis(Vector variables) const {
  Analysis found{std::move(variables),   density(),    response_->displacements,
                 response_->compliances, compliance(), volume_fraction_};
  found.strain_energies = response_->strain_energies;
  found.solver_fell_back = response_->fell_back;
  if (formulation_.objective) found.objective = value(*formulation_.objective);
  for (const Limit& limit : formulation_.limits) found.limited.push_back(exact(limit.response));
  return found;
}

int useful_threads(const Problem& problem, int available) {
  constexpr std::size_t elements_for_a_thread = 4000;
  return static_cast<int>(std::clamp<std::size_t>(problem.model.element_count() / elements_for_a_thread, 1, available));
}

}  // namespace topopt_deflate::topopt
