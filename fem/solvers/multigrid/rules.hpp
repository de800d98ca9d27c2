#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>
#include <span>
#include <string>

#include "fem/solvers/choice.hpp"
#include "fem/solvers/multigrid/lattice.hpp"
#include "topopt_deflate/fem/solver.hpp"

// How to coarsen, how to smooth and when to stop: the same in one process and on PETSc.

namespace topopt_deflate::fem::multigrid {

inline constexpr int smoothing_steps = 2;        // before the coarse correction, and again after it
inline constexpr double lowest_smoothed = 0.08;  // eigenvalue; the coarser levels see to the rest
inline constexpr double spring_firmness = 4;     // beside the diagonal entry of the node that a spring holds

/// The share that the coarsest matrix's diagonal is raised by. A mode softer than this, such as an island in void,
/// would move so far that its rounding to single precision strains the solid. The shift leaves such modes to the
/// iteration, and keeps every pivot clear of rounding noise.
inline constexpr double diagonal_shift = 1e-10;

/// The weights of the Jacobi steps that together damp the eigenvalues from `lowest_smoothed` to 1 best: the reciprocals
/// of the roots of a Chebyshev polynomial.
template <class Number>
std::array<Number, smoothing_steps> chebyshev_weights() {
  std::array<Number, smoothing_steps> weights{};
  for (int step = 0; step < smoothing_steps; ++step) {
    const double angle = std::numbers::pi * (step + 0.5) / smoothing_steps;
    weights[step] = static_cast<Number>(2 / (1 + lowest_smoothed + (1 - lowest_smoothed) * std::cos(angle)));
  }
  return weights;
}

/// The cells of a level, whose edges each span `widths` cells of the grid.
inline Triple coarse_cells(const Grid& grid, const Triple& widths) {
  const auto count = [&](int axis) { return (grid.cells[axis] - 1) / widths[axis] + 1; };
  return {count(0), count(1), count(2)};
}

/// Jacobi steps smooth only along the short edges of a stretched cell, so only those are doubled.
inline Triple next_widths(const Grid& grid, Triple widths) {
  Point edges{};
  for (int axis = 0; axis < 3; ++axis) {
    const bool divided = grid.cells[axis] > widths[axis];
    edges[axis] = divided ? grid.spacing[axis] * widths[axis] : std::numeric_limits<double>::infinity();
  }
  const double longest_doubled = tolerated_stretch * *std::min_element(edges.begin(), edges.end());
  for (int axis = 0; axis < 3; ++axis) widths[axis] *= edges[axis] > longest_doubled ? 1 : 2;
  return widths;
}

/// While no factor has changed by more than some ratio, no energy has, and the old coarse levels still serve.
inline bool is_close(double old_factor, double factor) {
  constexpr double drift = 4;
  return factor <= drift * old_factor && old_factor <= drift * factor;
}

/// The multiple of x with the least error, and the compliance that it gives. That falls short of the true one by the
/// energy of the error, whereas f . x itself is off in the first order.
struct Fit {
  double scale = 0;
  double compliance = 0;
};

/// From f . x and x . K x.
inline Fit best_fit(double work, double energy) {
  return energy > 0 ? Fit{work / energy, work * work / energy} : Fit{};
}

/// Each step raises 2 f.x - x.Kx, a lower bound on the compliance, by a known gain, and the error is the sum of all
/// gains to come. This extrapolates the last gains as a geometric series, and counts them in for safety. It looks
/// further back the longer a solve takes, so that a plateau does not pass for convergence.
inline bool has_converged(std::span<const double> gains, double allowed_error) {
  const std::ptrdiff_t window = std::max<std::ptrdiff_t>(2, std::ssize(gains) / 6);
  if (std::ssize(gains) < 2 * window) return false;
  const double recent = std::accumulate(gains.end() - window, gains.end(), 0.0);
  const double earlier = std::accumulate(gains.end() - 2 * window, gains.end() - window, 0.0);
  return recent <= allowed_error * (1 - recent / earlier);
}

/// In a compliance of work + base. Where the two cancel, rounding sets a floor.
inline double allowed_error(double tolerance, double work, double base) {
  constexpr double deepest_cancellation = 1e-6;
  return tolerance * std::max(std::abs(work + base), deepest_cancellation * work);
}

/// The last gain must also be below this share of the work that the forces would do on solid material. A loaded piece
/// that hangs in void, but that the coarse levels tie to its neighbours, first shows as a gain no larger than that
/// work, however large the compliance already is.
inline constexpr double negligible_share = 1e-3;

/// Whether a fresh product bears out the compliance that the gains added up to. If not, another round starts from
/// there.
inline bool confirms(double fresh, double claimed, double tolerance) {
  constexpr double rounding_allowance = 1e-6;
  return std::abs(fresh - claimed) < std::max(tolerance, rounding_allowance) * claimed;
}

inline constexpr int max_rounds = 3;

/// The iteration has not converged, though the equations may well have a solution.
class Stall : public SolverError {
 public:
  explicit Stall(const std::string& how = "for lack of precision")
      : SolverError("the multigrid solver did not converge " + how +
                    ": the void may be too soft, or the part too slender; the cholmod solver is direct") {}
};

/// The norm that the residual of a further right-hand side is brought down to.
inline double residual_target(double tolerance, double right_side_norm) {
  return std::max(tolerance, std::numeric_limits<double>::epsilon()) * right_side_norm;
}

/// Whether a round has solved for a further right-hand side, by the norm of a fresh residual. Merely rounding x leaves
/// a residual in proportion to x, which on a slender or loosely held part can exceed the target. After a second round
/// that must do, as it does for a direct solver. The units are those in which a solid cell's entries are near 1.
inline bool is_solved(double residual_norm, double target, double solution_norm, int round) {
  constexpr double rounding_share = 1e-13;
  return residual_norm <= target || (round > 0 && residual_norm <= rounding_share * solution_norm);
}

}  // namespace topopt_deflate::fem::multigrid
