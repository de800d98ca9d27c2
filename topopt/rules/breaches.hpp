#pragma once

#include <vector>

#include "topopt/rules/blank.hpp"

namespace topopt_deflate::topopt {

/// Checks the part that has these elements. On a mesh it counts the cells of the blank at which the part is off by more
/// than an element.
Breaches find_breaches(const Blank& blank, const std::vector<bool>& part);

}  // namespace topopt_deflate::topopt
