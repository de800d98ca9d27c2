#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "deflation/optimizers/require.hpp"
#include "topopt_deflate/deflation/optimizer.hpp"

namespace topopt_deflate::deflation {

/// A problem's functions at one point. Row 0 is the objective; the inequalities and the equalities follow.
struct Evaluation {
  Vector x;
  Vector values;
  std::vector<Vector> gradients;

  /// Evaluates `problem` at `x`, reusing the storage.
  void compute(const Problem& problem);

  /// The first row whose value or gradient is NaN or infinite.
  [[nodiscard]] std::optional<std::size_t> first_not_finite() const;

  [[nodiscard]] std::span<const double> constraints() const { return std::span(values).subspan(1); }
  [[nodiscard]] Iterate iterate(int step, bool taken_back = false) const {
    return {step, x, values[0], constraints(), taken_back};
  }
  [[nodiscard]] Result result(int evaluations, Termination termination, std::string message) const;
};

/// The largest violation among constraint values of `problem`, or 0.
double violation(const Problem& problem, std::span<const double> constraints);

/// "the objective", "inequality 0", ... for a row of an evaluation.
std::string row_name(const Problem& problem, std::size_t row);

/// A problem's bounds at full length, with a start inside them.
struct Box {
  Vector lower;
  Vector upper;
  Vector start;

  /// Throws std::invalid_argument where the problem and the start do not fit together.
  Box(const Problem& problem, std::span<const double> unclamped_start);

  /// The length against which steps in a variable are measured: its range, where that is finite and not 0.
  [[nodiscard]] double scale(std::size_t j) const;
};

}  // namespace topopt_deflate::deflation
