#pragma once

#include <optional>

#include "topopt_deflate/topopt/search.hpp"

namespace topopt_deflate::topopt {

/// A design whose compliance is this many times that of the best is no longer nearly as good.
inline constexpr double much_softer = 1.25;

/// Whether the part can stand for a design of this compliance.
bool is_sound(const Part& part, double compliance);

/// Whether a design is so much softer than the `stiffest` attempt of its run that it is a failure, not an alternative.
bool is_wreck(double compliance, std::optional<double> stiffest);

/// Whether its part is sound, and it is no wreck.
bool is_sound(const Design& design, std::optional<double> stiffest);

/// One sentence for each thing that is wrong with the design.
std::vector<std::string> warnings_for(const Design& design, std::optional<double> stiffest);

/// The better status has the lower rank.
int rank_of(Status status);

}  // namespace topopt_deflate::topopt
