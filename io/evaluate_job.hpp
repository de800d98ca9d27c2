#pragma once

#include "io/base/json.hpp"
#include "io/run/job.hpp"
#include "topopt_deflate/topopt/search.hpp"

namespace topopt_deflate::io {

struct Evaluation {
  topopt::Analysis analysis{};
  std::optional<double> part_compliance{};
  topopt::Figures figures{};
  std::vector<std::string> warnings{};
  std::vector<double> gradient{};  ///< Of the compliance, by each physical density, if it was asked for.
};

/// A design that a program holds, as one of these.
struct GivenDesign {
  std::span<const double> density{};
  std::span<const double> variables{};
};

enum class Gradient { included, left_out };

/// Analyses the given design, or that in the file `config.design`, or else one of uniform `config.density`. All
/// processes call it. Throws InputError for a file that does not fit the problem.
Evaluation evaluate_job(const Job& job, const Messages& messages, const GivenDesign& given = {},
                        Gradient wanted = Gradient::included);

/// The document of `evaluate --json`.
Json evaluation_json(const Evaluation& evaluation, const fem::Model& model);

}  // namespace topopt_deflate::io
