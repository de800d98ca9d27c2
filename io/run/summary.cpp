#include "io/run/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/base/json.hpp"
#include "io/base/words.hpp"
#include "io/run/figure_table.hpp"
#include "io/run/own_files.hpp"
#include "topopt/search/verdict.hpp"

namespace topopt_deflate::io {
namespace {

using topopt::Ending;
using topopt::Status;

struct ValueToJson {
  Json operator()(std::monostate /*none*/) const { return nullptr; }
  Json operator()(const auto& value) const { return value; }
};

OptionValue recorded_value(const Option& option, const Job& job, const Config& config) {
  return job.takes(option) ? option.binding.get(config) : OptionValue();
}

/// With the options that the user gave, but for those that have no bearing on the designs.
std::string command_of(const Job& job) {
  if (!job.has_command) return "# No command repeats this run: a program gave it tables or functions of its own.";
  const std::string file = job.file.string();
  std::string command = "topopt-deflate ";
  command += file.empty() ? job.name : "run " + shell_quote(file.starts_with('-') ? "./" + file : file);
  for (const Option& option : all_options()) {
    const auto given = job.given.find(option.name);
    if (given == job.given.end() || !describes_run(option.group) || option.name == "threads") continue;
    for (const std::string& value :
         option.binding.is_list ? lines_of(given->second.text) : std::vector{given->second.text}) {
      command += " --" + option.name;
      if (!option.binding.placeholder.empty()) command += " " + shell_quote(value);
    }
  }
  return command;
}

void record_own_responses(const topopt::Formulation& own, Summary& summary) {
  if (own.objective) summary.config.emplace_back(own_objective_key, own.objective->name);
  if (own.scale) summary.config.emplace_back(own_scale_key, *own.scale);
  std::string limits;
  for (const auto& [response, side, bound] : own.limits) {
    limits += fmt::format("{}{} at {} {}", limits.empty() ? "" : ", ", response.name,
                          side == topopt::Side::at_most ? "most" : "least", bound);
  }
  if (!limits.empty()) summary.config.emplace_back(own_limits_key, limits);
}

}  // namespace

std::string design_stem(int index) { return fmt::format("design_{:02}", index); }

std::string key_of(std::string option_name) {
  std::replace(option_name.begin(), option_name.end(), '-', '_');
  return option_name;
}

Summary::Summary(const Job& job)
    : config{{"problem", job.name}},
      command(command_of(job)),
      requested(job.config.settings.iters + 1),
      has_plain_model(job.problem.model.is_plain()),
      is_of_mechanism(!job.problem.model.output.empty()) {
  if (!job.file.empty()) config.emplace_back("file", job.file.string());
  if (job.config.settings.radius_is_automatic()) automatic_radius = job.config.settings.automatic_radius;
  for (const Option& option : all_options()) {
    if (!describes_run(option.group)) continue;
    config.emplace_back(key_of(option.name), recorded_value(option, job, job.config));
    if (option.name == "solver" && job.processes.is_distributed()) config.back().second = std::string(solver_on_ranks);
  }
  record_own_responses(job.own, *this);
  if (job.config.settings.earlier) config.emplace_back(earlier_designs_key, job.earlier_checksum);
}

int Summary::local_optima() const {
  return static_cast<int>(std::ranges::count(designs, Status::local_optimum, &DesignRow::status));
}

OptionValue Summary::setting(std::string_view key) const {
  const auto found = std::ranges::find(config, key, [](const auto& entry) -> std::string_view { return entry.first; });
  return found == config.end() ? OptionValue() : found->second;
}

void Summary::add_later_settings(const Job& job) {
  for (const Option& option : all_options()) {
    const std::string key = key_of(option.name);
    const bool stored = std::ranges::any_of(config, [&](const auto& entry) { return entry.first == key; });
    if (!stored && describes_run(option.group)) config.emplace_back(key, recorded_value(option, job, Config()));
  }
}

bool Summary::has_limits() const {
  if (!setting_as<std::string>(own_limits_key).empty()) return true;
  return std::ranges::any_of(all_options(), [&](const Option& option) {
    return option.group == Group::limits && setting_as<double>(key_of(option.name)) > 0;
  });
}

bool Summary::has_rules_or_earlier_designs() const {
  return std::ranges::any_of(all_options(), [&](const Option& option) {
    return (option.group == Group::rules || option.group == Group::earlier) &&
           !setting_as<std::string>(key_of(option.name)).empty();
  });
}

void Summary::lower_radius(double radius) {
  for (auto& [key, value] : config) {
    if (key == "radius") value = std::min(radius, std::get<double>(value));
  }
}

const DesignRow& best_of(std::span<const DesignRow> designs) {
  return *std::ranges::min_element(designs, {},
                                   [](const DesignRow& row) { return std::pair(rank_of(row.status), row.cost()); });
}

double share_over(double best, double cost) { return cost == best ? 0 : (cost - best) / std::abs(best); }

std::string_view status_name(Status status) {
  switch (status) {
    case Status::local_optimum:
      return "local_optimum";
    case Status::on_boundary:
      return "on_boundary";
    case Status::not_converged:
      return "not_converged";
    case Status::unsound:
      return "unsound";
    case Status::infeasible:
      break;
  }
  return "infeasible";
}

std::string_view ending_name(std::optional<Ending> ending) {
  if (!ending) return "running";
  switch (*ending) {
    case Ending::complete:
      return "complete";
    case Ending::exhausted:
      return "exhausted";
    case Ending::interrupted:
      break;
  }
  return "interrupted";
}

std::string to_json(const Summary& summary) {
  const bool has_unsound = std::ranges::count(summary.designs, Status::unsound, &DesignRow::status) > 0;
  const bool fits_first = summary.has_plain_model && !has_unsound && !summary.has_limits() &&
                          summary.own_objective().empty() && !summary.has_rules_or_earlier_designs();
  Json document{{"format_version", fits_first ? first_format_version : latest_format_version},
                {"program_version", TOPOPT_DEFLATE_VERSION},
                {"command", summary.command},
                {"config", Json::object()},
                {"outcome", ending_name(summary.ending)},
                {"requested", summary.requested},
                {"local_optima", summary.local_optima()},
                {"automatic_radius", or_null(summary.automatic_radius)},
                {"search_version", summary.searched_by},
                {"inherited_designs", summary.inherited},
                {"designs", Json::array()}};
  for (const auto& [key, value] : summary.config) document["config"][key] = std::visit(ValueToJson(), value);
  for (const DesignRow& row : summary.designs) {
    document["designs"].push_back({{"index", row.index},
                                   {"file", row.file},
                                   {"compliance", row.compliance},
                                   {"volume_fraction", row.volume_fraction},
                                   {"iterations", row.iterations},
                                   {"seconds", row.seconds},
                                   {"status", status_name(row.status)},
                                   {"nearest_distance", or_null(row.nearest_distance)},
                                   {"attempt", row.attempt},
                                   {"blemishes", row.blemishes},
                                   {"part_compliance", or_null(row.part_compliance)},
                                   {"warnings", row.warnings}});
    document["designs"].back()["objective"] = or_null(row.objective);
    add_figures(row.figures, document["designs"].back());
  }
  return format_json(document);
}

std::string to_csv(const Summary& summary) {
  const auto cell = [](std::optional<double> value) { return value ? fmt::format(",{}", *value) : ","; };
  std::string text = fmt::format("{}compliance,part_compliance,volume_fraction", design_table_start);
  for (const FigureColumn& column : figure_columns) text += fmt::format(",{}", column.key);
  text += ",nearest_distance,warnings\n";
  for (const DesignRow& row : summary.designs) {
    text += fmt::format("{},{},{},{}{},{}", row.index, row.file, status_name(row.status), row.compliance,
                        cell(row.part_compliance), row.volume_fraction);
    for (const FigureColumn& column : figure_columns) text += cell(row.figures.*column.member);
    text +=
        fmt::format("{},\"{}\"\n", cell(row.nearest_distance), fmt::join(row.warnings, " "));  // no warning has a quote
  }
  return text;
}

}  // namespace topopt_deflate::io
