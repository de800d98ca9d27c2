#pragma once

#include <vector>

#include "topopt/search/evaluator.hpp"

namespace topopt_deflate::topopt {

/// One stage of continuation. It ends with a snapshot, against which later attempts are deflated.
struct Stage {
  StageParameters parameters{};
  double radius = 0;        ///< Of deflation at this stage.
  std::size_t against = 0;  ///< The stage of earlier attempts whose snapshots it is deflated against.
  int max_steps = 0;
  double tolerance = 0;      ///< Converged when the cost varies by less than this share over a few steps.
  bool mends = false;        ///< Whether the design is sharp enough to have blemishes, which are then mended.
  bool seats_loads = false;  ///< Whether it is sharp enough to have a part, on which each load must then rest.

  bool screens = false;  ///< Whether an attempt is given up here if it is far behind the others.

  /// The grid or mesh on which a design is analysed while it is too blurred to need its own. Null for the problem's.
  std::shared_ptr<const fem::Model> coarse{};
};

/// The path of every attempt. Its last stage has the final settings and the deflation constraint as given.
struct Schedule {
  std::vector<Stage> stages;
  double tilt = 0;         ///< Of the start of every attempt but the first.
  double ripple = 0;       ///< Of the start.
  double first_scale = 1;  ///< The factor on the radii before they have shrunk.

  /// Where the first attempt starts from a given design, the stage at which it does. Those before would blur it.
  std::optional<int> entry{};

  double solid_share = 0;  ///< Of the volume, in solid regions and where the rules spread them.

  [[nodiscard]] bool passes_by(int attempt, int stage) const { return attempt == 0 && stage < entry.value_or(0); }

  /// The factor on the radii after a stage that ran with `scale`, and ended with `ratio` times the least cost
  /// that an earlier attempt had there.
  [[nodiscard]] double shrunk_scale(double scale, int stage, double ratio) const;
};

Schedule make_schedule(const Problem& problem, const Settings& settings, const Processes& processes = lone_process());

/// The designs of other searches, against which every stage is deflated.
std::vector<std::span<const float>> avoided_designs(const Settings& settings);

/// The cost above which an attempt is given up, from those of the `earlier` ones at that stage: as far above
/// their median as the best is below it.
std::optional<double> screening_limit(std::vector<double> earlier, std::size_t given_up);

}  // namespace topopt_deflate::topopt
