#pragma once

#include <memory>

#include "topopt/chain/link.hpp"
#include "topopt/rules/blank.hpp"

namespace topopt_deflate::topopt {

/// The link of casting and milling. It fills undercuts: a cell gets a smooth maximum of itself and all that lies
/// between it and the open side, or with two halves the lesser of those for the two sides. The output never rises along
/// the direction, or has one peak on each line, so the rule holds at any threshold. The blank must outlive the link.
std::unique_ptr<Link> make_draw(const Blank& blank, Direction draw);

/// The same with the plain maximum, which changes nothing in a field that keeps the rule.
std::unique_ptr<Link> make_sharp_draw(const Blank& blank, Direction draw);

}  // namespace topopt_deflate::topopt
