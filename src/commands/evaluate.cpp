#include <fmt/core.h>

#include "src/commands/commands.hpp"
#include "src/input/design_file.hpp"
#include "src/options/job.hpp"
#include "src/output/json.hpp"
#include "src/report/console.hpp"
#include "topopt/analysis/evaluate.hpp"
#include "topopt/parallel/portion.hpp"

namespace topopt_deflate::app {
namespace {

std::vector<double> read_portion(const Job& job) {
  const topopt::Portion portion(job.problem.model.geometry, job.processes);
  std::vector<double> whole;
  on_lead(job.processes, [&] { whole = read_design_variables(job.config.design, job.problem.model); });
  return portion.scatter(whole);
}

}  // namespace

ExitStatus evaluate_command(const Invocation& invocation) {
  const Request& request = invocation.request;
  if (request.contains("density") && request.contains("design"))
    refuse(request.at("density"), "it cannot go with --design");
  const Job job = make_job(invocation.operand, request, Purpose::analysis, invocation.processes);
  const Config& config = job.config;
  const fem::Model& model = job.problem.model;
  const topopt::Analysis analysis =
      config.design.empty() ? evaluate_density(job.problem, config.settings, config.density, job.processes)
                            : evaluate_variables(job.problem, config.settings, read_portion(job), job.processes);

  if (config.json) {
    Json cases = Json::array();
    for (std::size_t c = 0; c < model.load_cases.size(); ++c) {
      cases.push_back({{"name", model.load_cases[c].name}, {"compliance", analysis.compliances[c]}});
    }
    print_result(format_json(
        {{"compliance", analysis.compliance}, {"load_cases", cases}, {"volume_fraction", analysis.volume_fraction}}));
    return ExitStatus::success;
  }
  print_result(fmt::format("compliance       {:.10g}", analysis.compliance));
  for (std::size_t c = 0; c < model.load_cases.size() && model.load_cases.size() > 1; ++c) {
    print_result(fmt::format("  {:<14} {:.10g}", model.load_cases[c].name, analysis.compliances[c]));
  }
  print_result(fmt::format("volume fraction  {:.6g}", analysis.volume_fraction));
  return ExitStatus::success;
}

}  // namespace topopt_deflate::app
