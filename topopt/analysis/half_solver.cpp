#include "topopt/analysis/half_solver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "topopt/space/half_model.hpp"

namespace topopt_deflate::topopt {
namespace {

double length_of(const std::vector<double>& column) {
  double sum = 0;
  for (const double value : column) sum += value * value;
  return std::sqrt(sum);
}

/// Even and odd loads need the half held in different ways, so it has a solver for each. Each is made when it is first
/// needed, and so is one for the whole, for a design that is not symmetric.
class HalfSolver final : public fem::Solver {
 public:
  HalfSolver(const fem::Model& model, int axis, const std::array<bool, 3>& other_axes,
             const fem::SolverOptions& options)
      : model_(model), grid_(model, axis), other_axes_(other_axes), options_(options) {
    for (std::size_t c = 0; c < model.load_cases.size(); ++c)
      halves_[grid_.parity_of(model, c) == Parity::even ? 0 : 1].cases.push_back(c);
  }

  const fem::Response& analyze(std::span<const double> factors) override {
    if (!cut(factors)) return weighed(whole(), shares_).analyze(factors);
    const std::size_t cases = model_.load_cases.size();
    response_.displacements.resize(cases);
    response_.compliances.resize(cases);
    response_.strain_energies.resize(cases);
    response_.energies.assign(factors.size(), 0);
    response_.body_works.assign(model_.has_body_loads() ? factors.size() : 0, 0);
    response_.iterations = 0;
    response_.fell_back = false;
    for (Half& half : halves_) {
      if (half.cases.empty()) continue;
      add_response(half, weighed(solver_of(half), half_shares_.value()).analyze(half_factors_.value()));
      half.is_current = true;
    }
    return response_;
  }

  void update(std::span<const double> factors) override {
    if (!cut(factors)) whole().update(factors);
  }

  void solve(std::span<std::vector<double>> columns, double tolerance) override {
    if (!half_factors_) return whole().solve(columns, tolerance);
    const std::vector<std::vector<double>> loads(columns.begin(), columns.end());
    for (std::vector<double>& column : columns) {
      if (column.size() != model_.dof_count())
        throw std::invalid_argument("a right-hand side needs one entry for each degree of freedom");
      std::ranges::fill(column, 0.0);
    }
    for (Half& half : halves_) add_solutions(half, loads, tolerance, columns);
  }

  void weigh(std::span<const double> shares) override {
    shares_.assign(shares.begin(), shares.end());
    half_shares_ = grid_.cut(shares);
  }

  void restart() override {
    if (whole_) whole_->restart();
    for (const Half& half : halves_) {
      if (half.solver) half.solver->restart();
    }
  }

 private:
  struct Half {
    Parity parity;
    std::vector<std::size_t> cases{};
    std::unique_ptr<fem::Solver> solver{};
    bool is_current = false;  // whether the solver has the last factors
  };

  static fem::Solver& weighed(fem::Solver& solver, const std::vector<double>& shares) {
    if (!shares.empty()) solver.weigh(shares);
    return solver;
  }

  /// Returns whether the design is symmetric.
  bool cut(std::span<const double> factors) {
    for (Half& half : halves_) half.is_current = false;
    half_factors_ = half_shares_ ? grid_.cut(factors) : std::nullopt;
    return half_factors_.has_value();
  }

  [[nodiscard]] std::unique_ptr<fem::Solver> solver_for(const fem::Model& model) const {
    return make_symmetric_solver(model, Portion(model.geometry, lone_process()), other_axes_, options_);
  }

  fem::Solver& whole() {
    if (!whole_) whole_ = solver_for(model_);
    return *whole_;
  }

  fem::Solver& solver_of(Half& half) {
    if (!half.solver) half.solver = solver_for(grid_.model_for(model_, half.cases, half.parity));
    return *half.solver;
  }

  void add_response(const Half& half, const fem::Response& found) {
    for (std::size_t k = 0; k < half.cases.size(); ++k) {
      const std::size_t c = half.cases[k];
      response_.displacements[c].assign(model_.dof_count(), 0);
      grid_.add_to_nodes(found.displacements[k], half.parity, response_.displacements[c]);
      response_.compliances[c] = 2 * found.compliances[k];
      response_.strain_energies[c] = 2 * found.strain_energies[k];
    }
    grid_.add_to_cells(found.energies, response_.energies);
    if (!found.body_works.empty()) grid_.add_to_cells(found.body_works, response_.body_works);
    response_.iterations += found.iterations;
    response_.fell_back = response_.fell_back || found.fell_back;
  }

  /// The adjoint load of a symmetric response has one parity, so the other half is mostly left out.
  void add_solutions(Half& half, const std::vector<std::vector<double>>& loads, double tolerance,
                     std::span<std::vector<double>> solutions) {
    constexpr double rounding = 1e-13;
    std::vector<std::vector<double>> parts;
    std::vector<std::size_t> owners;
    for (std::size_t k = 0; k < loads.size(); ++k) {
      std::vector<double> part = grid_.forces(loads[k], half.parity);
      if (length_of(part) <= rounding * length_of(loads[k])) continue;
      parts.push_back(std::move(part));
      owners.push_back(k);
    }
    if (parts.empty()) return;
    if (!half.is_current) solver_of(half).update(half_factors_.value());
    half.is_current = true;
    half.solver->solve(parts, tolerance);
    for (std::size_t k = 0; k < parts.size(); ++k) grid_.add_to_nodes(parts[k], half.parity, solutions[owners[k]]);
  }

  fem::Model model_;
  HalfGrid grid_;
  std::array<bool, 3> other_axes_;
  fem::SolverOptions options_;
  std::array<Half, 2> halves_{{{Parity::even}, {Parity::odd}}};
  std::unique_ptr<fem::Solver> whole_;
  std::vector<double> shares_;                                     // of the body loads; empty until they are given
  std::optional<std::vector<double>> half_shares_{std::in_place};  // nothing where they are not symmetric
  std::optional<std::vector<double>> half_factors_;                // likewise
  fem::Response response_;
};

}  // namespace

std::unique_ptr<fem::Solver> make_symmetric_solver(const fem::Model& model, const Portion& portion,
                                                   const std::array<bool, 3>& symmetry,
                                                   const fem::SolverOptions& options) {
  std::array<bool, 3> others = symmetry;
  for (int axis = 0; axis < model.dimension(); ++axis) {
    if (std::exchange(others[axis], false) && can_be_halved(model, axis))
      return std::make_unique<HalfSolver>(model, axis, others, options);
  }
  return portion.make_solver(model, options);
}

}  // namespace topopt_deflate::topopt
