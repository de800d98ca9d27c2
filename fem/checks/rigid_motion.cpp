#include <Eigen/Eigenvalues>
#include <algorithm>

#include "topopt_deflate/fem/model.hpp"

namespace topopt_deflate::fem {
namespace {

using Matrix6 = Eigen::Matrix<double, 6, 6>;
using Vector6 = Eigen::Matrix<double, 6, 1>;

/// Rounding noise is set to 0, so that messages show round numbers.
Point to_point(const Eigen::Vector3d& vector, double scale) {
  Point point{vector.x(), vector.y(), vector.z()};
  for (double& coordinate : point) coordinate = std::abs(coordinate) < 1e-9 * scale ? 0 : coordinate;
  return point;
}

}  // namespace

std::optional<RigidMotion> find_rigid_motion(const Model& model, std::span<const Support> supports) {
  for (int axis = 0; axis < model.dimension(); ++axis) {
    if (std::ranges::count(supports, axis, &Support::axis) == 0)
      return RigidMotion{to_point(Eigen::Vector3d::Unit(axis), 1), {}};
  }
  // The motion t + w x p moves the support at p along e by t . e + w . (p x e). Find (t, w) for which all of those
  // vanish.
  const double length = bounding_box(model).diagonal();
  const Eigen::Vector3d centre(model.node(supports[0].node).data());
  Matrix6 gram = Matrix6::Zero();
  for (const Support& support : supports) {
    const Eigen::Vector3d along = Eigen::Vector3d::Unit(support.axis);
    Vector6 row;
    row << along, ((Eigen::Vector3d(model.node(support.node).data()) - centre) / length).cross(along);
    gram += row * row.transpose();
  }
  if (model.dimension() == 2) gram.diagonal().segment<3>(2).setOnes();  // nothing leaves the plane
  const Eigen::SelfAdjointEigenSolver<Matrix6> modes(gram);
  if (modes.eigenvalues()(0) > 1e-13 * modes.eigenvalues()(5)) return std::nullopt;

  const Vector6 mode = modes.eigenvectors().col(0);
  const Eigen::Vector3d turn = mode.tail<3>();
  const Eigen::Vector3d through = centre + length * turn.cross(mode.head<3>()) / turn.squaredNorm();
  const double sign = turn.maxCoeff() >= -turn.minCoeff() ? 1 : -1;
  return RigidMotion{to_point(sign * turn.normalized(), 1), to_point(through, length)};
}

}  // namespace topopt_deflate::fem
