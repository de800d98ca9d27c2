#include <fmt/core.h>

#include <numeric>

#include "io/base/json.hpp"
#include "io/evaluate_job.hpp"
#include "io/run/figure_table.hpp"
#include "io/run/job.hpp"
#include "src/commands/commands.hpp"
#include "src/terminal/console.hpp"

namespace topopt_deflate::app {
namespace {

void print_by_load_case(std::string_view label, double total, std::span<const double> values, const fem::Model& model) {
  print_result(fmt::format("{:<17}{:.10g}", label, total));
  for (std::size_t c = 0; c < values.size() && values.size() > 1; ++c)
    print_result(fmt::format("  {:<14} {:.10g}", model.load_cases[c].name, values[c]));
}

}  // namespace

ExitStatus evaluate_command(const Invocation& invocation) {
  const io::Request& request = invocation.request;
  if (request.contains("density") && request.contains("design"))
    io::refuse(request.at("density"), "it cannot go with --design");
  const io::Job job =
      io::make_job(invocation.operand, request, console_messages(), io::Purpose::analysis, invocation.processes);
  const io::Config& config = job.config;
  const fem::Model& model = job.problem.model;
  const io::Evaluation evaluation = io::evaluate_job(job, console_messages(), {}, io::Gradient::left_out);
  const auto& [analysis, part_compliance, figures, warnings, gradient] = evaluation;
  for (const std::string& warning : warnings) print_warning(warning);

  if (config.json) {
    print_result(io::format_json(io::evaluation_json(evaluation, model)));
    return ExitStatus::success;
  }
  print_by_load_case("compliance", analysis.compliance, analysis.compliances, model);
  if (const std::vector<double>& energies = analysis.strain_energies; model.imposes_motion())
    print_by_load_case("strain energy", std::accumulate(energies.begin(), energies.end(), 0.0), energies, model);
  print_result(fmt::format("volume fraction  {:.6g}", analysis.volume_fraction));
  if (part_compliance && !config.design.empty()) print_result(fmt::format("as made          {:.6g}", *part_compliance));
  for (const io::FigureColumn& column : io::figure_columns) {
    if (const std::optional<double> value = figures.*column.member)
      print_result(fmt::format("{:<17}{:.6g}", column.label, *value));
  }
  return ExitStatus::success;
}

}  // namespace topopt_deflate::app
