#pragma once

#include <memory>
#include <vector>

#include "topopt/chain/link.hpp"
#include "topopt/rules/lines.hpp"

namespace topopt_deflate::topopt {

/// The link of symmetry and of extrusion: tied cells all get the mean of those among them that have a say.
std::unique_ptr<Link> make_averaging(const fem::Triple& counts, Tie tie, std::vector<bool> has_say);

}  // namespace topopt_deflate::topopt
