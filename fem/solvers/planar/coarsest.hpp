#pragma once

#include <array>
#include <vector>

#include "fem/solvers/frontal/multifrontal.hpp"
#include "fem/solvers/planar/coarse_cells.hpp"

namespace topopt_deflate::fem::planar {

/// The last level, which is factorized.
class Coarsest {
 public:
  Coarsest(const FineGrid& grid, int halvings);

  [[nodiscard]] const Extent& extent() const { return source_.extent(); }

  /// Throws multigrid::Stall.
  void factorize();

  void solve(const Sheet<float>& right_side, Sheet<float>& x);

 private:
  struct Term {
    int entry;
    int source;  // among the entries of all cells
  };

  int threads_;
  CoarseCells source_;
  std::vector<frontal::Piece> pieces_;
  std::vector<std::vector<double>> column_;
  frontal::Multifrontal tree_;
  std::vector<std::array<std::vector<Term>, 2>> terms_;  // by front and part
  std::vector<Cell> cells_;
};

}  // namespace topopt_deflate::fem::planar
