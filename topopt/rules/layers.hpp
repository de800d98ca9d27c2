#pragma once

#include <array>

#include "topopt/rules/lines.hpp"

namespace topopt_deflate::topopt {

/// The cells on which one cell may rest: the one below it, and then for each of the two axes of the layer the
/// neighbours of that one on either side.
using Supporters = std::array<std::ptrdiff_t, 5>;
inline constexpr std::ptrdiff_t no_cell = -1;

/// A lattice as a printer builds it.
class Layers {
 public:
  /// Along an axis that is `upright`, the part may not lean, so the neighbours along it give no support.
  Layers(const fem::Triple& counts, Direction up, const std::array<bool, 3>& upright = {})
      : counts_(counts),
        axis_(index_of(up.axis)),
        across_{axis_ == 0 ? 1 : 0, axis_ == 2 ? 1 : 2},
        backward_(up.sense == Sense::negative),
        upright_(upright) {}

  [[nodiscard]] int count() const { return counts_[axis_]; }

  /// Calls `visit(cell, supporters)` for each cell of a layer. Those of layer 0 rest on the plate, and have none.
  template <class Visit>
  void for_cells(int layer, const Visit& visit) const {
    const std::ptrdiff_t up = stride_along(counts_, axis_);
    const std::array steps{stride_along(counts_, across_[0]), stride_along(counts_, across_[1])};
    const std::ptrdiff_t first = (backward_ ? count() - 1 - layer : layer) * up;
    for (std::array<int, 2> at{}; at[1] < counts_[across_[1]]; ++at[1]) {
      for (at[0] = 0; at[0] < counts_[across_[0]]; ++at[0]) {
        const std::ptrdiff_t cell = first + at[0] * steps[0] + at[1] * steps[1];
        Supporters below{layer == 0 ? no_cell : cell + (backward_ ? up : -up), no_cell, no_cell, no_cell, no_cell};
        for (std::size_t k = 0; k < 2 && layer > 0; ++k) {
          if (upright_[across_[k]]) continue;
          if (at[k] > 0) below[1 + 2 * k] = below[0] - steps[k];
          if (at[k] + 1 < counts_[across_[k]]) below[2 + 2 * k] = below[0] + steps[k];
        }
        visit(static_cast<std::size_t>(cell), below);
      }
    }
  }

 private:
  fem::Triple counts_;
  int axis_;
  std::array<int, 2> across_;
  bool backward_;
  std::array<bool, 3> upright_;
};

}  // namespace topopt_deflate::topopt
