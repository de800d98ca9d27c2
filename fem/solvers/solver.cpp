#include "topopt_deflate/fem/solver.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "fem/solvers/linear_solver.hpp"

namespace topopt_deflate::fem {

void LinearSolver::analyze_loads(std::span<const double> factors, Columns columns, std::span<const double> /*bases*/) {
  update(factors);
  solve_in_batches(*this, columns, SolverOptions().tolerance);
}

void solve_in_batches(LinearSolver& solver, Columns columns, double tolerance) {
  constexpr std::size_t columns_at_once = 8;
  for (std::size_t first = 0; first < columns.size(); first += columns_at_once)
    solver.solve(columns.subspan(first, std::min(columns_at_once, columns.size() - first)), tolerance);
}

std::map<int, double> ground_springs(const Model& model) {
  std::map<int, double> diagonal;
  for (const Spring& spring : model.springs) {
    for (const auto& [node, axis, factor] : tidied(spring.stretch))
      diagonal[node * model.unknowns_per_node() + axis] += spring.stiffness * factor * factor;
  }
  return diagonal;
}

double Response::compliance() const { return std::accumulate(compliances.begin(), compliances.end(), 0.0); }

const char* admit_columns(Columns columns, double tolerance, std::size_t size, std::span<const std::size_t> held) {
  if (!(tolerance > 0)) return "a solver's tolerance must be positive";
  for (std::vector<double>& column : columns) {
    if (column.size() != size) return "a right-hand side needs one entry for each degree of freedom";
    for (const std::size_t dof : held) column[dof] = 0;
    if (!std::ranges::all_of(column, [](double value) { return std::isfinite(value); }))
      return "a right-hand side is not finite";
  }
  return nullptr;
}

void Solver::update(std::span<const double> /*factors*/) { throw std::logic_error("this solver has no `update`"); }

void Solver::solve(std::span<std::vector<double>> /*columns*/, double /*tolerance*/) {
  throw std::logic_error("this solver has no `solve`");
}

void Solver::weigh(std::span<const double> /*shares*/) { throw std::logic_error("this solver has no `weigh`"); }

Solver& Solver::held_as(std::size_t /*load_case*/) { return *this; }

}  // namespace topopt_deflate::fem
