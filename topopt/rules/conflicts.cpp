#include "topopt/rules/conflicts.hpp"

#include <algorithm>

#include "topopt/rules/blank.hpp"
#include "topopt/rules/sentence.hpp"
#include "topopt/shape/raster.hpp"

namespace topopt_deflate::topopt {
namespace {

template <class Conflict = RuleConflict, class... Words>
[[noreturn]] void refuse_rule(Rule rule, const Words&... words) {
  throw Conflict(rule, sentence(words...));
}

char letter_of(Axis axis) { return "xyz"[index_of(axis)]; }

void require_axis(const Problem& problem, Rule rule, Axis axis) {
  if (std::holds_alternative<fem::Truss>(problem.model.geometry))
    refuse_rule(rule, "a making rule needs a grid or a mesh");
  if (index_of(axis) >= problem.model.dimension())
    refuse_rule(rule, "a 2D problem has only the axes x and y. Its part is already the same all along z");
}

/// A solid cell at the rim of a void region may only be rounded differently from its image.
void require_mirrored_regions(const Problem& problem, const Blank& blank, Axis axis) {
  const Raster raster(fem::Grid{.dimension = 3, .cells = blank.counts});
  const Mask is_void = raster.where([&](std::size_t cell) { return blank.regions[cell] == Fill::empty; });
  const Mask near_void = raster.dilated(is_void, blank.sampling ? blank.sampling->element_reach : Reach{1, 1, 1});
  Mask void_opposite = is_void;
  spread_over_ties(blank.counts, {Tie::Kind::mirror, axis}, void_opposite);
  for (std::size_t cell = 0; cell < is_void.size(); ++cell) {
    if (blank.regions[cell] != Fill::solid || !void_opposite[cell] || near_void[cell]) continue;
    const auto [low, high] = bounding_box(problem.model);
    const fem::Triple at = raster.portion().whole().position(cell);
    std::string place;
    for (int k = 0; k < problem.model.dimension(); ++k)
      place += sentence(k == 0 ? "" : ", ", low[k] + (at[k] + 0.5) * (high[k] - low[k]) / blank.counts[k]);
    refuse_rule(Rule::symmetry, "the solid region at (", place, ") has its mirror image across ", letter_of(axis),
                " where there may be no material");
  }
}

/// The share of the volume outside void regions that is solid.
double solid_share(const fem::Model& model, const std::vector<Fill>& fills) {
  double solid = 0;
  double free = 0;
  for (std::size_t e = 0; e < fills.size(); ++e) {
    if (fills[e] != Fill::empty) (fills[e] == Fill::solid ? solid : free) += model.element_volume(e);
  }
  return solid / (solid + free);
}

void require_volume_left(const Problem& problem, const Blank& blank, double volfrac, Rule rule, const char* what) {
  constexpr double least_left = 0.1;  // of the material that there is to design with, without the rules
  const double solid = solid_share(problem.model, blank.element_fills(problem));
  if (volfrac - solid > least_left * (volfrac - solid_share(problem.model, problem.regions))) return;
  refuse_rule<LackOfRoom>(rule, "the solid regions and ", what, " fill ", solid, " of the volume, and ", volfrac,
                          " is allowed, which leaves too little to design");
}

}  // namespace

void require_consistent(const Problem& problem, const MakingRules& rules) {
  for (const Tie& tie : ties_of(rules))
    require_axis(problem, tie.kind == Tie::Kind::mirror ? Rule::symmetry : Rule::extrude, tie.axis);
  if (rules.draw) {
    const auto [axis, sense] = *rules.draw;
    require_axis(problem, Rule::draw, axis);
    if (sense != Sense::both && rules.symmetry[index_of(axis)]) {
      refuse_rule(Rule::draw, "a part with symmetry across ", letter_of(axis),
                  " has no side on which to stand in a mould that leaves one way along it. Draw it both ways, or "
                  "extrude it");
    }
  }
  if (rules.overhang) {
    const auto [axis, sense] = *rules.overhang;
    require_axis(problem, Rule::overhang, axis);
    if (!std::holds_alternative<fem::Grid>(problem.model.geometry))
      refuse_rule(Rule::overhang, "printing without supports needs the layers of a grid");
    if (sense == Sense::both) refuse_rule(Rule::overhang, "a part is printed one way only");
    if (rules.symmetry[index_of(axis)]) {
      refuse_rule(Rule::overhang, "symmetry across ", letter_of(axis),
                  " would turn each slope of the lower half into an overhang of the upper. Print along another axis");
    }
  }
}

void require_room_for_rules(const Problem& problem, const Settings& settings) {
  const MakingRules& rules = settings.rules;
  if (rules.exempts_solid_regions || std::ranges::count(problem.regions, Fill::solid) == 0) return;
  // One rule is added at a time, to find the one to blame.
  MakingRules so_far{.symmetry = rules.symmetry};
  if (so_far.any()) {
    const Blank blank(problem, so_far);
    for (const Tie& tie : ties_of(so_far)) require_mirrored_regions(problem, blank, tie.axis);
    require_volume_left(problem, blank, settings.volfrac, Rule::symmetry, "their mirror images");
  }
  so_far.extrude = rules.extrude;
  if (rules.extrude)
    require_volume_left(problem, {problem, so_far}, settings.volfrac, Rule::extrude, "their extrusions");
  so_far.draw = rules.draw;
  if (rules.draw)
    require_volume_left(problem, {problem, so_far}, settings.volfrac, Rule::draw, "the undercuts behind them");
}

}  // namespace topopt_deflate::topopt
