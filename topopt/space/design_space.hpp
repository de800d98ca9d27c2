#pragma once

#include <optional>
#include <span>
#include <vector>

#include "topopt/parallel/portion.hpp"
#include "topopt/rules/blank.hpp"
#include "topopt_deflate/topopt/settings.hpp"

namespace topopt_deflate::topopt {

using deflation::Vector;

struct Volumes {
  double free = 0;
  double solid = 0;
  std::size_t free_count = 0;

  explicit Volumes(const Problem& problem) : Volumes(problem.model, problem.regions) {}
  Volumes(const fem::Model& model, std::span<const Fill> regions);

  [[nodiscard]] double solid_share() const { return solid / (free + solid); }

  /// The share of the free volume that is filled when the whole is filled to `volfrac`.
  [[nodiscard]] double free_share(double volfrac) const { return (volfrac * (free + solid) - solid) / free; }
};

/// With the solid regions as the rules spread them.
Volumes ruled_volumes(const Problem& problem, const MakingRules& rules);

/// What all attempts at a problem know about its variables. There is one for each element of this process's portion; in
/// regions it is fixed, and so it is where the making rules spread them.
struct DesignSpace {
  Portion portion;
  std::vector<Fill> fills;
  std::vector<std::size_t> fixed;  ///< The elements in regions.
  Vector volume_shares;            ///< Their product with a density is its volume fraction.
  Vector distance_weights;         ///< On a mesh, each volume over the mean of the free ones. Otherwise empty.
  std::vector<deflation::Map> mirrors;
  double free_share;
  std::optional<Blank> blank;  ///< Where there are making rules.

  /// For each element, its place from -1 to 1 across the mirror planes; empty without any.
  std::vector<float> across_mirrors;

  DesignSpace(const Problem& problem, const Settings& settings, const Processes& processes = lone_process());

  /// The bounds of a variable.
  [[nodiscard]] double lower(std::size_t j) const { return fills[j] == Fill::solid ? 1 : 0; }
  [[nodiscard]] double upper(std::size_t j) const { return fills[j] == Fill::empty ? 0 : 1; }

  /// Uniform, but for two small shares of the density: a `tilt` across the mirror planes, since a symmetric start would
  /// stay symmetric, and a `ripple` from element to element, since twin bars would stay on the saddle between them.
  [[nodiscard]] Vector start(double tilt, double ripple) const;

  /// Sets the entries of fixed elements to their fill.
  void impose_regions(std::span<double> field) const;

  /// The distances from a field to each known one or its nearest mirror image.
  [[nodiscard]] deflation::Map distances(std::vector<std::span<const float>> known, int threads = 1) const;
};

}  // namespace topopt_deflate::topopt
