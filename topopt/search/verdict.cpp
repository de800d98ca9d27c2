#include "topopt/search/verdict.hpp"

#include <algorithm>
#include <cmath>

#include "topopt/responses/goal.hpp"
#include "topopt/rules/sentence.hpp"

namespace topopt_deflate::topopt {
namespace {

constexpr double softest_part = 1.15;  // its compliance over that of the densities
constexpr double wreck_ratio = 2;      // of the best cost; such a design is a failure, not an alternative

void describe_part(const Part& part, double ratio, std::vector<std::string>& warnings) {
  if (!part.compliance) {
    warnings.emplace_back("The part is too loose to be analysed.");
  } else if (ratio > softest_part) {
    warnings.push_back(sentence(
        "The part is ",
        ratio < 2 ? sentence(std::round(100 * (ratio - 1)), " % softer than") : sentence(ratio, " times as soft as"),
        " its densities: it relies on elements of a density under 0.5, which are not made."));
  }
  if (part.loose_pieces > 0) {
    warnings.push_back(sentence("The part falls into pieces: ", part.loose_pieces,
                                part.loose_pieces == 1 ? " is" : " are", " not joined to the rest."));
  }
  if (part.bare_loads > 0) {
    warnings.push_back(
        sentence("A load rests on nothing at ", part.bare_loads, part.bare_loads == 1 ? " node." : " nodes."));
  }
  if (part.idle_regions > 0) {
    warnings.push_back(sentence("The part does not reach ", part.idle_regions,
                                part.idle_regions == 1 ? " solid region, which carries" : " solid regions, which carry",
                                " no load."));
  }
}

void describe_breaches(const Breaches& breaches, std::vector<std::string>& warnings) {
  const auto say = [&](int cells, const char* fault) {
    if (cells > 0) warnings.push_back(sentence(fault, cells, cells == 1 ? " cell." : " cells."));
  };
  say(breaches.symmetry, "The part breaks the rule of symmetry at ");
  say(breaches.extrude, "The part breaks the rule of extrusion at ");
  say(breaches.draw, "The part breaks the draw rule: it has undercuts of ");
  say(breaches.overhang, "The part breaks the overhang rule: it has no support under ");
  say(breaches.overhanging_regions, "Solid regions overhang: the design leaves them without support at ");
  say(breaches.exempt, "Only the free cells keep the making rules: with the solid regions, the part breaks them at ");
}

std::string missed_limit(const char* whose, const Limit& limit, double value) {
  return sentence(whose, limit.response.name, " is ", value, ", and its limit is ", limit.bound);
}

/// A sentence for each limit that the design keeps only thanks to its grey elements, and likewise for its objective and
/// its volume.
std::vector<std::string> part_faults(const Design& design, const Formulation& formulation) {
  std::vector<std::string> faults;
  for (std::size_t k = 0; design.part && k < design.part->limited.size(); ++k) {
    const Limit& limit = formulation.limits.at(k);
    if (excess(limit, design.part->limited[k]) >
        softest_part - 1 + std::max(0.0, excess(limit, design.analysis.limited.at(k))))
      faults.push_back(missed_limit("The part's ", limit, design.part->limited[k]) +
                       ": the design keeps that only thanks to grey elements.");
  }
  if (design.part && design.part->objective && design.analysis.objective) {
    const Softness cost = softness_of_objective(formulation);
    if (const double ratio = cost(*design.part->objective) / cost(*design.analysis.objective); ratio > softest_part) {
      faults.push_back(sentence("The part's ", formulation.objective.value().name, " is ",
                                std::round(100 * (1 - 1 / ratio)),
                                " % worse than that of its densities: the design relies on grey elements."));
    }
  }
  if (design.part && design.part->swelling > softest_part) {
    faults.push_back(sentence("The part has ", std::round(100 * (design.part->swelling - 1)),
                              " % more volume than its densities: the design relies on grey elements."));
  }
  return faults;
}

}  // namespace

double softening(const Part& part, double compliance, const Softness& softness) {
  return part.compliance ? softness(*part.compliance) / softness(compliance) : HUGE_VAL;
}

bool is_sound(const Part& part, double compliance, const Softness& softness) {
  return !(softening(part, compliance, softness) > softest_part) && part.loose_pieces == 0 && part.bare_loads == 0;
}

bool is_sound(const Design& design, double over_best, const Formulation& formulation) {
  return (!design.part || is_sound(*design.part, design.analysis.compliance, formulation.softness)) &&
         over_best <= wreck_ratio && part_faults(design, formulation).empty();
}

std::vector<std::string> warnings_for(const Design& design, double over_best, const Formulation& formulation) {
  std::vector<std::string> warnings = part_faults(design, formulation);
  for (std::size_t k = 0; k < std::min(design.analysis.limited.size(), formulation.limits.size()); ++k) {
    if (excess(formulation.limits[k], design.analysis.limited[k]) > limit_tolerance)
      warnings.push_back(missed_limit("Its ", formulation.limits[k], design.analysis.limited[k]) + ".");
  }
  if (design.part)
    describe_part(*design.part, softening(*design.part, design.analysis.compliance, formulation.softness), warnings);
  if (design.part) describe_breaches(design.part->breaches, warnings);
  if (over_best > wreck_ratio) {
    warnings.push_back(sentence("The design is over twice as ", design.analysis.objective ? "costly" : "soft",
                                " as another attempt of this run."));
  }
  return warnings;
}

int rank_of(Status status) {
  if (status == Status::unsound) return static_cast<int>(Status::infeasible);
  return static_cast<int>(status == Status::infeasible ? Status::unsound : status);
}

}  // namespace topopt_deflate::topopt
