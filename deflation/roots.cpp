#include "topopt_deflate/deflation/roots.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "deflation/optimizers/require.hpp"

namespace topopt_deflate::deflation {
namespace {

using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// Newton's step for m F is that for F divided by 1 - grad(log m) . step, by the Sherman-Morrison formula.
double deflated_length(const Linearization& distances, const Deflation& deflation, const Eigen::VectorXd& step) {
  Vector slopes(distances.values.size());
  const double clearance = deflation.clearance(distances.values, slopes);  // m^(-1/p)
  Eigen::VectorXd gradient = Eigen::VectorXd::Zero(step.size());
  distances.pull_back(slopes, std::span(gradient.data(), gradient.size()));
  return 1 / (1 + deflation.power / clearance * gradient.dot(step));
}

Root newton(const System& system, std::span<const double> start, const std::vector<Vector>& known,
            const RootOptions& options) {
  const Map measure = options.distance(known);
  const auto n = static_cast<Eigen::Index>(start.size());
  Eigen::VectorXd residual(n);
  RowMajor jacobian(n, n);
  Root root{.x = Vector(start.begin(), start.end())};
  const auto ended = [&](RootStatus status) {
    root.status = status;
    return root;
  };
  for (;; ++root.steps) {
    jacobian.setZero();
    system(root.x, std::span(residual.data(), n), std::span(jacobian.data(), n * n));
    root.residual = residual.cwiseAbs().maxCoeff();
    if (!residual.allFinite()) return ended(RootStatus::singular);

    const Linearization distances = measure(root.x);
    root.y = known.empty() ? 0 : options.deflation.value(distances.values);
    if (root.y > options.deflation.ymax) return ended(RootStatus::y_runaway);
    if (root.residual <= options.tolerance) {
      const bool again = !known.empty() && std::ranges::min(distances.values) <= options.same_distance;
      return ended(again ? RootStatus::found_again : RootStatus::root);
    }
    if (root.steps == options.max_steps) return ended(RootStatus::not_converged);

    Eigen::VectorXd step = jacobian.partialPivLu().solve(-residual);
    if (options.form == RootForm::classical && !known.empty())
      step *= deflated_length(distances, options.deflation, step);
    if (!step.allFinite()) return ended(RootStatus::singular);
    Eigen::Map<Eigen::VectorXd>(root.x.data(), n) += step;
  }
}

}  // namespace

std::string_view to_string(RootStatus status) {
  switch (status) {
    case RootStatus::root:
      return "root";
    case RootStatus::y_runaway:
      return "y_runaway";
    case RootStatus::found_again:
      return "found_again";
    case RootStatus::singular:
      return "singular";
    case RootStatus::not_converged:
      break;
  }
  return "not_converged";
}

Roots find_roots(const System& system, std::span<const double> start, const RootOptions& options) {
  require(system && options.distance && !start.empty(), "need a system, a distance and a start");
  require(options.max_roots >= 1 && options.max_steps >= 0 && options.tolerance > 0 && options.same_distance >= 0,
          "need max_roots >= 1, max_steps >= 0, tolerance > 0 and same_distance >= 0");
  require(options.deflation.form == Form::constant, "Newton's method has no constraint whose form could be chosen");
  options.deflation.validate();

  Roots result;
  std::vector<Vector> known;
  while (std::ssize(known) < options.max_roots && !result.failure) {
    const Root root = newton(system, start, known, options);
    if (root.status == RootStatus::root) {
      result.roots.push_back(root);
      known.push_back(root.x);
    } else {
      result.failure = root;
    }
  }
  return result;
}

}  // namespace topopt_deflate::deflation
