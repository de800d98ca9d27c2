#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "topopt_deflate/deflation/deflation.hpp"
#include "topopt_deflate/fem/solver.hpp"
#include "topopt_deflate/topopt/formulation.hpp"
#include "topopt_deflate/topopt/problem.hpp"
#include "topopt_deflate/topopt/rules.hpp"

namespace topopt_deflate::topopt {

enum class FilterKind {
  cone,   ///< Weights rmin - distance between the centres of elements.
  nodal,  ///< From cells to their nodes, and from the nodes within rmin to each cell's centre. Grids only.
};

/// The field on which distances between designs are taken.
enum class Space { design, filtered, projected };

enum class Deflated {
  stages,    ///< Each stage against the earlier designs as they were after that stage.
  finished,  ///< Each stage against the finished designs, at the full radius.
};

/// Designs of other searches, each as a density for every element of this problem.
struct EarlierDesigns {
  /// The first attempt refines this one, in place of a uniform start. Empty for none.
  std::vector<float> start{};

  /// All attempts are deflated against these.
  std::vector<std::vector<float>> avoided{};
};

/// The chain is x -> filter -> rules -> projection -> rho -> E = emin + (1 - emin) rho^penal. Start from
/// `default_settings`: the values here give no filter, no projection and no radius.
struct Settings {
  double volfrac = 0.5;  ///< The share of the volume outside void regions that may be filled.
  double rmin = 0;       ///< Filter radius in the model's length unit; 0 for no filter. Trusses have none.
  FilterKind filter = FilterKind::cone;

  /// The thinnest member allowed, in the model's length unit. `rmin` must then be `min_member_radius`. The search
  /// minimizes the compliance of the eroded design; all results describe the design itself. Not for trusses.
  std::optional<double> min_member{};

  double beta = 0;   ///< Final sharpness of the projection; 0 for no projection.
  double penal = 3;  ///< Final SIMP power.
  double emin = 1e-9;
  bool continuation = true;  ///< Whether beta and penal rise by stages, or have their final values from the start.

  int iters = 20;  ///< Deflations: the search looks for one design more than this.
  deflation::Deflation deflation{};
  Space space = Space::projected;
  Deflated deflated = Deflated::stages;
  int retries = 7;  ///< Further attempts at a design that did not turn out a local optimum.

  /// Reports only designs whose compliance is at most this many per cent above that of the best. An attempt that
  /// falls short uses up one of the retries.
  std::optional<double> within{};

  /// Ends each design after this many analyses, the last of them with the final settings, and allows no retries.
  std::optional<int> max_steps{};

  fem::SolverKind solver = fem::SolverKind::automatic;
  int threads = 1;  ///< The designs are bit-identical on any number.

  /// The most designs that are worked on side by side. Each needs the memory of a solver.
  int designs_at_once = 1024;

  /// The radius that `default_settings` chose. While `deflation.radius` equals it, the search may shrink the radius
  /// where later designs would be much softer, and it calls a design unsound if another attempt is twice as stiff.
  std::optional<double> automatic_radius{};

  Formulation formulation{};
  MakingRules rules{};  ///< Not for trusses.
  std::shared_ptr<const EarlierDesigns> earlier{};

  [[nodiscard]] bool radius_is_automatic() const { return automatic_radius == deflation.radius; }
};

/// Settings that suit the problem's kind and mesh.
Settings default_settings(const Problem& problem, double volfrac);

/// The volume fraction from which attempts start: `volfrac`, but with an objective of the user's at most that which
/// fills half of the free volume. Take the default settings for this volume where `volfrac` is only a loose bound.
double starting_volume(const Problem& problem, const Settings& settings);

/// The filter radius that goes with a thinnest member of `width`.
double min_member_radius(const Problem& problem, double width);

/// Throws std::invalid_argument where the problem or the settings make no sense.
void validate(const Problem& problem, const Settings& settings);

}  // namespace topopt_deflate::topopt
