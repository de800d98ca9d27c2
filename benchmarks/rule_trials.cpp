#include "benchmarks/rule_trials.hpp"

#include <random>

#include "fem/partition.hpp"
#include "topopt/rules/conflicts.hpp"

namespace topopt_deflate::benchmarks {
namespace {

using topopt::Axis;
using topopt::Direction;
using topopt::Fill;
using topopt::MakingRules;
using topopt::Sense;

class CellJudge {
 public:
  CellJudge(const topopt::Problem& problem, const MakingRules& rules, std::span<const double> density)
      : problem_(problem),
        rules_(rules),
        density_(density),
        cells_{{}, std::get<fem::Grid>(problem.model.geometry).cells} {}

  [[nodiscard]] bool is_breach(std::size_t cell) const {
    if (problem_.fill(cell) != Fill::free) return false;
    const fem::Triple at = cells_.position(cell);
    if (density_[cell] >= 0.5) return rules_.overhang && !rests(at, *rules_.overhang);
    for (int axis = 0; axis < 3; ++axis) {
      fem::Triple image = at;
      image[axis] = cells_.end[axis] - 1 - at[axis];
      if (rules_.symmetry[axis] && is_material(image)) return true;
    }
    if (rules_.extrude && (sees_material(at, *rules_.extrude, 1) || sees_material(at, *rules_.extrude, -1)))
      return true;
    if (!rules_.draw) return false;
    const auto [axis, sense] = *rules_.draw;
    return (sense == Sense::negative || sees_material(at, axis, 1)) &&
           (sense == Sense::positive || sees_material(at, axis, -1));
  }

 private:
  [[nodiscard]] bool is_material(const fem::Triple& at) const {
    const std::size_t cell = cells_.index(at);
    return density_[cell] >= 0.5 && (problem_.fill(cell) == Fill::free || !rules_.exempts_solid_regions);
  }

  [[nodiscard]] bool sees_material(fem::Triple at, Axis axis, int step) const {
    for (; cells_.holds(at); at[static_cast<int>(axis)] += step) {
      if (is_material(at)) return true;
    }
    return false;
  }

  [[nodiscard]] bool rests(fem::Triple at, Direction up) const {
    const auto bears = [&](const fem::Triple& place) {
      return cells_.holds(place) &&
             (density_[cells_.index(place)] >= 0.5 || problem_.fill(cells_.index(place)) == Fill::empty);
    };
    at[static_cast<int>(up.axis)] += up.sense == Sense::positive ? -1 : 1;
    bool found = !cells_.holds(at);
    for (int axis = 0; axis < 3; ++axis) {
      for (int step = -1; step <= 1 && axis != static_cast<int>(up.axis); ++step) {
        fem::Triple beside = at;
        beside[axis] += step;
        found = found || bears(beside);
      }
    }
    return found;
  }

  const topopt::Problem& problem_;
  const MakingRules& rules_;
  std::span<const double> density_;
  fem::Block cells_;
};

MakingRules draw_rules(std::mt19937& engine, unsigned dimension) {
  const auto axis = [&] { return static_cast<Axis>(engine() % dimension); };
  MakingRules rules;
  for (unsigned left = engine() % 2 == 0 ? 1 : 2 + engine() % 2; left > 0; --left) {
    switch (engine() % 4) {
      case 0:
        rules.symmetry.at(engine() % dimension) = true;
        break;
      case 1:
        rules.extrude = axis();
        break;
      case 2:
        rules.draw = {axis(), static_cast<Sense>(engine() % 3)};
        break;
      default:
        rules.overhang = {axis(), static_cast<Sense>(engine() % 2)};
    }
  }
  return rules;
}

}  // namespace

MakingRules generate_rules(unsigned seed, const topopt::Problem& problem, double volfrac) {
  for (std::mt19937 engine(seed);;) {
    const MakingRules rules = draw_rules(engine, problem.model.dimension());
    try {
      require_consistent(problem, rules);
      require_room_for_rules(problem, {.volfrac = volfrac, .rules = rules});
      return rules;
    } catch (const topopt::RuleConflict&) {
      if (std::holds_alternative<fem::Truss>(problem.model.geometry)) throw;
    }
  }
}

std::string describe(const MakingRules& rules) {
  const auto name = [](Direction of) {
    return std::string(of.sense == Sense::both       ? ""
                       : of.sense == Sense::positive ? "+"
                                                     : "-") +
           "xyz"[static_cast<int>(of.axis)];
  };
  std::string text;
  for (int axis = 0; axis < 3; ++axis) {
    if (rules.symmetry[axis])
      text += (text.empty() ? " symmetry " : ",") + name({static_cast<Axis>(axis), Sense::both});
  }
  if (rules.extrude) text += " extrude " + name({*rules.extrude, Sense::both});
  if (rules.draw) text += " draw " + name(*rules.draw);
  if (rules.overhang) text += " overhang " + name(*rules.overhang);
  return text.empty() ? text : text.substr(1);
}

int count_breaches(const topopt::Problem& problem, const MakingRules& rules, std::span<const double> density) {
  const CellJudge judge(problem, rules, density);
  int count = 0;
  for (std::size_t cell = 0; cell < density.size(); ++cell) count += judge.is_breach(cell) ? 1 : 0;
  return count;
}

}  // namespace topopt_deflate::benchmarks
