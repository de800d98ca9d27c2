#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "simd/aligned.hpp"

namespace topopt_deflate::fem::frontal {

/// A front's numbers, in columns. The panel holds the pivots' columns: first their own rows, then the boundary's. It
/// becomes the Cholesky factor, with the reciprocals on its diagonal. The update holds the boundary's columns. Both
/// groups of rows are padded with zeros to whole vectors, and only lower triangles count.
struct DenseFront {
  double* panel = nullptr;
  double* update = nullptr;
  int pivots = 0;
  int boundary = 0;

  [[nodiscard]] std::ptrdiff_t first_boundary_row() const { return simd::round_up(pivots); }
  [[nodiscard]] std::ptrdiff_t update_stride() const { return simd::round_up(boundary); }
  [[nodiscard]] std::ptrdiff_t panel_stride() const { return first_boundary_row() + update_stride(); }
  [[nodiscard]] std::size_t panel_size() const { return panel_stride() * pivots; }
  [[nodiscard]] std::size_t update_size() const { return update_stride() * update_stride(); }

  /// The panel's row for the unknown at `position` in the front.
  [[nodiscard]] int row_of(int position) const {
    return position < pivots ? position : position - pivots + simd::round_up(pivots);
  }
};

/// A front is summed in two passes: the panel before it is factorized, the update after that has written it.
enum class Part { panel, update };

/// Where the rows of a symmetric block go in a front, as runs of consecutive rows.
struct Placement {
  struct Run {
    int source;
    int target;  ///< A row of the panel.
    int length;
  };
  std::vector<Run> runs;  ///< By rising target; the pivots' come first.
  std::size_t pivot_runs = 0;

  /// `positions` has the place of each of the block's rows among the front's unknowns, or -1.
  Placement(std::span<const int> positions, const DenseFront& front);

  /// Adds a vector on the block's rows, with entries `stride` apart, to one that is laid out like a column of the
  /// panel.
  void add_vector(const double* from, std::size_t stride, double* to) const {
    for (const Run& run : runs) {
      for (int i = 0; i < run.length; ++i) to[run.target + i] += from[(run.source + i) * stride];
    }
  }
};

/// Boundary rows are worked on in slabs of this many, which are independent of each other.
inline constexpr int slab_rows = 24;

struct DenseKernels {
  /// Adds a block with columns `stride` apart. Unless its rows keep their order, it must hold both triangles.
  void (*add_block)(const double* block, std::ptrdiff_t stride, const Placement&, const DenseFront&, Part);

  /// L11 L11' = A11.
  void (*factor_pivots)(const DenseFront&);

  /// L21 = A21 L11^-T, for the slab that starts at a boundary row.
  void (*solve_slab)(const DenseFront&, int row);

  /// Sets that slab of the update to -L21 L21'. It needs the rows of L21 up to its own.
  void (*update_slab)(const DenseFront&, int row);

  /// Replaces x1 by L11^-1 x1, and subtracts L21 times that from x2. `x` is laid out like a column of the panel.
  void (*forward_substitute)(const DenseFront&, double* x);

  /// Replaces x1 by L11^-T (x1 - L21' x2), in the same layout.
  void (*back_substitute)(const DenseFront&, double* x);
};

const DenseKernels& dense_kernels();

}  // namespace topopt_deflate::fem::frontal
