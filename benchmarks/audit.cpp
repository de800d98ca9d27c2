#include "benchmarks/audit.hpp"

#include <algorithm>
#include <cmath>

#include "benchmarks/rule_trials.hpp"

namespace topopt_deflate::benchmarks {
namespace {

using topopt::Design;
using topopt::Status;

double compliance_as_made(fem::Solver& solver, const Design& design, double emin) {
  std::vector<double> factors;
  factors.reserve(design.analysis.density.size());
  for (const double density : design.analysis.density) factors.push_back(density >= 0.5 ? 1 : emin);
  return solver.analyze(factors).compliance();
}

double convex_bound(const topopt::Problem& problem, topopt::Settings settings) {
  settings.iters = 0;
  settings.rules = {};
  settings.rmin = 0;
  settings.beta = 0;
  settings.penal = 1;
  settings.continuation = false;
  settings.max_steps = 150;
  double bound = 0;
  find_designs(problem, settings, {.on_design = [&](const Design& design) { bound = design.analysis.compliance; }});
  return bound;
}

double closest_pair_in_units(const topopt::Problem& problem, const std::vector<Design>& designs) {
  double free = 0;
  double filled = 0;
  for (std::size_t j = 0; j < problem.model.element_count(); ++j) {
    if (problem.fill(j) != topopt::Fill::free) continue;
    ++free;
    filled += designs[0].analysis.density[j];
  }
  double least = HUGE_VAL;
  for (std::size_t a = 0; a < designs.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      double square = 0;
      for (std::size_t j = 0; j < problem.model.element_count(); ++j)
        square += std::pow(designs[a].analysis.density[j] - designs[b].analysis.density[j], 2);
      least = std::min(least, square);
    }
  }
  return std::sqrt(least / (filled * (1 - filled / free)));
}

std::vector<std::string> those_that_hold(std::initializer_list<std::pair<bool, const char*>> findings) {
  std::vector<std::string> found;
  for (const auto& [holds, words] : findings) {
    if (holds) found.emplace_back(words);
  }
  return found;
}

}  // namespace

std::vector<std::string> Audit::falsehoods() const {
  // The search's own solver may be an iterative one, which agrees with CHOLMOD to a few digits.
  return those_that_hold({{softest_part > 1.15 * (1 + 1e-4), "a soft part is called an optimum"},
                          {worst > 2 * 1.15, "a wreck is called an optimum"},
                          {unreported_breaches > 0, "a breach is not reported"}});
}

std::vector<std::string> Audit::shortfalls() const {
  constexpr std::size_t analyses_for_a_design = 750;
  return those_that_hold({{optima < designs - 1, "few optima"},
                          {breaching > 0, "breach"},
                          {median > 1.25, "soft median"},
                          {worst > 1.45, "soft optimum"},
                          {closest_pair < 0.45, "close pair"},
                          {analyses > analyses_for_a_design * designs, "many analyses"}});
}

Audit audit(const topopt::Problem& problem, const topopt::Settings& settings, const std::vector<Design>& designs) {
  const bool truss = std::holds_alternative<fem::Truss>(problem.model.geometry);
  const std::unique_ptr<fem::Solver> solver = make_solver(problem.model, {.kind = fem::SolverKind::cholmod});
  Audit found{.designs = static_cast<int>(designs.size()), .closest_pair = closest_pair_in_units(problem, designs)};
  std::vector<double> compliances;
  double worst_optimum = 0;
  for (const Design& design : designs) {
    compliances.push_back(truss ? design.analysis.compliance : compliance_as_made(*solver, design, settings.emin));
    found.analyses += design.effort.steps.size();
    found.unsound += design.status == Status::unsound ? 1 : 0;
    const bool is_reported = design.part && design.part->breaches.any();
    found.breaching += is_reported ? 1 : 0;
    if (!is_reported && std::holds_alternative<fem::Grid>(problem.model.geometry))
      found.unreported_breaches += count_breaches(problem, settings.rules, design.analysis.density);
    if (design.status != Status::local_optimum) continue;
    ++found.optima;
    worst_optimum = std::max(worst_optimum, compliances.back());
    found.softest_part = std::max(found.softest_part, compliances.back() / design.analysis.compliance);
  }
  std::ranges::sort(compliances);
  found.median = compliances[compliances.size() / 2] / compliances[0];
  found.worst = std::max(1.0, worst_optimum / compliances[0]);
  found.over_bound = compliances[0] / convex_bound(problem, settings);
  return found;
}

}  // namespace topopt_deflate::benchmarks
