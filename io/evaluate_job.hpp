#pragma once

#include "io/run/job.hpp"
#include "topopt_deflate/topopt/search.hpp"

namespace topopt_deflate::io {

struct Evaluation {
  topopt::Analysis analysis{};
  std::optional<double> part_compliance{};
  topopt::Figures figures{};
  std::vector<std::string> warnings{};
};

/// Analyses the design in the file `config.design`, or else one of uniform `config.density`. All processes call it.
/// Throws InputError for a file that does not fit the problem.
Evaluation evaluate_job(const Job& job, const Messages& messages);

}  // namespace topopt_deflate::io
