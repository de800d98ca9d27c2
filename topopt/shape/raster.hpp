#pragma once

#include <array>
#include <vector>

#include "topopt/parallel/portion.hpp"

namespace topopt_deflate::topopt {

using Mask = std::vector<bool>;

/// Cells along each axis.
using Reach = fem::Triple;

/// The whole cells that fit into `length`.
Reach cells_in(const fem::Grid& grid, double length);

/// The cells that have a node as a corner, some of them more than once.
std::array<fem::Triple, 8> cells_at(const fem::Grid& grid, int node);

/// Binary morphology on the cells of a grid, with boxes as the probes. Masks cover this process's portion.
class Raster {
 public:
  explicit Raster(const fem::Grid& grid, const Processes& processes = lone_process()) : portion_(grid, processes) {}

  [[nodiscard]] const Portion& portion() const { return portion_; }

  template <class Predicate>
  [[nodiscard]] Mask where(Predicate holds) const {
    Mask mask(portion_.size());
    for (std::size_t cell = 0; cell < mask.size(); ++cell) mask[cell] = holds(cell);
    return mask;
  }

  /// The cells within `reach` of the mask.
  [[nodiscard]] Mask dilated(Mask mask, const Reach& reach) const;

  /// The cells that a box of `sides` covers as it moves about inside the mask.
  [[nodiscard]] Mask opened(Mask mask, const Reach& sides) const;

 private:
  /// Calls `change(mask, cell counts, reach)` on the portion with enough of its surroundings.
  template <class Change>
  [[nodiscard]] Mask with_halo(Mask mask, const Reach& reach, const Change& change) const;

  Portion portion_;
};

}  // namespace topopt_deflate::topopt
