#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "fem/partition.hpp"
#include "simd/aligned.hpp"

namespace topopt_deflate::topopt {

/// out(p) = sum_q weight(|p - q|) in(q) for the cells q of one block, and p of another inside it.
class Convolution {
 public:
  /// Takes offsets that are not negative, and must not grow with any of them.
  using Weight = std::function<double(int, int, int)>;

  /// One |dy| and |dz|. The up to four rows at that offset are summed before they are weighted.
  struct Line {
    int dy;
    int dz;
  };

  /// The weights at a few consecutive |dx|, for each line that reaches that far.
  static constexpr int band_width = 4;
  using Band = std::vector<std::array<double, band_width>>;

  struct Stencil {
    std::array<int, 3> cells;
    std::vector<Line> lines;  ///< The longest first.
    std::vector<Band> bands;
    std::size_t margin;  ///< Zeros on either side of a row of work.
    std::size_t stride;  ///< From one such row to the next.
  };

  Convolution(const fem::Block& from, const fem::Block& to, const Weight& weight, int threads);

  void apply(std::span<const double> in, std::span<double> out);

 private:
  fem::Block from_;
  fem::Block to_;
  Stencil stencil_;
  std::vector<simd::AlignedVector<double>> sums_;  // for each thread
};

}  // namespace topopt_deflate::topopt
