#include "topopt/repair.hpp"

#include <algorithm>

#include "topopt/part.hpp"

namespace topopt_deflate::topopt {

Holds plan_repair(const Problem& problem, const Portion& portion, Evaluator& evaluator, const Analysis& design,
                  const std::function<bool()>& may_analyze) {
  constexpr int most_rounds = 16;
  constexpr double stiff_enough = 1.12;  // the part's compliance over that of the densities
  constexpr double worth_filling = 0.3;  // beside the element that is missed most

  Mask part = part_of(design.density);
  Vector missed(part.size());
  for (int round = 0; round < most_rounds && may_analyze(); ++round) {
    const fem::Response* const response = evaluator.analyze_part(part);
    if (response == nullptr || response->compliance() <= stiff_enough * design.compliance) break;
    // The energy that the grey element would take up if it were strained as the gap is.
    for (std::size_t j = 0; j < part.size(); ++j) {
      const double rho = design.density[j];
      missed[j] = part[j] ? 0 : rho * rho * rho * response->energies[j];
    }
    double most = std::ranges::max(missed);
    if (portion.cluster() != nullptr) portion.cluster()->max({&most, 1});
    for (std::size_t j = 0; j < part.size(); ++j) part[j] = part[j] || missed[j] > worth_filling * most;
  }

  Holds holds{.outside = stray_elements(problem, portion, part)};
  for (const std::size_t j : holds.outside) part[j] = false;
  for (std::size_t j = 0; j < part.size(); ++j) {
    if (part[j] && problem.fill(portion.element(j)) == Fill::free) holds.inside.push_back(j);
  }
  return holds;
}

}  // namespace topopt_deflate::topopt
