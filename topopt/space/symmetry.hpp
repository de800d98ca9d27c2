#pragma once

#include <array>
#include <vector>

#include "topopt/parallel/portion.hpp"
#include "topopt_deflate/topopt/settings.hpp"

namespace topopt_deflate::topopt {

/// A reflection about the middle of the model, by the axes that it turns round.
using Mirror = std::array<bool, 3>;

/// The mirrors that map the elements, regions and supports to themselves, and each load case to itself or its negative.
/// There are none if a response can tell a design from its image.
std::vector<Mirror> find_mirrors(const Problem& problem, const Formulation& formulation = {});

/// Takes a field over this process's elements to its image in one of those mirrors.
deflation::Map reflection(const Problem& problem, const Mirror& mirror, const Portion& portion);

}  // namespace topopt_deflate::topopt
