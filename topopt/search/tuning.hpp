// The constants of the search. Judge any change to them on benchmarks/wide and benchmarks/quality. Shares are of a
// design's cost, unless they say otherwise.

#pragma once

#include <array>
#include <cstddef>

namespace topopt_deflate::topopt::tuning {

// The stages

/// A stage before the last, as it is when the final SIMP power is 3.
struct Rung {
  double beta;
  double penal;
  double radius;  ///< As a multiple of the final one.
  int max_steps;
  double compared_beta = 0;
  double resolution = 0;  ///< Cells across the filter radius that its analyses need; 0 for all.
};

/// Distances are taken on a sharper projection than the stage's own, so that a grey design parts from the others where
/// it is undecided, which costs little. The radius passes its final value, because a design that has been held further
/// out stays there in the last stage, with deflation inactive.
inline constexpr std::array<Rung, 5> projected_ladder{{{1, 1.6, 0.93, 35, 4, 2},
                                                       {1.8, 2.2, 1.22, 40, 8, 2},
                                                       {3.5, 3, 1.4, 35, 20, 2},
                                                       {7, 3, 1.43, 30, 32, 6},
                                                       {16, 3, 1.41, 36, 32, 10}}};
inline constexpr std::array<Rung, 2> filtered_ladder{{{0, 3, 0.7, 40}, {0, 3, 1.05, 40}}};
inline constexpr std::array<Rung, 3> truss_ladder{{{0, 1, 0.8, 50}, {0, 1.5, 1.2, 50}, {0, 2, 1.25, 50}}};

/// In cells of a rung's resolution, for analyses on the corner nodes. It admits the smallest default radius.
inline constexpr double largest_corner_element = 1.4;

inline constexpr int last_stage_steps = 1000;       ///< Few designs need half as many.
inline constexpr double first_seated_beta = 3;      ///< Below it a design is too grey to have a part.
inline constexpr double first_mended_beta = 7;      ///< Below it a design is too blurred to have blemishes.
inline constexpr double first_exact_beta = 20;      ///< Below it the making rules are smooth, not exact.
inline constexpr double min_member_erosion = 0.2;   ///< `min_member_radius` is worked out for it.
inline constexpr double start_tilt = 0.025;         ///< Of the density; a symmetric start would stay symmetric.
inline constexpr double truss_start_ripple = 1e-3;  ///< Likewise; twin bars would stay on the saddle between them.

/// A change of stage that multiplies the cost by this much has cut a member. Sharpening grey alone stays below it.
inline constexpr double ruinous_change = 10;
inline constexpr int most_halvings = 3;   ///< Of such a change; an eighth of one is harmless.
inline constexpr int steps_between = 12;  ///< Enough to thicken the member that would be cut.

/// The variables of a given start are fitted to it on a projection this sharp, in this many rounds. Both suffice to
/// bring back a member half as wide as the filter's radius.
inline constexpr double fitted_beta = 8;
inline constexpr int fitting_rounds = 30;

// The radius

/// Sparse 2D designs have less material that all must share, so their radii grow by this times (0.5 - V)^2.
inline constexpr double room_when_sparse = 1.1;
inline constexpr double greatest_sparseness = 0.2;   ///< Of 0.5 - V; below that, distance gets dear again.
inline constexpr double room_when_symmetric = 0.97;  ///< Each design then takes up the room of two or more.
inline constexpr double least_overshoot = 1.05;  ///< Of a radius that the user has raised, to be let go of at the end.

/// The automatic radius shrinks where a stage ends this far above the best earlier attempt. Ordinary problems stay
/// below.
inline constexpr double dear_stage = 1.12;
inline constexpr double dear_first_stage = 1.21;    ///< That one is cut off while the cost still swings.
inline constexpr double least_radius_share = 0.65;  ///< Closer designs would no longer look different.
inline constexpr double spoiling_shrinkage = 0.86;  ///< A stage that shrinks the radius this much is run again.

/// With less material the bars of a truss stay thin, so its designs lie closer together, and the radius starts smaller
/// in proportion, down to a least share.
inline constexpr double sparse_truss = 0.25;
inline constexpr double least_truss_radius_share = 0.25;

// The optimizer

inline constexpr double move_limit = 0.2;        ///< The usual one for densities.
inline constexpr double widest_asymptote = 0.5;  ///< Svanberg's.
inline constexpr double early_asymptote = 1.3;   ///< Over beta + 1, since a sharp projection magnifies every move.
inline constexpr double last_asymptote = 1;      ///< Likewise; the last stage starts near its end.
inline constexpr double momentum = 0.85;         ///< Members slide slowly without it.
inline constexpr double setback = 0.03;  ///< A step that costs this much more than foreseen is cutting a member.

inline constexpr double hold_margin = 0.05;  ///< In density; more costs stiffness that the design regains when let go.
inline constexpr double hold_firmness = 30;  ///< Times an element's worth, so that the hold wins.

/// A design that converges forgets an iterative solver's errors. One that is cut short within a few steps has them
/// magnified by each step and by the sharp projection, so it needs more digits to come out alike on every solver.
inline constexpr double solver_tolerance = 1e-6;
inline constexpr double short_path_solver_tolerance = 1e-12;
inline constexpr int short_path = 40;

// Limits beside that on the volume

inline constexpr double first_norm_power = 8;  ///< A low power lets the early stages see all members that are stressed.
inline constexpr double first_slack =
    0.4;  ///< On the logarithm of a bound; a grey design would be bent out of shape to keep it.
inline constexpr double limited_move = 0.1;  ///< A greatest value is far less linear than a compliance.
inline constexpr double limit_fine = 1;      ///< The cost of missing a limit, above what keeping it usually costs.
inline constexpr double calibration =
    0.5;  ///< How far a stand-in's scale follows its figure in a step; fully, it swings.
inline constexpr double settled_excess = 0.004;  ///< Well inside the 1 % by which a design may miss a limit.
inline constexpr double limited_gain = 0.004;    ///< In the probe, which may also use up that excess.

/// An objective of the densities alone is blind to the members that it cuts, and a norm sees only the present peak. So
/// it is multiplied by the compliance to this power. That is too low to keep material for stiffness alone.
inline constexpr double blind_stiffness_power = 0.5;
inline constexpr double least_designed_share = 0.1;  ///< Of that power, where solid regions are nearly all the mass.
inline constexpr double blind_norm_power = 16;  ///< Its designs are stressed fully all over, so the peak jumps more.
inline constexpr double blind_reach = 0.5;      ///< Over beta + 1, a bound on its move: no step may flip a cell.
inline constexpr double blind_setback = 0.01;   ///< With more, the excess creeps up as the peak jumps about.
inline constexpr double blind_hold = 8;         ///< Times the firmness, since every element has the same price to it.

inline constexpr std::size_t restless_steps =
    125;  ///< A design that has not settled by then circles, so its move is halved.
inline constexpr std::size_t stalled_steps =
    60;  ///< An excess that these do not lower by `stalled_gain` of itself stays.
inline constexpr double stalled_gain = 0.05;
inline constexpr double hopeless_excess =
    0.25;  ///< A design that misses a limit by less may only be a poor local optimum.
inline constexpr int tries_at_unmet_limits = 2;  ///< Beyond that excess; later attempts are held away from the best.

// Convergence

inline constexpr std::size_t level_window = 5;         ///< Steps over which the cost must be level; MMA zigzags.
inline constexpr std::size_t least_steps = 9;          ///< The asymptotes need this long to open up.
inline constexpr std::size_t steps_to_get_going = 20;  ///< After a repair or a failed probe, they need longer.
inline constexpr double projected_tolerance = 4e-4;    ///< The probe finds what is left.
inline constexpr double unprojected_tolerance = 2e-5;  ///< Bars and grey edges creep.
inline constexpr double stage_feasibility = 1e-3;      ///< Before the last stage, which does the rest.
inline constexpr double inactive_margin = 1e-3;        ///< Of the radius; MMA rests closer than that to an active one.
inline constexpr double deflation_tolerance = 0.04;    ///< Over ymax; at the power 4 that is 1 % of a distance.

/// At a kink of a making rule, MMA swings to and fro with its narrowest asymptotes. If this many steps gain nothing,
/// the move limit drops to a share that lies within those asymptotes.
inline constexpr std::size_t circling_steps = 15;
inline constexpr double circling_move = 0.01;

/// A design is settled if a fresh optimizer gains under 0.5 % in 60 steps, and moves it by less than half the radius.
/// These limits leave a margin, since another implementation of that test will not take quite the same path.
inline constexpr std::size_t probe_steps = 60;
inline constexpr double settled_gain = 0.003;
inline constexpr double repaired_gain = 0.004;  ///< A repaired design regains what the repair cost.
inline constexpr double settled_drift = 0.35;

// Mending and repair

/// In squares of rmin. Holes are mended a little above the size of a pinhole, since they may still shrink.
inline constexpr double mended_hole = 1.5;
inline constexpr double reported_hole = 1.15;
inline constexpr double bearable_loss = 1.5;  ///< Over beta, for clearing away scraps: a sharp design hardly adapts.
inline constexpr double spare_volume = 0.03;  ///< For thickening them; winning back more would thin other members.
inline constexpr double serious_loss = 0.04;  ///< What a blemish is worth, in mending and in the choice of a try.
inline constexpr int most_mendings = 2;       ///< A blemish that comes back twice belongs to the design.
inline constexpr int most_repairs = 2;        ///< The first may open another gap.

inline constexpr int most_repair_rounds = 16;  ///< Each closes the worst gaps; a part with more is beyond repair.
inline constexpr double repaired_part =
    1.12;                                     ///< Its compliance over that of the densities, just inside what is sound.
inline constexpr double worth_filling = 0.3;  ///< Beside the element that is missed most, to close a gap in one round.

// The choice of designs

/// An attempt that is given up still takes up room in the early stages, so giving up on more makes the rest worse.
inline constexpr std::size_t attempts_for_each_given_up = 4;
inline constexpr double least_screening_margin = 0.018;  ///< The last stage can make up for less.

inline constexpr int tries_after_failure =
    2;  ///< After a design whose tries all failed, the next is unlikely to fare better.
inline constexpr int tries_after_flaw = 2;  ///< Flaws that come back this often belong to the problem.
inline constexpr std::size_t analyses_for_a_blemish =
    550;  ///< It is a matter of looks, worth two tries of the usual length.
inline constexpr double worth_of_an_optimum =
    1.15;  ///< Over that, a sound try that still moves serves the user better.

}  // namespace topopt_deflate::topopt::tuning
