#pragma once

#include <string>
#include <vector>

#include "io/run/job.hpp"
#include "io/run/summary.hpp"

namespace topopt_deflate::io {

/// Turns the options on the objective and the limits into the formulation of the job's settings, which are otherwise
/// complete. Throws InputError for what cannot go together.
void resolve_formulation(Job& job, const Request& request);

/// Those of a run, each such as "stress at most 60".
std::vector<std::string> describe_limits(const Summary& summary);

/// Whether a design is known to keep all the limits of its run with over a tenth to spare.
bool has_slack_in_all_limits(const topopt::Figures& figures, const Summary& summary);

/// Whether a figure that was worked out misses its bound in `limits` by more than 1 %.
bool misses_a_limit(const topopt::Figures& figures, const topopt::Figures& limits);

}  // namespace topopt_deflate::io
