#include "topopt/rules/blank.hpp"

namespace topopt_deflate::topopt {
namespace {

std::vector<Fill> sampled_regions(const Problem& problem, const Sampling& sampling) {
  std::vector<Fill> regions(sampling.is_inside.size(), Fill::free);
  std::vector<double> of_elements(problem.model.element_count());
  std::vector<double> shares(regions.size());
  for (const Fill fill : {Fill::solid, Fill::empty}) {
    for (std::size_t e = 0; e < of_elements.size(); ++e) of_elements[e] = problem.fill(e) == fill ? 0 : 1;
    sampling.to_cells.apply(of_elements, shares);
    for (std::size_t cell = 0; cell < regions.size(); ++cell) {
      if (shares[cell] == 0) regions[cell] = fill;
    }
  }
  return regions;
}

}  // namespace

std::vector<Tie> ties_of(const MakingRules& rules) {
  std::vector<Tie> ties;
  for (const Axis axis : {Axis::x, Axis::y, Axis::z}) {
    if (rules.symmetry[index_of(axis)]) ties.push_back({Tie::Kind::mirror, axis});
  }
  if (rules.extrude) ties.push_back({Tie::Kind::extrusion, *rules.extrude});
  return ties;
}

void spread_over_ties(const fem::Triple& counts, Tie tie, std::vector<bool>& marked) {
  for_tied(counts, tie, [&](const Line& tied) {
    bool any = false;
    for (int k = 0; k < tied.length; ++k) any = any || marked[tied[k]];
    for (int k = 0; k < tied.length; ++k) marked[tied[k]] = any;
  });
}

void fill_undercuts(const fem::Triple& counts, Direction draw, std::vector<bool>& marked) {
  for_lines(counts, draw, [&](const Line& line) {
    int end = line.length;
    while (end > 0 && !marked[line[end - 1]]) --end;
    int begin = 0;
    while (draw.sense == Sense::both && begin < end && !marked[line[begin]]) ++begin;
    for (int k = begin; k < end; ++k) marked[line[k]] = true;
  });
}

Blank::Blank(const Problem& problem, const MakingRules& making) : rules(making) {
  if (const auto* const grid = std::get_if<fem::Grid>(&problem.model.geometry)) {
    counts = grid->cells;
    regions = problem.regions;
    regions.resize(grid->element_count(), Fill::free);
  } else {
    counts = sampling.emplace(problem.model).counts;
    regions = sampled_regions(problem, *sampling);
  }

  std::vector<bool> solid(regions.size());
  std::vector<bool> free(regions.size());
  for (std::size_t cell = 0; cell < regions.size(); ++cell) {
    solid[cell] = regions[cell] == Fill::solid && has_say(Fill::solid);
    free[cell] = regions[cell] == Fill::free;
  }
  for (const Tie& tie : ties_of(rules)) {
    spread_over_ties(counts, tie, solid);
    spread_over_ties(counts, tie, free);
  }
  if (rules.draw) fill_undercuts(counts, *rules.draw, solid);
  fills.resize(regions.size());
  for (std::size_t cell = 0; cell < fills.size(); ++cell)
    fills[cell] = solid[cell] ? Fill::solid : free[cell] ? Fill::free : regions[cell];
}

std::vector<Fill> Blank::element_fills(const Problem& problem) const {
  std::vector<double> solid(fills.size());
  for (std::size_t cell = 0; cell < fills.size(); ++cell)
    solid[cell] = fills[cell] == Fill::solid && has_say(Fill::solid) ? 1 : 0;
  if (sampling) {
    std::vector<double> of_elements(problem.model.element_count());
    sampling->to_elements.apply(solid, of_elements);
    solid = std::move(of_elements);
  }
  std::vector<Fill> found(solid.size());
  for (std::size_t e = 0; e < found.size(); ++e)
    found[e] = problem.fill(e) == Fill::free && solid[e] > 0.5 ? Fill::solid : problem.fill(e);
  return found;
}

}  // namespace topopt_deflate::topopt
