#pragma once

#include <string>
#include <vector>

#include "io/run/summary.hpp"

namespace topopt_deflate::io {

/// Settles whether the making rules hold for the solid regions too. Throws InputError, naming the option, for a rule
/// that the job cannot keep.
void resolve_rules(Job& job, const Request& request, const Messages& messages, Purpose purpose);

/// The making rules of a run.
topopt::MakingRules rules_of(const Summary& summary);

/// A phrase for each of them, such as "draw +z".
std::vector<std::string> describe_rules(const Summary& summary);

}  // namespace topopt_deflate::io
