// Geometric multigrid for heat on 2D and 3D grids. Each level halves one axis, and not all levels smooth.

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <deque>
#include <optional>
#include <utility>

#include "fem/solvers/conduction/coarse_network.hpp"
#include "fem/solvers/iterative/method.hpp"
#include "fem/solvers/multigrid/rules.hpp"

namespace topopt_deflate::fem {
namespace conduction {
namespace {

using std::ptrdiff_t;

struct Smoother {
  explicit Smoother(const Triple& counts) : rounded(counts), scaling(counts), spare(counts) {}

  Network<float> rounded;
  NodeValues<float> scaling;
  NodeValues<float> spare;
};

struct NetworkLevel {
  explicit NetworkLevel(const Triple& counts) : network(counts), right_side(counts), x(counts) {}

  Network<double> network;
  NodeValues<float> right_side;
  NodeValues<float> x;
  std::optional<Smoother> smoother;
  int axis = 0;  // that the next level halves
};

class ConductionMethod final : public iterative::Method {
 public:
  ConductionMethod(const System& system, int threads)
      : threads_(threads),
        grid_(std::get<Grid>(system.model.geometry)),
        matrix_(system.model.element_stiffness(0)),
        springs_(ground_springs(system.model)),
        x_(grid_.node_counts()),
        product_(x_) {
    for (int node = 0; node < std::ssize(system.reduction.eliminated()); ++node) {
      if (system.reduction.eliminated()[node]) sinks_.push_back(node);
    }
    constexpr ptrdiff_t most_dense_nodes = 400;
    levels_.emplace_back(grid_.node_counts());
    for (Triple widths{1, 1, 1}; levels_.back().network.size() > most_dense_nodes;) {
      levels_.back().smoother.emplace(levels_.back().network.counts);
      const Triple next = multigrid::next_widths(grid_, widths);
      for (const int axis : {2, 1, 0}) {
        if (next[axis] == widths[axis]) continue;
        levels_.back().axis = axis;
        levels_.emplace_back(halved(levels_.back().network.counts, axis));
      }
      widths = next;
    }
  }

  [[nodiscard]] double solid_stiffness() const override { return matrix_[0]; }

  void update(std::span<const double> factors, double unit) override {
    assemble(factors, unit);
    for (std::size_t k = 0; k + 1 < levels_.size(); ++k) {
      if (std::optional<Smoother>& smoother = levels_[k].smoother) prepare(levels_[k].network, *smoother);
      coarsen(levels_[k].network, levels_[k].axis, levels_[k + 1].network, threads_);
    }
    factorize(levels_.back().network);
  }

  void multiply(std::span<const double> x, std::span<double> product) override {
    std::ranges::copy(x, x_.data());
    const Network<double>& network = levels_.front().network;
    for_runs(network.size(), [&](ptrdiff_t begin, ptrdiff_t end) {
      outflow(network, x_.data(), begin, end, product_.data());
      std::copy(&product_[begin], &product_[end], product.begin() + begin);
    });
  }

  void precondition(std::span<const double> residual, std::span<double> result) override {
    NetworkLevel& fine = levels_.front();
    std::ranges::transform(residual, fine.right_side.data(), [](double value) { return static_cast<float>(value); });
    cycle(0);
    std::copy_n(fine.x.data(), result.size(), result.begin());
    for (const int node : sinks_) result[node] = 0;
  }

 private:
  template <class Body>
  void for_runs(ptrdiff_t size, const Body& body) const {
    constexpr ptrdiff_t length = 1024;
#pragma omp parallel for schedule(static) num_threads(threads_) if (threads_ > 1 && size > 4 * length)
    for (ptrdiff_t begin = 0; begin < size; begin += length) body(begin, std::min(begin + length, size));
  }

  void assemble(std::span<const double> factors, double unit) {
    Network<double>& network = levels_.front().network;
    const int corners = 1 << grid_.dimension;
    const auto corner = [](int bits) { return Triple{bits & 1, bits >> 1 & 1, bits >> 2}; };
#pragma omp parallel for schedule(dynamic) num_threads(threads_) if (threads_ > 1)
    for (int link = 0; link < static_cast<int>(network.links.size()); ++link) {
      std::fill_n(network.links[link].data(), network.size(), 0.0);
      for (int entry = 0; entry < corners * corners; ++entry) {
        const Triple from = corner(entry / corners);
        const Triple to = corner(entry % corners);
        if (link_of({to[0] - from[0], to[1] - from[1], to[2] - from[2]}) != link) continue;
        const double conductance = -matrix_[entry] / unit;
        for (int row = 0; row < grid_.cells[1] * grid_.cells[2]; ++row) {
          double* const own =
              &network
                   .links[link][grid_.node_at(from[0], row % grid_.cells[1] + from[1], row / grid_.cells[1] + from[2])];
          for (int i = 0; i < grid_.cells[0]; ++i) own[i] += conductance * factors[row * grid_.cells[0] + i];
        }
      }
    }
    std::fill_n(network.ground.data(), network.size(), 0.0);
    for (const auto& [node, stiffness] : springs_) network.ground[node] = stiffness / unit;
    // A link to a sink becomes one to the ground. The sink is left with a faint one, for coarse nodes that move only
    // it.
    for (const int node : sinks_) {
      for (int link = 0; link < std::ssize(network.links); ++link) {
        const ptrdiff_t offset = network.offset(link);
        network.ground[node + offset] += std::exchange(network.links[link][node], 0);
        network.ground[node - offset] += std::exchange(network.links[link][node - offset], 0);
      }
    }
    constexpr double faint = 1e-9;
    for (const int node : sinks_) network.ground[node] = faint;
  }

  /// The scaling is the inverse of the sum of a row's magnitudes, under which Jacobi steps are stable.
  void prepare(const Network<double>& network, Smoother& smoother) const {
    for_runs(network.size(), [&](ptrdiff_t begin, ptrdiff_t end) {
      const auto round = [&](const NodeValues<double>& from, NodeValues<float>& to) {
        for (ptrdiff_t n = begin; n < end; ++n) to[n] = static_cast<float>(from[n]);
      };
      round(network.ground, smoother.rounded.ground);
      std::vector<double> sums(network.ground.data() + begin, network.ground.data() + end);
      for (int link = 0; link < std::ssize(network.links); ++link) {
        round(network.links[link], smoother.rounded.links[link]);
        for (const ptrdiff_t first : {begin, begin - network.offset(link)}) {
          for (ptrdiff_t n = 0; n < end - begin; ++n) sums[n] += 2 * std::max(0.0, network.links[link][first + n]);
        }
      }
      for (ptrdiff_t n = begin; n < end; ++n) smoother.scaling[n] = static_cast<float>(1 / sums[n - begin]);
    });
  }

  void factorize(const Network<double>& network) {
    Eigen::MatrixXd dense = Eigen::VectorXd::Map(network.ground.data(), network.size()).asDiagonal();
    for (int link = 0; link < std::ssize(network.links); ++link) {
      for (ptrdiff_t from = 0, to = network.offset(link); to < network.size(); ++from, ++to) {
        const double conductance = network.links[link][from];
        dense(from, from) += conductance;
        dense(to, to) += conductance;
        dense(to, from) -= conductance;
      }
    }
    dense.diagonal() *= 1 + multigrid::diagonal_shift;
    if (dense_.compute(dense).info() != Eigen::Success) throw multigrid::Stall();
  }

  /// With a weight, a Jacobi step on the level's x. Without, it leaves the residual in `spare`.
  void sweep(NetworkLevel& level, Smoother& smoother, std::optional<float> weight) const {
    for_runs(level.network.size(), [&](ptrdiff_t begin, ptrdiff_t end) {
      float* const result = smoother.spare.data();
      outflow(smoother.rounded, level.x.data(), begin, end, result);
      for (ptrdiff_t n = begin; n < end; ++n) result[n] = level.right_side[n] - result[n];
      if (!weight) return;
      for (ptrdiff_t n = begin; n < end; ++n) result[n] = level.x[n] + *weight * smoother.scaling[n] * result[n];
    });
    if (weight) std::swap(level.x, smoother.spare);
  }

  void cycle(std::size_t depth) {
    NetworkLevel& level = levels_[depth];
    const ptrdiff_t size = level.network.size();
    if (depth + 1 == levels_.size()) {
      Eigen::VectorXf::Map(level.x.data(), size) =
          dense_.solve(Eigen::VectorXf::Map(level.right_side.data(), size).cast<double>()).cast<float>();
      return;
    }
    const auto [first, second] = multigrid::chebyshev_weights<float>();
    Smoother* const smoother = level.smoother ? &*level.smoother : nullptr;
    if (smoother != nullptr) {
      for (ptrdiff_t n = 0; n < size; ++n) level.x[n] = first * smoother->scaling[n] * level.right_side[n];
      sweep(level, *smoother, second);
      sweep(level, *smoother, std::nullopt);
    } else {
      std::fill_n(level.x.data(), size, 0.0F);
    }
    NetworkLevel& coarse = levels_[depth + 1];
    gather(smoother != nullptr ? smoother->spare : level.right_side, level.network.counts, level.axis,
           coarse.right_side, threads_);
    cycle(depth + 1);
    add_interpolated(coarse.x, level.network.counts, level.axis, level.x, threads_);
    if (smoother == nullptr) return;
    sweep(level, *smoother, second);
    sweep(level, *smoother, first);
  }

  int threads_;
  Grid grid_;
  std::vector<double> matrix_;  // of a solid cell
  std::map<int, double> springs_;
  std::vector<int> sinks_;
  std::deque<NetworkLevel> levels_;
  Eigen::LLT<Eigen::MatrixXd> dense_;
  NodeValues<double> x_;
  NodeValues<double> product_;
};

}  // namespace
}  // namespace conduction

std::unique_ptr<LinearSolver> make_conduction_multigrid_solver(const System& system, const SolverOptions& options) {
  return make_iterative_solver(system, std::make_unique<conduction::ConductionMethod>(system, options.threads), options,
                               SolverKind::cholmod);
}

}  // namespace topopt_deflate::fem
