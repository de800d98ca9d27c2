#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "fem/solvers/iterative/method.hpp"
#include "fem/solvers/multigrid/iteration.hpp"

namespace topopt_deflate::fem::iterative {
namespace {

using Vector = std::vector<double>;

/// A stretch of vectors, short enough for the cache.
struct Stretch {
  std::size_t first;
  Eigen::Index size;

  auto operator()(Vector& x) const { return Eigen::Map<Eigen::VectorXd>(x.data() + first, size); }
  auto operator()(const Vector& x) const { return Eigen::Map<const Eigen::VectorXd>(x.data() + first, size); }
};

/// Scales the forces so that the largest is 1, and returns what that was.
double normalize(Vector& forces) {
  double unit = 0;
  for (const double force : forces) unit = std::max(unit, std::abs(force));
  if (unit == 0) return 0;
  for (double& force : forces) force /= unit;
  return unit;
}

struct LoadState {
  Vector forces;
  double force_unit = 0;
  Vector x{};
  double base = 0;  // what the compliance has beside the work, in the same units
};

class ConjugateGradients final : public multigrid::Iteration<LoadState> {
 public:
  ConjugateGradients(const System& system, std::unique_ptr<Method> method, const SolverOptions& options)
      : Iteration(options),
        method_(std::move(method)),
        is_held_(!find_rigid_motion(system.model, system.model.supports)),
        size_(system.model.dof_count()),
        residual_(size_),
        product_(size_),
        preconditioned_(size_),
        direction_(size_) {
    for (const Vector& load : system.loads) {
      LoadState& added = cases_.emplace_back(LoadState{.forces = load, .x = Vector(size_)});
      added.force_unit = normalize(added.forces);
    }
  }

  void analyze(std::span<const double> factors, Columns displacements) override {
    update(factors);
    solve_cases(displacements);
  }

  void analyze_loads(std::span<const double> factors, Columns columns, std::span<const double> bases) override {
    update(factors);
    for (std::size_t c = 0; c < cases_.size(); ++c) {
      cases_[c].forces = columns[c];
      cases_[c].force_unit = normalize(cases_[c].forces);
      cases_[c].base = bases[c] * stiffness_unit_ / std::pow(cases_[c].force_unit, 2);
    }
    solve_cases(columns);
  }

  void update(std::span<const double> factors) override {
    if (!is_held_ || !std::ranges::all_of(factors, [](double factor) { return factor > 0 && std::isfinite(factor); }))
      throw SolverError(not_positive_definite);
    stiffness_unit_ = method_->solid_stiffness() * std::ranges::max(factors);
    method_->update(factors, stiffness_unit_);
  }

  void solve(Columns columns, double tolerance) override {
    std::vector<Vector> solutions(columns.begin(), columns.end());  // a stall must leave the columns as they were
    for (Vector& column : solutions) {
      const double force_unit = normalize(column);
      if (force_unit == 0) continue;
      reduce_residual(std::exchange(column, {}), tolerance, column);
      for (double& value : column) value *= force_unit / stiffness_unit_;
    }
    std::ranges::move(solutions, columns.begin());
  }

  void restart() override {
    for (LoadState& load : cases_) std::ranges::fill(load.x, 0.0);
    method_->restart();
  }

 private:
  /// Adds up `term(stretch)`, in an order that does not depend on the threads.
  template <class Term>
  double sum(const Term& term) const {
    constexpr std::size_t length = 2048;
    Vector sums((size_ + length - 1) / length);
#pragma omp parallel for schedule(static) num_threads(threads()) if (threads() > 1)
    for (std::size_t k = 0; k < sums.size(); ++k)
      sums[k] = term(Stretch{k * length, static_cast<Eigen::Index>(std::min(length, size_ - k * length))});
    return std::accumulate(sums.begin(), sums.end(), 0.0);
  }

  [[nodiscard]] double dot(const Vector& x, const Vector& y) const {
    return sum([&](const Stretch& of) { return of(x).dot(of(y)); });
  }

  void solve_cases(Columns displacements) try {
    reset_count();
    Vector scales;
    for (LoadState& load : cases_)
      scales.push_back(load.force_unit == 0 ? 0 : converge(load) * load.force_unit / stiffness_unit_);
    for (std::size_t c = 0; c < cases_.size(); ++c)
      std::ranges::transform(cases_[c].x, displacements[c].begin(), [&](double value) { return scales[c] * value; });
  } catch (const SolverError&) {
    restart();
    throw;
  }

  /// Leaves A x in `product_`.
  multigrid::Fit fit(const LoadState& load) override {
    method_->multiply(load.x, product_);
    return multigrid::best_fit(dot(load.forces, load.x), dot(product_, load.x));
  }

  /// The new direction is made conjugate to the last by a formula that does not need a linear preconditioner.
  std::optional<double> step(Vector& x, double& energy) override {
    method_->precondition(residual_, preconditioned_);
    if (energy == 0) std::ranges::fill(direction_, 0.0);
    const double keep = energy == 0 ? 0 : -dot(preconditioned_, product_) / energy;
    const double work = sum([&](const Stretch& of) {
      of(direction_) = of(preconditioned_) + keep * of(direction_);
      return of(direction_).dot(of(residual_));
    });
    method_->multiply(direction_, product_);
    energy = dot(direction_, product_);
    if (energy == 0 && work == 0) return std::nullopt;
    const double length = work / energy;
    if (!(energy > 0) || !std::isfinite(length)) throw multigrid::Stall();
    residual_norm_ = std::sqrt(sum([&](const Stretch& of) {
      of(x) += length * of(direction_);
      of(residual_) -= length * of(product_);
      return of(residual_).squaredNorm();
    }));
    return length * work;
  }

  Start start(LoadState& load) override {
    const multigrid::Fit best = fit(load);
    const double forces_squared = sum([&](const Stretch& of) {
      of(load.x) *= best.scale;
      of(residual_) = of(load.forces) - best.scale * of(product_);
      return of(load.forces).squaredNorm();
    });
    return {best.compliance, multigrid::negligible_share * forces_squared};
  }

  void start_from_zero(const Vector& right_side, Vector& x) override {
    x.assign(size_, 0);
    residual_ = right_side;
    residual_norm_ = norm(residual_);
  }

  void renew_residual(const Vector& right_side, const Vector& x) override {
    method_->multiply(x, product_);
    residual_norm_ = std::sqrt(sum([&](const Stretch& of) {
      of(residual_) = of(right_side) - of(product_);
      return of(residual_).squaredNorm();
    }));
  }

  double residual_norm() override { return residual_norm_; }
  [[nodiscard]] double norm(const Vector& x) const override { return std::sqrt(dot(x, x)); }

  std::unique_ptr<Method> method_;
  bool is_held_;
  std::size_t size_;
  std::vector<LoadState> cases_;
  double stiffness_unit_ = 1;
  Vector residual_;
  Vector product_;
  Vector preconditioned_;
  Vector direction_;
  double residual_norm_ = 0;
};

}  // namespace

std::unique_ptr<LinearSolver> make_conjugate_gradients(const System& system, std::unique_ptr<Method> method,
                                                       const SolverOptions& options) {
  return std::make_unique<ConjugateGradients>(system, std::move(method), options);
}

}  // namespace topopt_deflate::fem::iterative
