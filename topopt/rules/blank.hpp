#pragma once

#include <optional>
#include <span>
#include <vector>

#include "topopt/rules/lines.hpp"
#include "topopt/rules/sampling.hpp"
#include "topopt_deflate/topopt/problem.hpp"

namespace topopt_deflate::topopt {

/// The part as it is cast, extruded or printed, before its void regions are machined out. The making rules act on its
/// cells: those of a grid, or those on which a mesh is sampled.
struct Blank {
  MakingRules rules;
  fem::Triple counts{};
  std::optional<Sampling> sampling;  ///< Of a mesh.

  /// The problem's regions. What lies outside a mesh is void.
  std::vector<Fill> regions;

  /// Solid where the rules spread a solid region, and otherwise free where a cell is tied to a free one.
  std::vector<Fill> fills;

  Blank(const Problem& problem, const MakingRules& making);

  /// Whether a cell with this fill bears on the others by symmetry, extrusion and draw.
  [[nodiscard]] bool has_say(Fill fill) const {
    return fill == Fill::free || (fill == Fill::solid && !rules.exempts_solid_regions);
  }

  /// The problem's regions, with the free elements that the rules make solid.
  [[nodiscard]] std::vector<Fill> element_fills(const Problem& problem) const;
};

/// The rules of symmetry and extrusion. Each keeps what those before it have made equal.
std::vector<Tie> ties_of(const MakingRules& rules);

/// Marks all cells that are tied to a marked one.
void spread_over_ties(const fem::Triple& counts, Tie tie, std::vector<bool>& marked);

/// Marks the cells that a mould cannot reach past the marked ones.
void fill_undercuts(const fem::Triple& counts, Direction draw, std::vector<bool>& marked);

}  // namespace topopt_deflate::topopt
