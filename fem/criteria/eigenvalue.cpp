// K^-1 A is symmetric in the inner product u . K v, but no solver here can multiply by K. So each vector of the method
// is a pair (u, f) with f = K u. The operator gives such a pair for nothing, and u1 . f2 is the inner product.

#include "fem/criteria/eigenvalue.hpp"

#include <Spectra/SymEigsBase.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace topopt_deflate::fem {
namespace {

/// u . f of a pair.
double energy_of(std::span<const double> pair) {
  const auto forces = pair.subspan(pair.size() / 2);
  return std::inner_product(forces.begin(), forces.end(), pair.begin(), 0.0);
}

class PairOperator {
 public:
  using Scalar = double;

  /// Spectra's tolerance is relative to the eigenvalue. The shift keeps it within reach where that is all but 0.
  static constexpr double shift = 0.01;

  PairOperator(const Product& a, Solver& solver, std::size_t unknowns, double tolerance)
      : a_(a), solver_(solver), tolerance_(tolerance), column_(unknowns) {}

  [[nodiscard]] Eigen::Index rows() const { return 2 * std::ssize(column_); }

  /// (K^-1 A u, A u).
  void apply(const double* pair, std::span<double> result) const {
    const std::size_t size = column_.size();
    a_({pair, size}, column_);
    std::ranges::copy(column_, result.subspan(size).begin());
    solver_.solve({&column_, 1}, tolerance_);
    std::ranges::copy(column_, result.begin());
  }

  /// Spectra has absolute thresholds, so the first call finds a unit that brings the eigenvalues near 1.
  void perform_op(const double* pair, double* result) const {
    const std::span<double> product(result, rows());
    apply(pair, product);
    if (unit_ == 0) unit_ = std::sqrt(energy_of(product) / energy_of({pair, product.size()}));
    for (std::size_t k = 0; k < product.size(); ++k) product[k] = product[k] / unit_ + shift * pair[k];
  }

  [[nodiscard]] double unit() const { return unit_; }

 private:
  const Product& a_;
  Solver& solver_;
  double tolerance_;
  mutable std::vector<double> column_;
  mutable double unit_ = 0;
};

/// (u, f) -> (f, 0).
struct PairMetric {
  std::size_t unknowns;

  void perform_op(const double* pair, double* result) const {
    std::fill_n(std::copy_n(pair + unknowns, unknowns, result), unknowns, 0.0);
  }
};

}  // namespace

std::optional<Mode> greatest_eigenvalue(const Product& a, Spectrum spectrum, Solver& solver, std::size_t unknowns,
                                        double tolerance) try {
  constexpr int most_restarts = 150;
  PairOperator pair_operator(a, solver, unknowns, tolerance);
  std::vector<double> noise(unknowns);
  std::minstd_rand engine;  // NOLINT(bugprone-random-generator-seed): the same figures on every run
  for (double& value : noise) value = 2.0 * static_cast<double>(engine()) / std::minstd_rand::max() - 1;
  std::vector<double> start(2 * unknowns);
  pair_operator.apply(noise.data(), start);
  const double energy = energy_of(start);
  if (!(energy > 0)) return Mode();
  for (double& value : start) value /= std::sqrt(energy);

  // Convergence is only checked with a full basis. A frequency needs few steps, and buckling more.
  const Eigen::Index basis = std::min<Eigen::Index>(spectrum == Spectrum::positive ? 6 : 12, pair_operator.rows() / 2);
  const PairMetric metric{unknowns};
  Spectra::SymEigsBase<PairOperator, PairMetric> lanczos(pair_operator, metric, 1, basis);
  lanczos.init(start.data());
  lanczos.compute(Spectra::SortRule::LargestAlge, most_restarts, tolerance);
  if (lanczos.info() != Spectra::CompInfo::Successful) return std::nullopt;
  const double value = lanczos.eigenvalues()[0] - PairOperator::shift;
  if (!std::isfinite(value)) return std::nullopt;
  if (value <= tolerance * PairOperator::shift) return Mode();
  const Eigen::MatrixXd pair = lanczos.eigenvectors();
  return Mode{value * pair_operator.unit(), {pair.data(), pair.data() + unknowns}};
} catch (const std::runtime_error&) {
  return std::nullopt;  // from the solver, or from Spectra's own decompositions
}

}  // namespace topopt_deflate::fem
