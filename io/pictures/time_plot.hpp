#pragma once

#include <span>
#include <string>

#include "io/run/summary.hpp"

namespace topopt_deflate::io {

/// A PNG bar chart of the seconds that each design took.
std::string time_plot(std::span<const DesignRow> designs, const std::string& title);

}  // namespace topopt_deflate::io
