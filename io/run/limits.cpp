#include "io/run/limits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "io/run/figure_table.hpp"
#include "topopt/responses/goal.hpp"

namespace topopt_deflate::io {
namespace {

struct LimitOption {
  const char* name;
  std::optional<double> topopt::Figures::*bound;
  topopt::Response (*response)();
  topopt::Side side;
  bool is_eigenvalue;
};

constexpr std::array<LimitOption, 4> limit_options{{
    {"max-stress", &topopt::Figures::max_stress, topopt::max_stress, topopt::Side::at_most, false},
    {"max-displacement", &topopt::Figures::max_displacement, topopt::max_displacement, topopt::Side::at_most, false},
    {"min-buckling", &topopt::Figures::buckling_factor, topopt::buckling_factor, topopt::Side::at_least, true},
    {"min-frequency", &topopt::Figures::frequency, topopt::frequency, topopt::Side::at_least, true},
}};

void require_supported(const Job& job, const LimitOption& option, const Given& given) {
  if (option.is_eigenvalue && job.processes.is_distributed())
    refuse(given, "on ranks, only stress and displacement can be limited");
  if (job.config.settings.min_member)
    refuse(given,
           "it cannot go with --min-member, under which the search sees only the eroded design. Raise --rmin instead");
  if (option.bound == &topopt::Figures::frequency && !job.problem.model.has_mass_densities())
    refuse(given, "a frequency needs the material's mass density. Give it in the file, or with --mass-density");
}

}  // namespace

bool misses_a_limit(const topopt::Figures& figures, const topopt::Figures& limits) {
  return std::ranges::any_of(limit_options, [&](const LimitOption& option) {
    const std::optional<double> figure = figures.*option.bound;
    const std::optional<double> bound = limits.*option.bound;
    return figure && bound &&
           excess(topopt::Limit{.side = option.side, .bound = *bound}, *figure) > topopt::limit_tolerance;
  });
}

bool has_slack_in_all_limits(const topopt::Figures& figures, const Summary& summary) {
  constexpr double slack = 0.1;
  return summary.setting_as<std::string>(own_limits_key).empty() &&
         std::ranges::all_of(limit_options, [&](const LimitOption& option) {
           const auto bound = summary.setting_as<double>(key_of(option.name));
           const std::optional<double> figure = figures.*option.bound;
           return bound <= 0 ||
                  (figure && excess(topopt::Limit{.side = option.side, .bound = bound}, *figure) < -slack);
         });
}

std::vector<std::string> describe_limits(const Summary& summary) {
  std::vector<std::string> limits;
  for (const LimitOption& option : limit_options) {
    const auto bound = summary.setting_as<double>(key_of(option.name));
    if (bound <= 0) continue;
    limits.push_back(fmt::format("{} at {} {:g}",
                                 std::ranges::find(figure_columns, option.bound, &FigureColumn::member)->label,
                                 option.side == topopt::Side::at_most ? "most" : "least", bound));
  }
  if (const auto own = summary.setting_as<std::string>(own_limits_key); !own.empty()) limits.push_back(own);
  return limits;
}

void resolve_formulation(Job& job, const Request& request) {
  topopt::Settings& settings = job.config.settings;
  for (const LimitOption& option : limit_options) {
    const std::optional<double> bound = job.config.limits.*option.bound;
    if (!bound) continue;
    require_supported(job, option, request.at(option.name));
    settings.formulation.limits.push_back({option.response(), option.side, *bound});
  }
  std::ranges::copy(job.own.limits, std::back_inserter(settings.formulation.limits));
  if (job.own.objective) {
    if (!job.problem.model.output.empty())
      throw std::invalid_argument(
          "a mechanism has its output made as large as it can be, and takes no other objective");
    if (job.config.minimize == Minimize::mass)
      refuse(request.at("minimize"), "it cannot go with an objective of your own");
    settings.formulation = {job.own.objective, settings.formulation.limits, job.own.scale};
  } else if (job.config.minimize == Minimize::mass) {
    if (settings.formulation.limits.empty()) {
      refuse(request.at("minimize"),
             "the lightest design is none at all. Add --max-stress, --max-displacement, --min-buckling or "
             "--min-frequency");
    }
    settings.formulation.objective = topopt::mass();
  } else {
    return;
  }
  if (!settings.automatic_radius) return;
  settings.deflation.radius = default_settings(job.problem, starting_volume(job.problem, settings)).deflation.radius;
  settings.automatic_radius = settings.deflation.radius;
}

}  // namespace topopt_deflate::io
