#include "io/run/rules.hpp"

#include <fmt/core.h>

#include <array>

#include "topopt/rules/conflicts.hpp"

namespace topopt_deflate::io {
namespace {

/// In the order of `topopt::Rule`.
constexpr std::array<const char*, 4> rule_options{"symmetry", "extrude", "draw", "overhang"};

const Given& blamed(const topopt::RuleConflict& conflict, const Request& request) {
  return request.at(rule_options.at(static_cast<std::size_t>(conflict.rule)));
}

}  // namespace

void resolve_rules(Job& job, const Request& request, const Messages& messages, Purpose purpose) {
  topopt::MakingRules& rules = job.config.settings.rules;
  if (!rules.any()) {
    if (job.given.contains("rules-on")) refuse(request.at("rules-on"), "there is no making rule");
    return job.config.rules_on.reset();
  }
  for (const Option& option : all_options()) {
    if (job.processes.is_distributed() && option.group == Group::rules && option.binding.get(job.config).index() > 0)
      refuse(request.at(option.name), "making rules do not work on ranks. Use topopt-deflate, without mpirun");
  }
  rules.exempts_solid_regions = job.config.rules_on == RulesOn::free;
  try {
    require_consistent(job.problem, rules);
    require_room_for_rules(job.problem, job.config.settings);
  } catch (const topopt::LackOfRoom& lack) {
    const Given& given = blamed(lack, request);
    if (!job.config.rules_on) {
      rules.exempts_solid_regions = true;
      messages.warn(fmt::format(
          "{} {}: {}. So the rules will hold for the free cells alone, as with --rules-on free. A larger --volfrac "
          "would let them hold for the whole part",
          given.origin, given.text, lack.what()));
    } else if (purpose == Purpose::search) {
      refuse(given, fmt::format("{}. Raise --volfrac, or exempt those regions with --rules-on free", lack.what()));
    }
  } catch (const topopt::RuleConflict& conflict) {
    refuse(blamed(conflict, request), conflict.what());
  }
  job.config.rules_on = rules.exempts_solid_regions ? RulesOn::free : RulesOn::all;
}

topopt::MakingRules rules_of(const Summary& summary) {
  Request request;
  for (const char* const name : rule_options) {
    const auto value = summary.setting_as<std::string>(name);
    if (!value.empty()) request[name] = {value, fmt::format("summary.json: {}", name)};
  }
  Config config;
  apply_options(request, config);
  config.settings.rules.exempts_solid_regions = summary.setting_as<std::string>("rules_on") == "free";
  return config.settings.rules;
}

std::vector<std::string> describe_rules(const Summary& summary) {
  std::vector<std::string> phrases;
  for (const char* const name : rule_options) {
    const auto value = summary.setting_as<std::string>(name);
    if (!value.empty()) phrases.push_back(fmt::format("{} {}", name, value));
  }
  return phrases;
}

}  // namespace topopt_deflate::io
