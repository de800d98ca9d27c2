#include "topopt/chain/convolution.hpp"

#include <omp.h>

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "topopt/chain/convolution.cpp"
#include <hwy/foreach_target.h>

#include "simd/chunks-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace topopt_deflate::topopt::HWY_NAMESPACE {
namespace {

using namespace simd::HWY_NAMESPACE;

void sum_rows(const Convolution::Stencil& stencil, const Convolution::Line& line, const double* in, int j, int k,
              double* sum) {
  const auto [nx, ny, nz] = stencil.cells;
  std::array<const double*, 4> rows{};
  int count = 0;
  for (int z = k - line.dz; z <= k + line.dz; z += std::max(1, 2 * line.dz)) {
    for (int y = j - line.dy; y <= j + line.dy; y += std::max(1, 2 * line.dy)) {
      if (y >= 0 && y < ny && z >= 0 && z < nz) rows[count++] = in + (static_cast<std::size_t>(z) * ny + y) * nx;
    }
  }
  for_chunks(0, nx, [&](auto c) HWY_ATTR {
    Pack total = zero();
    for (int r = 0; r < count; ++r) total += c.get(rows[r]);
    store(total, sum + c.at);
  });
}

constexpr int band_width = Convolution::band_width;
constexpr int group = 3;  // vectors in flight; the stride leaves room to overshoot

/// weighted_d = sum_line weight(d, line) sums_line: a small matrix product, with every load aligned.
HWY_INLINE void weigh(const Convolution::Band& band, const double* sums, std::size_t length, std::size_t stride,
                      double* weighted) {
  for (std::size_t i = 0; i < length; i += group * lanes) {
    std::array<std::array<Pack, group>, band_width> totals;
    for (auto& total : totals) total.fill(zero());
    const double* row = sums + i;
    for (const auto& weights : band) {
#pragma GCC unroll 4
      for (int d = 0; d < band_width; ++d) {
        for (int g = 0; g < group; ++g) totals[d][g] = hn::MulAdd(all(weights[d]), load(row + g * lanes), totals[d][g]);
      }
      row += stride;
    }
#pragma GCC unroll 4
    for (int d = 0; d < band_width; ++d) {
      for (int g = 0; g < group; ++g) store(totals[d][g], weighted + d * stride + i + g * lanes);
    }
  }
}

/// The shifts along x come last, so that there are two for each |dx| and not two for each weight.
void convolve_row(const Convolution::Stencil& stencil, const double* in, const fem::Triple& first, std::size_t length,
                  double* work, double* result) {
  const std::size_t nx = stencil.cells[0];
  const std::size_t stride = stencil.stride;
  double* const sums = work + stencil.margin;
  double* const weighted = sums + stencil.lines.size() * stride;
  for (std::size_t l = 0; l < stencil.lines.size(); ++l) {
    sum_rows(stencil, stencil.lines[l], in, first[1], first[2], sums + l * stride);
  }
  for (std::size_t b = 0; b < stencil.bands.size(); ++b) {
    weigh(stencil.bands[b], sums, nx, stride, weighted);
    for_chunks(0, length, [&](auto c) HWY_ATTR {
      Pack total = b == 0 ? zero() : c.get(result);
      for (std::size_t d = 0; d < band_width; ++d) {
        const double* const centre = weighted + d * stride + first[0] + c.at;
        total += load(centre - (b * band_width + d)) + load(centre + (b * band_width + d));
      }
      c.put(total, result);
    });
  }
}

}  // namespace
}  // namespace topopt_deflate::topopt::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace topopt_deflate::topopt {

HWY_EXPORT(convolve_row);

Convolution::Convolution(const fem::Block& from, const fem::Block& to, const Weight& weight, int threads)
    : from_(from), to_(to), stencil_{from.counts(), {}, {}, 0, 0} {
  const fem::Triple& cells = stencil_.cells;
  for (int dz = 0; dz < cells[2] && weight(0, 0, dz) > 0; ++dz) {
    for (int dy = 0; dy < cells[1] && weight(0, dy, dz) > 0; ++dy) stencil_.lines.push_back({dy, dz});
  }
  const auto length = [&](const Line& line) {
    int dx = 0;
    while (dx < cells[0] && weight(dx, line.dy, line.dz) > 0) ++dx;
    return dx;
  };
  std::ranges::stable_sort(stencil_.lines, std::greater(), length);
  for (const Line& line : stencil_.lines) {
    for (int dx = 0, end = length(line); dx < end; ++dx) {
      if (dx / band_width == std::ssize(stencil_.bands)) stencil_.bands.emplace_back();
      Band& band = stencil_.bands[dx / band_width];
      if (dx % band_width == 0) band.emplace_back();
      band.back()[dx % band_width] = weight(dx, line.dy, line.dz) / (dx == 0 ? 2 : 1);  // shifted both ways
    }
  }
  stencil_.margin = simd::round_up(stencil_.bands.size() * band_width);
  stencil_.stride = stencil_.margin + simd::round_up<std::size_t>(cells[0], 3 * simd::max_lanes);
  sums_.assign(threads, simd::AlignedVector<double>((stencil_.lines.size() + band_width) * stencil_.stride +
                                                    stencil_.margin + simd::max_lanes));
}

void Convolution::apply(std::span<const double> in, std::span<double> out) {
  const auto convolve = HWY_DYNAMIC_DISPATCH(convolve_row);
  const auto threads = static_cast<int>(sums_.size());
  const fem::Triple counts = to_.counts();
#pragma omp parallel for num_threads(threads) schedule(static) if (threads > 1)
  for (int row = 0; row < counts[1] * counts[2]; ++row) {
    const std::size_t start = static_cast<std::size_t>(row) * counts[0];
    fem::Triple first = to_.position(start);
    for (int axis = 0; axis < 3; ++axis) first[axis] -= from_.begin[axis];
    convolve(stencil_, in.data(), first, counts[0], sums_[omp_get_thread_num()].data(), out.data() + start);
  }
}

}  // namespace topopt_deflate::topopt
#endif
