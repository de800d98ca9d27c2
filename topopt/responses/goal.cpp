#include "topopt/responses/goal.hpp"

#include <cmath>
#include <stdexcept>

namespace topopt_deflate::topopt {

Goal::Goal(const Settings& settings)
    : objective_(settings.formulation.objective.value_or(compliance())),
      limits_{{volume_fraction(), Side::at_most, settings.volfrac}},
      scale_(settings.formulation.scale) {
  limits_.insert(limits_.end(), settings.formulation.limits.begin(), settings.formulation.limits.end());
}

double Goal::cost(double objective) const {
  if (scale_) return std::exp(objective / *scale_);
  if (objective < 0)
    throw std::invalid_argument("the objective '" + objective_.name +
                                "' is negative, so its formulation needs a scale");
  return objective;
}

double Goal::cost(const Analysis& analysis) const { return cost(analysis.objective.value_or(analysis.compliance)); }

bool Goal::keeps_limits(const Analysis& analysis) const {
  for (std::size_t k = 0; k < analysis.limited.size(); ++k) {
    if (!(excess(limits_.at(k + 1), analysis.limited[k]) <= limit_tolerance)) return false;
  }
  return analysis.volume_fraction <= (1 + volume_tolerance) * limits_[0].bound;
}

}  // namespace topopt_deflate::topopt
