// K^-1 A is symmetric in the inner product u . K v, and Spectra takes about four of those for each solve. The quick way
// avoids them: each of its vectors is a pair (u, f) with f = K u, which the operator gives for nothing, so that u1 . f2
// is the inner product. Rounding can part u from f, most of all where tension prevails. So its result is checked
// against K itself, and the sure way takes over if that fails.

#include "fem/criteria/eigenvalue.hpp"

#include <Spectra/SymEigsBase.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace topopt_deflate::fem {
namespace {

/// A product as Spectra calls it.
struct SpectraMatrix {
  using Scalar = double;

  Product product;
  std::size_t size;

  [[nodiscard]] Eigen::Index rows() const { return static_cast<Eigen::Index>(size); }
  void perform_op(const double* x, double* y) const { product({x, size}, {y, size}); }
};

double quadratic_form(const Product& matrix, std::span<const double> x) {
  std::vector<double> product(x.size());
  matrix(x, product);
  return std::inner_product(x.begin(), x.end(), product.begin(), 0.0);
}

struct LanczosLimits {
  std::size_t count;
  std::size_t basis;  // convergence is checked only when it is full
  double tolerance;
};

/// For an operator that is symmetric in the inner product of `metric`. The start must be in its range.
std::optional<Modes> run_lanczos(const Product& apply, const Product& metric, std::vector<double> start,
                                 const LanczosLimits& limits) try {
  const double square = quadratic_form(metric, start);
  if (square == 0) return Modes();
  for (double& value : start) value /= std::sqrt(square);
  double unit = 0;  // brings the eigenvalues near 1, since Spectra has absolute thresholds
  const auto scaled = [&](std::span<const double> x, std::span<double> y) {
    if (!std::ranges::all_of(x, [](double value) { return std::isfinite(value); }))
      throw SolverError("the Lanczos method broke down");
    apply(x, y);
    if (unit == 0) unit = std::sqrt(quadratic_form(metric, y) / quadratic_form(metric, x));
    for (double& value : y) value /= unit;
  };
  SpectraMatrix matrix{scaled, start.size()};
  const SpectraMatrix inner_product{metric, start.size()};
  Spectra::SymEigsBase<SpectraMatrix, SpectraMatrix> lanczos(
      matrix, inner_product, static_cast<Eigen::Index>(std::min(limits.count, limits.basis - 1)),
      static_cast<Eigen::Index>(limits.basis));
  lanczos.init(start.data());
  // Four for each digit is twice what ordinary designs need. More would be spent on those that never converge.
  const auto restarts = static_cast<Eigen::Index>(std::ceil(-4 * std::log10(limits.tolerance)));
  lanczos.compute(Spectra::SortRule::LargestAlge, restarts, limits.tolerance);
  if (lanczos.info() != Spectra::CompInfo::Successful) return std::nullopt;
  const Eigen::VectorXd values = lanczos.eigenvalues();
  const Eigen::MatrixXd vectors = lanczos.eigenvectors();
  Modes modes;
  for (Eigen::Index k = 0; k < values.size() && values[k] > 0; ++k)
    modes.push_back({values[k] * unit, {vectors.col(k).begin(), vectors.col(k).end()}});
  return modes;
} catch (const std::runtime_error&) {
  return std::nullopt;  // from the solver, or from Spectra's own decompositions
}

/// u -> K^-1 A u. If `result` is twice as long, A u follows.
Product inverse_product(const Pencil& pencil, double tolerance) {
  return [&pencil, tolerance, column = std::vector<double>(pencil.unknowns)](std::span<const double> u,
                                                                             std::span<double> result) mutable {
    pencil.a(u.first(column.size()), column);
    if (result.size() > column.size()) std::ranges::copy(column, result.subspan(column.size()).begin());
    pencil.solver.solve({&column, 1}, tolerance);
    std::ranges::copy(column, result.begin());
  };
}

/// The operator's image of noise, which is the same on every run.
std::vector<double> start_from_noise(const Product& apply, std::size_t size) {
  std::vector<double> noise(size);
  std::minstd_rand engine;  // NOLINT(bugprone-random-generator-seed)
  for (double& value : noise) value = 2.0 * static_cast<double>(engine()) / std::minstd_rand::max() - 1;
  std::vector<double> start(size);
  apply(noise, start);
  return start;
}

/// Replaces each value by v . A v / v . K v, whose error is of second order in that of v, and scales v to v . K v = 1.
/// Nothing if the two values disagree.
std::optional<Modes> confirmed(std::optional<Modes> modes, const Pencil& pencil, double tolerance) {
  if (!modes || modes->empty()) return std::nullopt;
  for (Mode& mode : *modes) {
    mode.shape.resize(pencil.unknowns);
    const double energy = quadratic_form(pencil.k, mode.shape);
    const double quotient = quadratic_form(pencil.a, mode.shape) / energy;
    if (!(std::abs(quotient - mode.value) <= 20 * tolerance * modes->front().value)) return std::nullopt;
    mode.value = quotient;
    for (double& component : mode.shape) component /= std::sqrt(energy);
  }
  return modes;
}

std::optional<Modes> the_quick_way(const Pencil& pencil, std::size_t count, double tolerance) {
  // Errors of an iterative solver reach the mode only in part, and least where the forces are as smooth as inertia.
  const bool positive = pencil.spectrum == Spectrum::positive;
  const Product apply = inverse_product(pencil, (positive ? 30 : 15) * tolerance);
  const auto forces_of_pair = [](std::span<const double> pair, std::span<double> result) {
    const auto end = std::ranges::copy(pair.subspan(pair.size() / 2), result.begin()).out;
    std::fill(end, result.end(), 0.0);
  };
  const LanczosLimits limits{count, std::min<std::size_t>((positive ? 2 : 8) + 2 * count, pencil.unknowns), tolerance};
  return confirmed(run_lanczos(apply, forces_of_pair, start_from_noise(apply, 2 * pencil.unknowns), limits), pencil,
                   tolerance);
}

std::optional<Modes> the_sure_way(const Pencil& pencil, std::size_t count, double tolerance) {
  const Product apply = inverse_product(pencil, tolerance / 100);
  const LanczosLimits limits{count, std::min<std::size_t>(18 + 2 * count, pencil.unknowns), tolerance};
  std::optional<Modes> modes = run_lanczos(apply, pencil.k, start_from_noise(apply, pencil.unknowns), limits);
  // Rounding may leave K's energy of a piece that only void holds with few digits.
  constexpr double loose_agreement = 1e-3;
  return modes && modes->empty() ? modes : confirmed(std::move(modes), pencil, loose_agreement);
}

}  // namespace

std::optional<Modes> greatest_eigenvalues(const Pencil& pencil, std::size_t count, double tolerance) try {
  std::optional<Modes> modes = the_quick_way(pencil, count, tolerance);
  return modes ? modes : the_sure_way(pencil, count, tolerance);
} catch (const SolverError&) {
  return std::nullopt;
}

}  // namespace topopt_deflate::fem
