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

  /// From 1 for a design that has no shape yet, where a link may be smooth in place of exact, to 0 for the final one.
  virtual void set_roughness(double /*roughness*/) {}

  /// How far the last output falls short of what the link needs of it and cannot bring about itself, in elements' worth
  /// of material. The search adds that to the cost.
  [[nodiscard]] virtual double shortfall() const { return 0; }

  /// Adds `weight` times the gradient of the shortfall by the input.
  virtual void add_shortfall_gradient(double /*weight*/, std::span<double> /*by_input*/) {}
};

}  // namespace topopt_deflate::topopt
