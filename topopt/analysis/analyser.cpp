#include "topopt/analysis/analyser.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "topopt/analysis/coarse_solver.hpp"
#include "topopt/analysis/simp.hpp"
#include "topopt/shape/part.hpp"

namespace topopt_deflate::topopt {

/// The state as one response sees it.
class Analyser::View final : public State {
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

  /// The error in a compliance is of second order in the residual, so this tolerance is at least as strict as that one.
  void solve(std::span<std::vector<double>> columns) const override {
    of_.solver_->solve(columns, std::sqrt(of_.solver_options_.tolerance) / 100);
  }

 private:
  const Analyser& of_;
  Density field_;
};

Analyser::Analyser(const Problem& problem, const DesignSpace& space, const Settings& settings, int threads)
    : problem_(problem),
      space_(space),
      emin_(settings.emin),
      formulation_(settings.formulation),
      team_(threads, &space.portion.processes()),
      chain_(problem, space, settings, team_),
      solver_options_{settings.solver, threads},
      iterative_(space.portion.processes().is_distributed() ||
                 choose_solver(problem.model, settings.solver) == fem::SolverKind::multigrid),
      factors_(space.portion.size()),
      solved_factors_(factors_),
      factor_slopes_(factors_) {}

void Analyser::restart(const fem::Model* coarse, double tolerance) {
  if (std::exchange(solver_options_.tolerance, tolerance) != tolerance && iterative_) solvers_.clear();
  std::unique_ptr<fem::Solver>& solver = solvers_[coarse];
  if (!solver) {
    solver = coarse == nullptr
                 ? space_.portion.make_solver(problem_.model, solver_options_)
                 : make_coarse_solver(problem_.model, *coarse, solver_options_, space_.portion.processes());
  }
  solver_ = solver.get();
  solver_->restart();
  response_ = nullptr;
}

void Analyser::set_variables(std::span<const double> x, const StageParameters& parameters) {
  chain_.set_variables(x, parameters);
  volume_fraction_ = team_.dot(space_.volume_shares, density());
}

void Analyser::set_uniform_density(double density) {
  chain_.set_uniform_density(density);
  volume_fraction_ = team_.dot(space_.volume_shares, chain_.density());
}

void Analyser::analyze(double penal) {
  solved_factors_.swap(factors_);
  team_.for_blocks(factors_.size(), [&](std::size_t begin, std::size_t end) {
    const auto block = [&](auto& whole) { return std::span(whole).subspan(begin, end - begin); };
    penalize(block(chain_.density(Density::load_bearing)), penal, emin_, block(factors_), block(factor_slopes_));
  });
  if (solver_ == nullptr) restart();
  // A design that was tried out is often the optimizer's start.
  if (anywhere(space_.portion.processes(), response_ == nullptr || factors_ != solved_factors_))
    response_ = &solver_->analyze(factors_);
}

const fem::Response* Analyser::analyze_part(const Mask& part) {
  for (std::size_t j = 0; j < part.size(); ++j) factors_[j] = part[j] ? 1 : emin_;
  if (solver_ == nullptr) restart();
  try {
    return response_ = &solver_->analyze(factors_);
  } catch (const fem::SolverError&) {
    solver_->restart();
    return response_ = nullptr;
  }
}

Part Analyser::judge_part(std::span<const double> density) {
  Part judged = inspect_part(problem_, space_.portion, density);
  if (const fem::Response* const response = analyze_part(part_of(density))) judged.compliance = response->compliance();
  return judged;
}

double Analyser::value(const Response& response) const { return response.value(View(*this, response)); }

void Analyser::gradient(const Response& response, double weight, std::span<double> by_filtered) const {
  const View view(*this, response);
  response.gradient(view, weight, by_filtered);
  chain_.pull_back_projection(view.field(), by_filtered);
}

Analysis Analyser::analysis(Vector variables) const {
  Analysis found{std::move(variables),   density(),    response_->displacements,
                 response_->compliances, compliance(), volume_fraction_};
  if (formulation_.objective) found.objective = value(*formulation_.objective);
  for (const Limit& limit : formulation_.limits) found.limited.push_back(value(limit.response));
  return found;
}

int useful_threads(const Problem& problem, int available) {
  constexpr std::size_t elements_for_a_thread = 4000;
  return static_cast<int>(std::clamp<std::size_t>(problem.model.element_count() / elements_for_a_thread, 1, available));
}

}  // namespace topopt_deflate::topopt
