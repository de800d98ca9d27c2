#include "topopt/rules/breaches.hpp"

#include <algorithm>

#include "topopt/rules/layers.hpp"
#include "topopt/shape/raster.hpp"

namespace topopt_deflate::topopt {
namespace {

/// The cells that surely are material, and those that surely are a gap. Void regions are neither.
struct Verdicts {
  Mask material;
  Mask gap;
};

Verdicts verdicts_on_cells(const Blank& blank, const Mask& part) {
  std::vector<double> shares(part.begin(), part.end());
  if (blank.sampling) {
    std::vector<double> of_cells(blank.regions.size());
    blank.sampling->to_cells.apply(shares, of_cells);
    shares = std::move(of_cells);
  }
  Verdicts found{Mask(shares.size()), Mask(shares.size())};
  for (std::size_t cell = 0; cell < shares.size(); ++cell) {
    if (blank.regions[cell] != Fill::empty) (shares[cell] >= 0.5 ? found.material : found.gap)[cell] = true;
  }
  if (!blank.sampling) return found;
  const Raster raster(fem::Grid{.dimension = 3, .cells = blank.counts});
  const Mask near_material = raster.dilated(found.material, blank.sampling->element_reach);
  const Mask near_gap = raster.dilated(found.gap, blank.sampling->element_reach);
  return {raster.where([&](std::size_t cell) { return found.material[cell] && !near_gap[cell]; }),
          raster.where([&](std::size_t cell) { return found.gap[cell] && !near_material[cell]; })};
}

int count_common(const Mask& some, const Mask& others) {
  int count = 0;
  for (std::size_t cell = 0; cell < some.size(); ++cell) count += some[cell] && others[cell] ? 1 : 0;
  return count;
}

/// A void region is printed wherever it can be, and bears what is above it.
void count_overhangs(const Blank& blank, Direction up, const Mask& part, Breaches& found) {
  const Layers layers(blank.counts, up);
  Mask printed = part;
  for (int layer = 0; layer < layers.count(); ++layer) {
    layers.for_cells(layer, [&](std::size_t cell, const Supporters& below) {
      const bool rests =
          layer == 0 || std::ranges::any_of(below, [&](std::ptrdiff_t at) { return at != no_cell && printed[at]; });
      const bool is_forced = blank.regions[cell] == Fill::solid || blank.fills[cell] == Fill::solid;
      if (blank.regions[cell] == Fill::empty) printed[cell] = rests || is_forced;
      if (printed[cell] && !rests) ++(is_forced ? found.overhanging_regions : found.overhang);
    });
  }
}

/// The gaps that symmetry, extrusion and draw forbid beside this material.
Breaches forbidden_gaps(const Blank& blank, const Mask& material, const Mask& gap) {
  Breaches found;
  for (const Tie& tie : ties_of(blank.rules)) {
    Mask needed = material;
    spread_over_ties(blank.counts, tie, needed);
    (tie.kind == Tie::Kind::mirror ? found.symmetry : found.extrude) += count_common(needed, gap);
  }
  if (blank.rules.draw) {
    Mask needed = material;
    fill_undercuts(blank.counts, *blank.rules.draw, needed);
    found.draw = count_common(needed, gap);
  }
  return found;
}

}  // namespace

Breaches find_breaches(const Blank& blank, const std::vector<bool>& part) {
  const Verdicts cells = verdicts_on_cells(blank, part);
  Breaches found = forbidden_gaps(blank, cells.material, cells.gap);
  if (blank.rules.exempts_solid_regions) {
    const auto total = [](const Breaches& of) { return of.symmetry + of.extrude + of.draw; };
    const int with_regions = total(found);
    Mask designed = cells.material;
    for (std::size_t cell = 0; cell < designed.size(); ++cell)
      designed[cell] = designed[cell] && blank.regions[cell] == Fill::free;
    found = forbidden_gaps(blank, designed, cells.gap);
    found.exempt = with_regions - total(found);
  }
  if (blank.rules.overhang) count_overhangs(blank, *blank.rules.overhang, cells.material, found);
  return found;
}

}  // namespace topopt_deflate::topopt
