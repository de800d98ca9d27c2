#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "topopt_deflate/topopt/settings.hpp"

namespace topopt_deflate::topopt {

/// One design and its analysis under the final settings.
struct Analysis {
  std::vector<double> variables{};
  std::vector<double> density{};
  std::vector<std::vector<double>> displacements{};  ///< For each load case.
  std::vector<double> compliances{};                 ///< For each load case.
  double compliance = 0;                             ///< Their sum.
  double volume_fraction = 0;
  std::optional<double> objective{};  ///< The value of the formulation's objective, if it has one.
  std::vector<double> limited{};      ///< The value of the response of each of its limits.

  /// For each load case. A design that is read back from a run has none.
  std::vector<double> strain_energies{};
  bool solver_fell_back = false;  ///< See `fem::Response::fell_back`.
};

/// What would be made of a design on a grid or a mesh: the elements of density 0.5 or more, solid, and nothing else.
struct Part {
  std::optional<double> compliance{};  ///< Nothing if the part is too loose to be analysed.
  int loose_pieces = 0;                ///< Beyond those that the problem forces. Elements that share a node are joined.
  int bare_loads = 0;                  ///< Loaded nodes that touch no material.
  int idle_regions = 0;                ///< Solid regions that carry no load, and that the part does not reach.
  std::vector<double> limited{};       ///< Its own value of the response of each of the formulation's limits.
  std::optional<double> objective{};   ///< Likewise, where the objective has a `near_zero`.
  Breaches breaches{};                 ///< Of the making rules.
  double swelling = 1;                 ///< Its volume over that of the densities.
};

enum class Status {
  local_optimum,  ///< Converged and feasible, with deflation strictly inactive, and it stays put when restarted.
  on_boundary,    ///< Converged and feasible, but held in place by deflation.
  not_converged,  ///< Feasible when the steps ran out.
  infeasible,     ///< Beyond a limit, or too near an earlier design.

  /// Feasible, but not to be made: the part is much softer than the densities, falls into pieces or leaves a load on
  /// nothing, or another attempt is over twice as stiff.
  unsound,
};

/// One analysis on the way to a design. If it was of a trial that was taken back, it repeats the one before.
struct Step {
  int attempt = 0;  ///< Counted through the whole search.
  int stage = 0;
  double beta = 0;
  double penal = 0;
  double compliance = 0;
  double volume_fraction = 0;
  std::optional<double> limit_excess{};  ///< The greatest share by which a limit of the formulation is missed.
  bool solver_fell_back = false;         ///< See `fem::Response::fell_back`.
};

/// The work that went into a design, discarded attempts included.
struct Effort {
  std::vector<Step> steps{};
  double seconds = 0;
};

struct Design {
  int index = 0;
  int attempt = 0;  ///< The one that gave this design.
  Analysis analysis{};
  Status status = Status::not_converged;
  std::optional<double> nearest_distance{};  ///< To the earlier designs and their mirror images.
  int blemishes = 0;                         ///< Pinholes, loose pieces and hairline members that it still has.
  Effort effort{};
  std::optional<Part> part{};           ///< A truss has none.
  std::vector<std::string> warnings{};  ///< Whole sentences on what is wrong with it.
  double radius = 0;                    ///< The deflation radius that it and all designs before it keep.
};

/// What one stage of one attempt leaves behind. It depends on nothing but the problem and the settings. How many
/// stages there are, and what each does, may change from one release to the next.
struct StageResult {
  int attempt = 0;
  int stage = 0;
  bool last = false;              ///< Whether the attempt ends here: it is finished, or given up as a poor prospect.
  std::vector<float> snapshot{};  ///< The field against which later attempts are deflated.
  Effort effort{};

  /// The next stage starts from its variables. Before the final stage, only they, the compliance and the objective are
  /// set.
  Analysis analysis{};
  Status status = Status::not_converged;  ///< After the last stage, leaving feasibility aside.
  int blemishes = 0;                      ///< Likewise.
  std::optional<Part> part{};             ///< Likewise.
  double radius_scale = 1;                ///< The factor by which the automatic radius has shrunk so far.
};

/// All of these are optional. An exception from one ends the search and passes through.
struct Observer {
  /// Gets each design, in order and one at a time, from any thread. With `Settings::within`, a better design may push
  /// earlier ones out: an index that comes again then withdraws that design and all after it.
  std::function<void(const Design&)> on_design{};

  /// Is told of each analysis, from several threads at once, and returns whether to go on.
  std::function<bool(const Step&)> on_step{};

  /// Gets each stage that was worked out, from several threads at once.
  std::function<void(const StageResult&)> on_stage{};

  /// Is asked before each stage, from several threads at once. Handing back what `on_stage` got in an earlier search
  /// skips the stage, so a search resumes with the same bits; `iters` and the threads may differ. Vectors of the
  /// analysis may be left out where they are not wanted again: the design then comes without them.
  std::function<std::optional<StageResult>(int attempt, int stage)> recall{};

  /// Gets a design again, without its fields and its effort, when a later attempt has changed its status and warnings.
  std::function<void(const Design&)> on_revision{};

  /// Is asked for designs 0, 1, ... before any work, until it gives none. They come from a search that this one cannot
  /// repeat, such as that of an earlier release. They are judged and reported, but never tried again or withdrawn. The
  /// attempts that their effort names are not run, and their stages are used where `recall` has them.
  std::function<std::optional<Design>(int index)> inherit{};
};

enum class Ending {
  complete,     ///< As many designs as were asked for, whatever their status.
  exhausted,    ///< No attempt at the next design got clear of the earlier ones.
  interrupted,  ///< The observer asked to stop.
};

struct SearchSummary {
  Ending ending = Ending::complete;
  Effort unused{};  ///< Spent after the last design, where the search is exhausted.
};

/// Finds `settings.iters + 1` distinct designs by staged deflation. Throws std::invalid_argument and fem::SolverError.
SearchSummary find_designs(const Problem& problem, const Settings& settings, const Observer& observer);

/// How many stages each attempt has.
int stage_count(const Problem& problem, const Settings& settings);

/// Analyses design variables, which go through the filter and the projection.
Analysis evaluate_variables(const Problem& problem, const Settings& settings, std::span<const double> variables);

/// Analyses the design whose free elements all have this physical density.
Analysis evaluate_density(const Problem& problem, const Settings& settings, double density);

/// Compares the gradient of a response with central differences, through the whole chain from these design variables.
/// That takes two analyses for each element, so use a small problem, and variables well inside (0, 1).
deflation::GradientCheck check_gradient(const Problem& problem, const Settings& settings, const Response& response,
                                        std::span<const double> variables, double step = 1e-6);

}  // namespace topopt_deflate::topopt
