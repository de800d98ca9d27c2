#include "io/evaluate_job.hpp"

#include "io/run/advice.hpp"
#include "io/run/figure_table.hpp"
#include "io/vtk/design_file.hpp"
#include "topopt/analysis/evaluate.hpp"
#include "topopt/figures/assessor.hpp"
#include "topopt/parallel/portion.hpp"
#include "topopt/responses/softness.hpp"
#include "topopt/search/verdict.hpp"

namespace topopt_deflate::io {
namespace {

topopt::Analysis analyse_job(const Job& job, const Messages& messages, const GivenDesign& given,
                             std::vector<double>* gradient) {
  const Config& config = job.config;
  if (!given.density.empty())
    return evaluate_densities(job.problem, config.settings, given.density, job.processes, gradient);
  if (!given.variables.empty())
    return evaluate_variables(job.problem, config.settings, given.variables, job.processes, gradient);
  const topopt::Portion portion(job.problem.model.geometry, job.processes);
  if (config.design.empty()) {
    return evaluate_densities(job.problem, config.settings, std::vector(portion.size(), config.density), job.processes,
                              gradient);
  }
  std::vector<double> variables;
  on_lead(job.processes, [&] { variables = read_design_variables(config.design, job.problem.model, messages); });
  variables = portion.scatter(variables);
  return evaluate_variables(job.problem, config.settings, variables, job.processes, gradient);
}

}  // namespace

Evaluation evaluate_job(const Job& job, const Messages& messages, const GivenDesign& given, Gradient wanted) {
  std::vector<double> gradient;
  topopt::Design design{.analysis =
                            analyse_job(job, messages, given, wanted == Gradient::included ? &gradient : nullptr)};
  if (design.analysis.solver_fell_back) messages.warn(solver_fell_back);
  topopt::Assessor assessor(job.problem, job.config.settings, job.config.criteria, topopt::Precision::to_verify,
                            job.processes);
  const topopt::Assessment assessment = assessor.assess(design.analysis.density);
  design.part = assessor.judge_part(design.analysis.density);
  // Nobody means to make a uniform grey.
  std::vector<std::string> warnings;
  if (!job.config.design.empty() || !given.density.empty() || !given.variables.empty())
    warnings = warnings_for(design, 1, measured_formulation(job.problem, job.config.settings));
  warnings.insert(warnings.end(), assessment.warnings.begin(), assessment.warnings.end());
  return {std::move(design.analysis), design.part ? design.part->compliance : std::nullopt, assessment.figures,
          std::move(warnings), std::move(gradient)};
}

Json evaluation_json(const Evaluation& evaluation, const fem::Model& model) {
  const topopt::Analysis& analysis = evaluation.analysis;
  Json cases = Json::array();
  for (std::size_t c = 0; c < model.load_cases.size(); ++c) {
    cases.push_back({{"name", model.load_cases[c].name},
                     {"compliance", analysis.compliances[c]},
                     {"strain_energy", analysis.strain_energies.at(c)}});
  }
  Json document{{"compliance", analysis.compliance},
                {"load_cases", cases},
                {"volume_fraction", analysis.volume_fraction},
                {"part_compliance", or_null(evaluation.part_compliance)},
                {"warnings", evaluation.warnings}};
  add_figures(evaluation.figures, document);
  return document;
}

}  // namespace topopt_deflate::io
