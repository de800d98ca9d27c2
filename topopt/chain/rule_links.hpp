#pragma once

#include <memory>

#include "topopt/chain/link.hpp"
#include "topopt/rules/blank.hpp"

namespace topopt_deflate::topopt {

/// The links of all making rules as one, from the filtered field on the elements and back to them. In between, void
/// regions have values like any other cell of the blank. `ceiling` is the filtered field of a design that is full. The
/// blank must outlive the link.
std::unique_ptr<Link> make_rule_links(const Blank& blank, std::span<const double> ceiling);

}  // namespace topopt_deflate::topopt
