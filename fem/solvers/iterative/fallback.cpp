// An iterative solver, and the direct one that takes over where it stalls.

#include <algorithm>
#include <utility>

#include "fem/machine/usable_memory.hpp"
#include "fem/solvers/iterative/method.hpp"
#include "fem/solvers/memory.hpp"
#include "fem/solvers/multigrid/rules.hpp"

namespace topopt_deflate::fem::iterative {
namespace {

class WithFallback final : public LinearSolver {
 public:
  WithFallback(const System& system, std::unique_ptr<LinearSolver> iterative, const SolverOptions& direct)
      : model_(system.model),
        reduction_(system.reduction),
        loads_(system.loads),
        direct_options_(direct),
        iterative_(std::move(iterative)) {}

  void analyze(std::span<const double> factors, Columns displacements) override {
    analyze_with(factors, [&](LinearSolver& solver) { solver.analyze(factors, displacements); });
  }

  void analyze_loads(std::span<const double> factors, Columns columns, std::span<const double> bases) override {
    analyze_with(factors, [&](LinearSolver& solver) { solver.analyze_loads(factors, columns, bases); });
  }

  void update(std::span<const double> factors) override {
    analyze_with(factors, [&](LinearSolver& solver) { solver.update(factors); });
  }

  void solve(Columns columns, double tolerance) override {
    if (!direct_is_current_) {
      try {
        iterative_->solve(columns, tolerance);
        return;
      } catch (const multigrid::Stall&) {
        direct().update(factors_);
      }
    }
    direct_->solve(columns, tolerance);
  }

  void restart() override {
    iterative_->restart();
    stalls_in_a_row_ = 0;
    fell_back_ = false;
  }

  [[nodiscard]] int iterations() const override { return direct_is_current_ ? 0 : iterative_->iterations(); }
  [[nodiscard]] bool fell_back() const override { return fell_back_; }

 private:
  template <class Call>
  void analyze_with(std::span<const double> factors, const Call& call) {
    constexpr int most_stalls = 2;  // after them it is not tried again until the next restart
    factors_.assign(factors.begin(), factors.end());
    direct_is_current_ = false;
    if (stalls_in_a_row_ < most_stalls) {
      try {
        call(*iterative_);
        stalls_in_a_row_ = 0;
        return;
      } catch (const multigrid::Stall&) {
        ++stalls_in_a_row_;
      }
    }
    call(direct());
  }

  LinearSolver& direct() {
    if (!direct_) direct_ = make_back_end({model_, reduction_, loads_}, direct_options_);
    direct_is_current_ = fell_back_ = true;
    return *direct_;
  }

  Model model_;  // a copy, since the caller's may be gone by the first stall
  Reduction reduction_;
  std::vector<std::vector<double>> loads_;
  SolverOptions direct_options_;
  std::unique_ptr<LinearSolver> iterative_;
  std::unique_ptr<LinearSolver> direct_;  // made when it is first needed
  std::vector<double> factors_;
  int stalls_in_a_row_ = 0;
  bool direct_is_current_ = false;
  bool fell_back_ = false;
};

}  // namespace

std::unique_ptr<LinearSolver> make_iterative_solver(const System& system, std::unique_ptr<Method> method,
                                                    SolverOptions options, SolverKind direct) {
  if (estimate_solver_bytes(system.model, direct) >= usable_memory() / 2)
    return make_conjugate_gradients(system, std::move(method), options);
  constexpr int patience = 400;  // iterations; a factorization costs about as much
  options.max_iterations = std::min(options.max_iterations, patience);
  return std::make_unique<WithFallback>(system, make_conjugate_gradients(system, std::move(method), options),
                                        SolverOptions{direct, options.threads});
}

}  // namespace topopt_deflate::fem::iterative
