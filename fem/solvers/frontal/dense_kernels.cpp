#include "fem/solvers/frontal/dense_kernels.hpp"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fem/solvers/frontal/dense_kernels.cpp"
#include <hwy/foreach_target.h>

#include "simd/chunks-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace topopt_deflate::fem::frontal::HWY_NAMESPACE {
namespace {

using namespace simd::HWY_NAMESPACE;
using std::ptrdiff_t;

// A block of up to `height` vectors by `width` columns fills most of the registers: 24 of 32, or 12 of 16.
constexpr int width = lanes == 8 ? 8 : 4;
constexpr int height = 3;

HWY_INLINE void add_column(const double* from, double* to, int length) {
  int i = 0;
  for (; i + lanes <= length; i += lanes) store(load(to + i) + load(from + i), to + i);
#if HWY_TARGET <= HWY_AVX3  // AVX2's masked store is slower than this loop on AMD's processors
  const auto mask = hn::FirstN(tag, length - i);
  if (i < length)
    hn::BlendedStore(hn::MaskedLoad(mask, tag, to + i) + hn::MaskedLoad(mask, tag, from + i), mask, tag, to + i);
#else
  for (; i < length; ++i) to[i] += from[i];
#endif
}

void add_block(const double* block, ptrdiff_t stride, const Placement& placement, const DenseFront& front, Part part) {
  const bool panel = part == Part::panel;
  const std::span runs(placement.runs);
  const ptrdiff_t target_stride = panel ? front.panel_stride() : front.update_stride();
  const ptrdiff_t shift = panel ? 0 : front.first_boundary_row();
  double* const target = panel ? front.panel : front.update;
  for (std::size_t b = panel ? 0 : placement.pivot_runs; b < (panel ? placement.pivot_runs : runs.size()); ++b) {
    const Placement::Run columns = runs[b];
    for (std::size_t a = b; a < runs.size(); ++a) {
      const Placement::Run rows = runs[a];
      const double* from = block + columns.source * stride + rows.source;
      double* to = target + (columns.target - shift) * target_stride + (rows.target - shift);
      if (a == b) {
        for (int j = 0; j < columns.length; ++j)
          add_column(from + j * stride + j, to + j * target_stride + j, rows.length - j);
      } else if (rows.length == 1) {
        for (int j = 0; j < columns.length; ++j) to[j * target_stride] += from[j * stride];
      } else {
        for (int j = 0; j < columns.length; ++j) add_column(from + j * stride, to + j * target_stride, rows.length);
      }
    }
  }
}

template <int Height>
using Block = std::array<std::array<Pack, Height>, width>;

/// -A B', where the rows of A and B start at `a` and `b` in the first `depth` columns of a panel. If `Packed`, A is
/// a copy with its columns side by side, and the next rows of B are fetched ahead.
template <int Height, bool Packed = false>
HWY_INLINE Block<Height> negated_product(const double* a, const double* b, ptrdiff_t stride, int depth) {
  Block<Height> block;
#pragma GCC unroll 8
  for (int j = 0; j < width; ++j) {
    for (int i = 0; i < Height; ++i) block[j][i] = zero();
  }
  for (int k = 0; k < depth; ++k, a += Packed ? slab_rows : stride, b += stride) {
    if constexpr (Packed) __builtin_prefetch(b + simd::max_lanes, 0, 2);
    std::array<Pack, Height> column;
    for (int i = 0; i < Height; ++i) column[i] = load(a + i * lanes);
#pragma GCC unroll 8
    for (int j = 0; j < width; ++j) {
      for (int i = 0; i < Height; ++i) block[j][i] = hn::NegMulAdd(column[i], all(b[j]), block[j][i]);
    }
  }
  return block;
}

/// Finishes some rows of the factor in the block of columns that starts at `column`, whose diagonal block is done.
template <int Height>
HWY_INLINE void solve_block(const DenseFront& front, ptrdiff_t row, int column) {
  const ptrdiff_t stride = front.panel_stride();
  Block<Height> block = negated_product<Height>(front.panel + row, front.panel + column, stride, column);
#pragma GCC unroll 8
  for (int j = 0; j < width; ++j) {
    if (column + j >= front.pivots) break;
    double* const entries = front.panel + (column + j) * stride;
    for (int i = 0; i < Height; ++i) {
      block[j][i] = (block[j][i] + load(entries + row + i * lanes)) * all(entries[column + j]);
      store(block[j][i], entries + row + i * lanes);
    }
#pragma GCC unroll 8
    for (int later = j + 1; later < width; ++later) {
      for (int i = 0; i < Height; ++i) {
        block[later][i] = hn::NegMulAdd(block[j][i], all(entries[column + later]), block[later][i]);
      }
    }
  }
}

void factor_diagonal_block(const DenseFront& front, int column) {
  constexpr int packs = width / lanes;
  const ptrdiff_t stride = front.panel_stride();
  Block<packs> block = negated_product<packs>(front.panel + column, front.panel + column, stride, column);
#pragma GCC unroll 8
  for (int j = 0; j < width; ++j) {
    if (column + j >= front.pivots) break;
    double* const entries = front.panel + (column + j) * stride + column;
    std::array<double, width> raw{};
    for (int i = 0; i < packs; ++i) {
      block[j][i] += load(entries + i * lanes);
      store(block[j][i], &raw[i * lanes]);
    }
    // The later columns need only the reciprocal, so they do not wait for the square root.
    const double reciprocal = 1 / raw[j];
#pragma GCC unroll 8
    for (int later = j + 1; later < width; ++later) {
      for (int i = 0; i < packs; ++i) {
        block[later][i] = hn::NegMulAdd(block[j][i] * all(raw[later]), all(reciprocal), block[later][i]);
      }
    }
    const double scale = std::sqrt(reciprocal);
    for (int i = 0; i < packs; ++i) store(block[j][i] * all(scale), entries + i * lanes);
    entries[j] = scale;
  }
}

/// Calls `body(row, std::integral_constant<int, Height>)` on blocks of rows that cover [begin, end).
template <class Body>
HWY_INLINE void for_row_blocks(ptrdiff_t begin, ptrdiff_t end, const Body& body) {
  for (; end - begin > (height - 1) * lanes; begin += height * lanes)
    body(begin, std::integral_constant<int, height>());
  if (end - begin > lanes) {
    body(begin, std::integral_constant<int, 2>());
  } else if (end > begin) {
    body(begin, std::integral_constant<int, 1>());
  }
}

void factor_pivots(const DenseFront& front) {
  for (int column = 0; column < front.pivots; column += width) {
    factor_diagonal_block(front, column);
    for_row_blocks(column + width, front.pivots,
                   [&](ptrdiff_t row, auto packs) HWY_ATTR { solve_block<packs()>(front, row, column); });
  }
}

void solve_slab(const DenseFront& front, int first) {
  for_row_blocks(first, std::min(first + slab_rows, front.boundary), [&](ptrdiff_t row, auto packs) HWY_ATTR {
    for (int column = 0; column < front.pivots; column += width) {
      solve_block<packs()>(front, front.first_boundary_row() + row, column);
    }
  });
}

template <int Height, bool Packed>
HWY_INLINE void update_block(const DenseFront& front, const double* rows, ptrdiff_t row, ptrdiff_t column) {
  const Block<Height> block = negated_product<Height, Packed>(rows, front.panel + front.first_boundary_row() + column,
                                                              front.panel_stride(), front.pivots);
  double* const target = front.update + column * front.update_stride() + row;
  const ptrdiff_t stride = front.update_stride();
#pragma GCC unroll 8
  for (int j = 0; j < width; ++j) {
    for (int i = 0; i < Height; ++i) store(block[j][i], target + j * stride + i * lanes);
  }
}

template <bool Packed>
void update_rows(const DenseFront& front, const double* slab, int first) {
  const ptrdiff_t end = std::min(first + slab_rows, front.boundary);
  for (ptrdiff_t column = 0; column < end; column += width) {
    for_row_blocks(std::max<ptrdiff_t>(first, column), end, [&](ptrdiff_t row, auto packs) HWY_ATTR {
      update_block<packs(), Packed>(front, slab + (row - first), row, column);
    });
  }
}

void update_slab(const DenseFront& front, int first) {
  constexpr std::size_t cached_panel = 32'768;  // entries
  const double* const slab = front.panel + front.first_boundary_row() + first;
  if (front.panel_size() <= cached_panel) return update_rows<false>(front, slab, first);
  simd::AlignedVector<double> packed(static_cast<std::size_t>(slab_rows) * front.pivots);
  const ptrdiff_t rows = std::min<ptrdiff_t>(slab_rows, front.update_stride() - first);
  for (int k = 0; k < front.pivots; ++k) std::copy_n(slab + k * front.panel_stride(), rows, &packed[k * slab_rows]);
  update_rows<true>(front, packed.data(), first);
}

void forward_substitute(const DenseFront& front, double* x) {
  const ptrdiff_t stride = front.panel_stride();
  for (int column = 0; column < front.pivots; column += width) {
    const int count = std::min(width, front.pivots - column);
    std::array<const double*, width> columns{};
    std::array<double, width> solved{};  // 0 past the last pivot, whose column then stands in
    std::array<Pack, width> weights;
#pragma GCC unroll 8
    for (int j = 0; j < width; ++j) {
      columns[j] = front.panel + (column + std::min(j, count - 1)) * stride;
      if (j < count) {
        double rest = x[column + j];
        for (int earlier = 0; earlier < j; ++earlier) rest -= columns[earlier][column + j] * solved[earlier];
        x[column + j] = solved[j] = rest * columns[j][column + j];
      }
      weights[j] = all(solved[j]);
    }
    for (ptrdiff_t row = column + width; row < stride; row += lanes) {
      Pack rest = load(x + row);
#pragma GCC unroll 8
      for (int j = 0; j < width; ++j) rest = hn::NegMulAdd(load(columns[j] + row), weights[j], rest);
      store(rest, x + row);
    }
  }
}

void back_substitute(const DenseFront& front, double* x) {
  const ptrdiff_t stride = front.panel_stride();
  for (int column = (front.pivots + width - 1) / width * width - width; column >= 0; column -= width) {
    const int count = std::min(width, front.pivots - column);
    std::array<const double*, width> columns{};
    std::array<Pack, width> sums;
    for (int j = 0; j < width; ++j) {
      columns[j] = front.panel + (column + std::min(j, count - 1)) * stride;
      sums[j] = zero();
    }
    for (ptrdiff_t row = column + width; row < stride; row += lanes) {
#pragma GCC unroll 8
      for (int j = 0; j < width; ++j) sums[j] = hn::MulAdd(load(columns[j] + row), load(x + row), sums[j]);
    }
    std::array<double, width> rest{};
    for (int j = 0; j < width; ++j) rest[j] = sum_of(sums[j]);
    for (int j = count - 1; j >= 0; --j) {
      for (int later = count - 1; later > j; --later) rest[j] += columns[j][column + later] * x[column + later];
      x[column + j] = -(rest[j] - x[column + j]) * columns[j][column + j];
    }
  }
}

const DenseKernels* table() {
  static constexpr DenseKernels kernels{add_block,   factor_pivots,      solve_slab,
                                        update_slab, forward_substitute, back_substitute};
  return &kernels;
}

}  // namespace
}  // namespace topopt_deflate::fem::frontal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace topopt_deflate::fem::frontal {

HWY_EXPORT(table);
const DenseKernels& dense_kernels() { return *HWY_DYNAMIC_DISPATCH(table)(); }

Placement::Placement(std::span<const int> positions, const DenseFront& front) {
  for (int source = 0; source < std::ssize(positions); ++source) {
    const int position = positions[source];
    if (position < 0) continue;
    if (source > 0 && position > 0 && positions[source - 1] == position - 1 && position != front.pivots) {
      ++runs.back().length;
    } else {
      runs.push_back({source, front.row_of(position), 1});
      if (position < front.pivots) ++pivot_runs;
    }
  }
  std::sort(runs.begin(), runs.end(), [](const Run& a, const Run& b) { return a.target < b.target; });
}

}  // namespace topopt_deflate::fem::frontal
#endif
