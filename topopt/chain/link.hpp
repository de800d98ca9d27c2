#pragma once

#include <span>

namespace topopt_deflate::topopt {

/// One step on the way from the design variables to the field that is projected.
class Link {
 public:
  virtual ~Link() = default;
  virtual void apply(std::span<const double> input, std::span<double> output) = 0;

  /// Turns a gradient by the last output, which it may overwrite, into one by the input.
  virtual void pull_back(std::span<double> by_output, std::span<double> by_input) = 0;
};

}  // namespace topopt_deflate::topopt
