#include "io/evaluate_job.hpp"

#include "io/vtk/design_file.hpp"
#include "topopt/analysis/evaluate.hpp"
#include "topopt/parallel/portion.hpp"

namespace topopt_deflate::io {

topopt::Analysis evaluate_job(const Job& job, const Messages& messages) {
  const Config& config = job.config;
  if (config.design.empty()) return evaluate_density(job.problem, config.settings, config.density, job.processes);
  const topopt::Portion portion(job.problem.model.geometry, job.processes);
  std::vector<double> variables;
  on_lead(job.processes, [&] { variables = read_design_variables(config.design, job.problem.model, messages); });
  variables = portion.scatter(variables);
  return evaluate_variables(job.problem, config.settings, variables, job.processes);
}

}  // namespace topopt_deflate::io
