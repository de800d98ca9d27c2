#pragma once

#include <stdexcept>
#include <string>

#include "topopt_deflate/topopt/settings.hpp"

namespace topopt_deflate::topopt {

enum class Rule { symmetry, extrude, draw, overhang };

/// A making rule that cannot be kept.
class RuleConflict : public std::invalid_argument {
 public:
  RuleConflict(Rule blamed, const std::string& reason) : std::invalid_argument(reason), rule(blamed) {}

  Rule rule;
};

/// It could be kept with more volume, or with the solid regions exempt.
class LackOfRoom : public RuleConflict {
 public:
  using RuleConflict::RuleConflict;
};

/// Throws RuleConflict if the rules contradict each other or the kind of model.
void require_consistent(const Problem& problem, const MakingRules& rules);

/// Throws RuleConflict if consistent rules contradict the regions, or spread them over nearly all the volume that is
/// allowed.
void require_room_for_rules(const Problem& problem, const Settings& settings);

}  // namespace topopt_deflate::topopt
