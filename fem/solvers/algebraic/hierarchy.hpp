#pragma once

#include <Eigen/Cholesky>
#include <deque>
#include <span>
#include <vector>

#include "fem/solvers/algebraic/aggregation.hpp"
#include "fem/solvers/algebraic/gauss_seidel.hpp"
#include "topopt_deflate/fem/model.hpp"

namespace topopt_deflate::fem::algebraic {

/// Algebraic multigrid for the stiffness matrix of some nodes. An unknown with no stiffness stays 0.
class Hierarchy {
 public:
  Hierarchy(std::span<const Point> nodes, int threads);

  /// The caller assembles it, and then calls `update`.
  [[nodiscard]] BlockMatrix& matrix() { return levels_.front().matrix; }

  /// The coarser levels stay as they are while the matrix is close to theirs. Throws multigrid::Stall.
  void update();

  void restart() { coarsened_for_.clear(); }

  [[nodiscard]] Quads& right_side() { return levels_.front().right_side; }

  /// An approximate solution for `right_side`.
  const Quads& cycle();

 private:
  struct Level {
    explicit Level(int threads) : smoother(threads) {}

    BlockMatrix matrix;
    GaussSeidel smoother;
    RoundedMatrix to_coarse;
    RoundedMatrix from_coarse;
    Quads right_side;
    Quads x;
    Quads residual;
  };

  void prepare(Level& level) const;
  void coarsen();
  void factorize_coarsest();
  void solve_coarsest();
  void descend(std::size_t depth);

  int threads_;
  std::vector<RigidModes> modes_;
  std::vector<double> coarsened_for_;  // the stiffness of each node
  std::deque<Level> levels_;
  std::size_t coarsest_ = 0;
  Eigen::LLT<Eigen::MatrixXd> dense_;
  BlockMatrix rigid_;  // this and the others are kept only for their memory
  BlockMatrix interpolation_;
  BlockMatrix restriction_;
  BlockMatrix half_product_;
};

}  // namespace topopt_deflate::fem::algebraic
