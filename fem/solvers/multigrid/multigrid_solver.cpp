#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "fem/solvers/multigrid/cycle.hpp"
#include "fem/solvers/multigrid/iteration.hpp"
#include "fem/solvers/multigrid/vectors.hpp"

namespace topopt_deflate::fem {
namespace multigrid {
namespace {

/// The grid as the solver sees it. Its axes are sorted by their cell counts, which makes the planes small enough for
/// the cache and the coarsest band narrow. Its modulus and cell volume are 1, so that floats hold in any units.
struct Frame {
  explicit Frame(const Grid& original) : grid(original) {
    std::stable_sort(axes.begin(), axes.end(), [&](int a, int b) { return original.cells[a] < original.cells[b]; });
    const Triple counts = original.node_counts();
    const double edge = std::cbrt(original.element_volume(0));
    for (int a = 0; a < 3; ++a) {
      grid.cells[a] = original.cells[axes[a]];
      grid.spacing[a] = original.spacing[axes[a]] / edge;
      cell_strides[a] = Triple{1, original.cells[0], original.cells[0] * original.cells[1]}[axes[a]];
      node_strides[a] = Triple{1, counts[0], counts[0] * counts[1]}[axes[a]];
    }
    grid.material.young = 1;
    stiffness_unit = original.material.young * edge;
  }

  [[nodiscard]] Triple position(int node) const {
    Triple at{};
    for (int a = 0; a < 3; ++a) at[a] = node / node_strides[a] % (grid.cells[a] + 1);
    return at;
  }

  Grid grid;
  Triple axes{0, 1, 2};   // the model's axis for each of the solver's
  Triple cell_strides{};  // in the model's numbering
  Triple node_strides{};
  double stiffness_unit = 1;
};

std::vector<Anchor> springs_in(const Frame& frame, const Model& model) {
  constexpr double lumped = 1e-5;
  std::vector<Anchor> springs;
  for (const auto& [dof, stiffness] : ground_springs(model)) {
    const auto axis = static_cast<int>(std::ranges::find(frame.axes, dof % 3) - frame.axes.begin());
    springs.push_back({frame.position(dof / 3), axis, stiffness, lumped});
  }
  return springs;
}

std::vector<Anchor> supports_in(const Frame& frame, const System& system) {
  const std::vector<bool>& fixed = system.reduction.eliminated();
  std::vector<Anchor> supports;
  for (int node = 0, nodes = static_cast<int>(system.model.node_count()); node < nodes; ++node) {
    for (int axis = 0; axis < 3; ++axis) {
      if (fixed[3 * node + frame.axes[axis]]) supports.push_back({frame.position(node), axis});
    }
  }
  return supports;
}

/// One load case, scaled so that its largest force is 1, and what its next solve starts from.
struct Case {
  struct Force {
    std::ptrdiff_t at;  // from the start of a field's first plane
    double value;
  };

  Case(const Frame& frame, const Lattice& lattice, const std::vector<double>& load) : x(lattice, 3) {
    set_load(frame, lattice, load);
  }

  void set_load(const Frame& frame, const Lattice& lattice, const std::vector<double>& load) {
    forces.clear();
    force_unit = negligible_gain = 0;
    for (const double force : load) force_unit = std::max(force_unit, std::abs(force));
    for (int node = 0; node < std::ssize(load) / 3; ++node) {
      for (int axis = 0; axis < 3; ++axis) {
        const double force = load[3 * node + frame.axes[axis]];
        if (force == 0) continue;
        const Triple at = frame.position(node);
        forces.push_back({x.plane(at[2], axis) + at[1] * lattice.row + at[0] - x.plane(0), force / force_unit});
        negligible_gain += negligible_share * std::pow(force / force_unit, 2);
      }
    }
  }

  [[nodiscard]] double work() const {
    double sum = 0;
    for (const Force& force : forces) sum += force.value * x.plane(0)[force.at];
    return sum;
  }

  std::vector<Force> forces;
  double force_unit = 0;
  Field<double> x;
  double negligible_gain = 0;
  double base = 0;  // what the compliance has beside the work, in the same units
};

class MultigridSolver final : public Iteration<Case> {
 public:
  MultigridSolver(const System& system, const SolverOptions& options)
      : Iteration(options),
        frame_(std::get<Grid>(system.model.geometry)),
        is_held_(!find_rigid_motion(system.model, system.model.supports)),
        springs_(springs_in(frame_, system.model)),
        fine_(frame_.grid, options.threads),
        lattice_(fine_.lattice()),
        cycle_(frame_.grid, fine_, supports_in(frame_, system), options.threads),
        residual_(lattice_, 3),
        product_(lattice_, 3),
        direction_(lattice_, 3) {
    for (const Anchor& support : supports_in(frame_, system)) {
      const auto& [i, j, k] = support.node;
      held_.push_back((3 * k + support.axis) * lattice_.stride + j * lattice_.row + i);
    }
    for (const std::vector<double>& load : system.loads) cases_.emplace_back(frame_, lattice_, load);
  }

  void analyze(std::span<const double> factors, Columns displacements) override {
    update(factors);
    solve_cases(displacements);
  }

  void analyze_loads(std::span<const double> factors, Columns columns, std::span<const double> bases) override {
    update(factors);
    for (std::size_t c = 0; c < cases_.size(); ++c) {
      cases_[c].set_load(frame_, lattice_, columns[c]);
      cases_[c].base = bases[c] * stiffness_unit_ / std::pow(cases_[c].force_unit, 2);
    }
    solve_cases(columns);
  }

  void update(std::span<const double> factors) override {
    double largest = 0;
    bool positive = true;
    for (const double factor : factors) {
      largest = std::max(largest, factor);
      positive = positive && factor > 0;
    }
    if (!is_held_ || !positive || !std::isfinite(largest)) throw SolverError(not_positive_definite);
    fine_.set_factors(factors.data(), frame_.cell_strides, 1 / largest);
    stiffness_unit_ = frame_.stiffness_unit * largest;
    std::vector<Anchor> springs = springs_;
    for (Anchor& spring : springs) spring.stiffness /= stiffness_unit_;
    fine_.set_springs(std::move(springs));
    cycle_.update();
  }

  void solve(Columns columns, double tolerance) override {
    Field<double> x(lattice_, 3);
    for (std::vector<double>& column : columns) {
      double force_unit = 0;
      for (const double force : column) force_unit = std::max(force_unit, std::abs(force));
      if (force_unit == 0) continue;
      for (double& force : column) force /= force_unit;
      reduce_residual(column, tolerance, x);
      write(x, force_unit / stiffness_unit_, column);
    }
  }

  void restart() override {
    for (Case& load : cases_) load.x.clear();
    cycle_.restart();
  }

 private:
  void solve_cases(Columns displacements) try {
    reset_count();
    for (std::size_t c = 0; c < cases_.size(); ++c) {
      Case& load = cases_[c];
      if (load.forces.empty()) continue;
      const double scale = converge(load);
      write(load.x, scale * load.force_unit / stiffness_unit_, displacements[c]);
    }
  } catch (const SolverError&) {
    restart();
    throw;
  }

  /// Leaves K x in `product_`.
  Fit fit(const Case& load) override {
    return best_fit(load.work(), fine_.multiply(load.x, product_, product_).energy);
  }

  Start start(Case& load) override {
    const Fit best = fit(load);
    for_planes(lattice_, threads(), [&](int k) {
      double* const x = load.x.plane(k);
      double* const residual = residual_.plane(k);
      float* const rounded = cycle_.residual().plane(k);
      const double* const product = product_.plane(k);
      for (std::ptrdiff_t n = 0; n < plane_size(); ++n) {
        x[n] *= best.scale;
        residual[n] = -best.scale * product[n];
        rounded[n] = static_cast<float>(residual[n]);
      }
    });
    for (const Case::Force& force : load.forces) {
      cycle_.residual().plane(0)[force.at] = static_cast<float>(residual_.plane(0)[force.at] += force.value);
    }
    return {best.compliance, load.negligible_gain};
  }

  [[nodiscard]] double dot(const Field<float>& x, const Field<double>& y) const {
    std::vector<double> sums(lattice_.planes);
    for_planes(lattice_, threads(),
               [&](int k) { sums[k] = vector_kernels().dot(x.plane(k), y.plane(k), plane_size()); });
    return std::accumulate(sums.begin(), sums.end(), 0.0);
  }

  /// Makes the next direction conjugate to the last, whose energy is given. Unlike the usual formula, this one does
  /// not rely on a preconditioner that is exactly linear.
  void turn(const Field<float>& preconditioned, double energy) {
    const auto keep = static_cast<float>(-dot(preconditioned, product_) / energy);
    for_planes(lattice_, threads(),
               [&](int k) { vector_kernels().turn(preconditioned.plane(k), keep, direction_.plane(k), plane_size()); });
  }

  std::optional<double> step(Field<double>& x, double& energy) override {
    if (energy == 0) {
      direction_ = cycle_.apply();
    } else {
      turn(cycle_.apply(), energy);
    }
    const Projection along = fine_.multiply(direction_, residual_, product_);
    energy = along.energy;
    if (along.energy == 0 && along.work == 0) return std::nullopt;
    const double length = along.work / along.energy;
    if (!(along.energy > 0) || !std::isfinite(length)) throw Stall();
    for_planes(lattice_, threads(), [&](int k) {
      vector_kernels().advance(length, direction_.plane(k), product_.plane(k), x.plane(k), residual_.plane(k),
                               cycle_.residual().plane(k), plane_size());
    });
    return length * along.work;
  }

  void start_from_zero(const std::vector<double>& right_side, Field<double>& x) override {
    x.clear();
    product_.clear();
    set_residual(right_side);
  }

  void renew_residual(const std::vector<double>& right_side, const Field<double>& x) override {
    fine_.multiply(x, product_, product_);
    set_residual(right_side);
  }

  /// To the right-hand side less `product_`.
  void set_residual(const std::vector<double>& right_side) {
    residual_.clear();
    for_dofs([&](std::ptrdiff_t dof, std::ptrdiff_t at) {
      residual_.plane(0)[at] = right_side[dof] - product_.plane(0)[at];
      cycle_.residual().plane(0)[at] = static_cast<float>(residual_.plane(0)[at]);
    });
  }

  /// First drops the reactions, which are no part of it.
  double residual_norm() override {
    for (const std::ptrdiff_t at : held_) residual_.plane(0)[at] = 0;
    return std::sqrt(dot(cycle_.residual(), residual_));
  }

  [[nodiscard]] double norm(const Field<double>& x) const override {
    return std::sqrt(std::inner_product(x.plane(0), x.plane(lattice_.planes), x.plane(0), 0.0));
  }

  void write(const Field<double>& x, double unit, std::vector<double>& displacements) const {
    for_dofs([&](std::ptrdiff_t dof, std::ptrdiff_t at) { displacements[dof] = unit * x.plane(0)[at]; });
  }

  /// Calls `body(the model's degree of freedom, its place from the start of a field's first plane)` on all threads.
  template <class Body>
  void for_dofs(const Body& body) const {
    const Triple& strides = frame_.node_strides;
    for_slabs(lattice_, threads(), [&](int begin, int end) {
      // Planes go innermost: the longest axis is most often x, along which the model's nodes are adjacent.
      for (int n = 0; n < lattice_.area; ++n) {
        const std::ptrdiff_t first = n % lattice_.row * strides[0] + n / lattice_.row * strides[1];
        for (int k = begin; k < end; ++k) {
          const std::ptrdiff_t node = first + k * strides[2];
          for (int axis = 0; axis < 3; ++axis) body(3 * node + frame_.axes[axis], (3 * k + axis) * lattice_.stride + n);
        }
      }
    });
  }

  [[nodiscard]] std::ptrdiff_t plane_size() const { return 3 * lattice_.stride; }

  Frame frame_;
  bool is_held_;
  std::vector<Anchor> springs_;  // in the model's units
  FineOperator fine_;
  Lattice lattice_;
  Cycle cycle_;
  std::vector<Case> cases_;
  std::vector<std::ptrdiff_t> held_;  // from the start of a field's first plane
  double stiffness_unit_ = 1;         // of the fine operator, with its present factors
  Field<double> residual_;            // on the supports it holds their reactions, which nothing reads
  Field<double> product_;
  Field<float> direction_;  // rounding it is harmless, since its product and the step along it are exact
};

}  // namespace
}  // namespace multigrid

std::unique_ptr<LinearSolver> make_multigrid_solver(const System& system, const SolverOptions& options) {
  return std::make_unique<multigrid::MultigridSolver>(system, options);
}

}  // namespace topopt_deflate::fem
