#include "fem/solvers/algebraic/hierarchy.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <utility>

#include "fem/solvers/multigrid/rules.hpp"

namespace topopt_deflate::fem::algebraic {
namespace {

bool is_small(const BlockMatrix& matrix) {
  constexpr int most_dense_rows = 200;
  return matrix.rows() <= most_dense_rows;
}

}  // namespace

Hierarchy::Hierarchy(std::span<const Point> nodes, int threads) : threads_(threads) {
  const Box box = bounding_box(nodes);
  for (const Point& node : nodes) {
    const Eigen::Vector3d arm = (Eigen::Vector3d(node.data()) - Eigen::Vector3d(box.low.data())) / box.diagonal();
    RigidModes& modes = modes_.emplace_back();
    for (int axis = 0; axis < 3; ++axis) {
      modes.col(axis) = Eigen::Vector3d::Unit(axis);
      modes.col(3 + axis) = Eigen::Vector3d::Unit(axis).cross(arm);
    }
  }
  levels_.emplace_back(threads);
}

void Hierarchy::prepare(Level& level) const {
  BlockMatrix& matrix = level.matrix;
  for (int row = 0; row < matrix.rows(); ++row) {
    if (!matrix.row(row).empty()) matrix.blocks[matrix.diagonal(row)].diagonal() *= 1 + multigrid::diagonal_shift;
  }
  level.smoother.set(matrix);
  for (Quads* const field : {&level.right_side, &level.x, &level.residual}) field->resize(matrix.rows(), Quad::Zero());
}

void Hierarchy::update() {
  const BlockMatrix& fine = levels_.front().matrix;
  prepare(levels_.front());
  std::vector<double> stiffnesses(fine.rows());
  for (int row = 0; row < fine.rows(); ++row) {
    if (!fine.row(row).empty()) stiffnesses[row] = fine.blocks[fine.diagonal(row)].trace();
  }
  if (coarsest_ > 0 && std::ranges::equal(coarsened_for_, stiffnesses, multigrid::is_close)) return;
  restart();
  coarsen();
  if (is_small(levels_[coarsest_].matrix)) factorize_coarsest();
  coarsened_for_ = std::move(stiffnesses);
}

/// It ends early on a level whose nodes are all weakly connected. There the sweeps alone do the work.
void Hierarchy::coarsen() {
  std::vector<RigidModes> modes = modes_;
  for (coarsest_ = 0; !is_small(levels_[coarsest_].matrix); ++coarsest_) {
    Level& fine = levels_[coarsest_];
    const std::vector<int> aggregates = find_aggregates(fine.matrix, coarsest_ == 0 ? 1 : aggregate_rows, threads_);
    if (std::ranges::max(aggregates) < 0) return;
    modes = interpolate_rigidly(fine.matrix, modes, aggregates, rigid_, threads_);
    smooth_interpolation(fine.matrix, fine.smoother.largest_eigenvalue(), rigid_, interpolation_, threads_);
    transpose(interpolation_, restriction_);
    fine.from_coarse.set(interpolation_, threads_);
    fine.to_coarse.set(restriction_, threads_);
    if (levels_.size() == coarsest_ + 1) levels_.emplace_back(threads_);
    multiply(fine.matrix, interpolation_, half_product_, threads_);
    multiply(restriction_, half_product_, levels_[coarsest_ + 1].matrix, threads_);
    prepare(levels_[coarsest_ + 1]);
  }
}

void Hierarchy::factorize_coarsest() {
  const BlockMatrix& matrix = levels_[coarsest_].matrix;
  const Eigen::Index size = Eigen::Index{3} * matrix.rows();
  Eigen::MatrixXd dense = Eigen::MatrixXd::Zero(size, size);
  for (int row = 0; row < matrix.rows(); ++row) {
    for (const int k : matrix.row(row))
      dense.block<3, 3>(Eigen::Index{3} * row, Eigen::Index{3} * matrix.columns[k]) = matrix.blocks[k];
  }
  constexpr double immovable = 1e100;
  dense.diagonal() = (dense.diagonal().array() > 0).select(dense.diagonal(), immovable);
  if (dense_.compute(dense).info() != Eigen::Success) throw multigrid::Stall();
}

void Hierarchy::solve_coarsest() {
  Level& level = levels_[coarsest_];
  Eigen::VectorXd x(dense_.rows());
  for (Eigen::Index row = 0; row < level.matrix.rows(); ++row)
    x.segment<3>(3 * row) = level.right_side[row].head<3>().cast<double>();
  x = dense_.solve(x);
  for (Eigen::Index row = 0; row < level.matrix.rows(); ++row)
    level.x[row].head<3>() = x.segment<3>(3 * row).cast<float>();
}

void Hierarchy::descend(std::size_t depth) {
  Level& level = levels_[depth];
  if (is_small(level.matrix)) return solve_coarsest();
  level.smoother.forward(level.right_side, level.x, level.residual);
  if (depth < coarsest_) {
    Level& coarse = levels_[depth + 1];
#pragma omp parallel for schedule(static) num_threads(threads_) if (threads_ > 1)
    for (int row = 0; row < coarse.matrix.rows(); ++row)
      coarse.right_side[row] = level.to_coarse.row_times(row, level.residual);
    descend(depth + 1);
#pragma omp parallel for schedule(static) num_threads(threads_) if (threads_ > 1)
    for (int row = 0; row < level.matrix.rows(); ++row) level.x[row] += level.from_coarse.row_times(row, coarse.x);
  }
  level.smoother.backward(level.right_side, level.x);
}

const Quads& Hierarchy::cycle() {
  descend(0);
  return levels_.front().x;
}

}  // namespace topopt_deflate::fem::algebraic
