#include <cmath>

#include "fem/criteria/continuum.hpp"
#include "topopt_deflate/fem/criteria.hpp"

namespace topopt_deflate::fem {
namespace {

std::vector<Stress> bar_stresses(const Truss& truss, std::span<const double> u) {
  std::vector<Stress> stresses;
  stresses.reserve(truss.bars.size());
  for (const Bar& bar : truss.bars) {
    const auto [from, to] = bar.nodes;
    double stretch = 0;  // times the length
    double square = 0;
    for (int axis = 0; axis < truss.dimension; ++axis) {
      const double span = truss.nodes[to][axis] - truss.nodes[from][axis];
      stretch += span * (u[to * truss.dimension + axis] - u[from * truss.dimension + axis]);
      square += span * span;
    }
    stresses.push_back({bar.young * stretch / square});
  }
  return stresses;
}

/// sigma = lambda tr(H) I + mu (H + H'), for the gradient H of the displacement.
Stress hooke(const std::array<Point, 3>& h, const Section& section, int dimension) {
  const double nu = section.material.poisson;
  const double mu = section.material.young / (2 * (1 + nu));
  const bool plane_stress = dimension == 2 && section.plane == Plane::stress;
  const double mean = 2 * mu * nu / (plane_stress ? 1 - nu : 1 - 2 * nu) * (h[0][0] + h[1][1] + h[2][2]);
  return {mean + 2 * mu * h[0][0],  mean + 2 * mu * h[1][1],  plane_stress ? 0 : mean + 2 * mu * h[2][2],
          mu * (h[0][1] + h[1][0]), mu * (h[0][2] + h[2][0]), mu * (h[1][2] + h[2][1])};
}

std::vector<double> pull_back_bars(const Truss& truss, std::span<const Stress> by_stresses) {
  std::vector<double> slopes(truss.nodes.size() * truss.dimension);
  for (std::size_t e = 0; e < truss.bars.size(); ++e) {
    const auto [from, to] = truss.bars[e].nodes;
    const double factor =
        by_stresses[e][0] * truss.bars[e].young / std::pow(Box{truss.nodes[from], truss.nodes[to]}.diagonal(), 2);
    for (int axis = 0; axis < truss.dimension; ++axis) {
      const double slope = factor * (truss.nodes[to][axis] - truss.nodes[from][axis]);
      slopes[to * truss.dimension + axis] += slope;
      slopes[from * truss.dimension + axis] -= slope;
    }
  }
  return slopes;
}

}  // namespace

std::vector<double> pull_back_stresses(const Model& model, std::span<const Stress> by_stresses) {
  if (by_stresses.size() != model.element_count()) throw std::invalid_argument("need a derivative for each element");
  if (const auto* const truss = std::get_if<Truss>(&model.geometry)) return pull_back_bars(*truss, by_stresses);
  const int dimension = model.dimension();
  Continuum continuum(model);
  std::vector<double> slopes(model.dof_count());
  for (std::size_t element = 0; element < by_stresses.size(); ++element) {
    if (by_stresses[element] == Stress()) continue;
    // Hooke's law is symmetric, so it is its own transpose. In plane stress, zz is 0 whatever the displacements.
    const Section& section = continuum.section(element);
    const auto [a_xx, a_yy, a_zz, a_xy, a_xz, a_yz] = by_stresses[element];
    const double across = dimension == 2 && section.plane == Plane::stress ? 0 : a_zz;
    const auto [xx, yy, zz, xy, xz, yz] =
        hooke({{{a_xx, a_xy, a_xz}, {0, a_yy, a_yz}, {0, 0, across}}}, section, dimension);
    const std::vector<int> nodes = continuum.nodes(element);
    const std::vector<Point>& gradients = continuum.centre(element).gradients;
    for (std::size_t a = 0; a < nodes.size(); ++a) {
      const auto [x, y, z] = gradients[a];
      const Point slope{xx * x + xy * y + xz * z, xy * x + yy * y + yz * z, xz * x + yz * y + zz * z};
      for (int axis = 0; axis < dimension; ++axis) slopes[nodes[a] * dimension + axis] += slope[axis];
    }
  }
  return slopes;
}

double von_mises(const Stress& stress) {
  const auto [xx, yy, zz, xy, xz, yz] = stress;
  const double normal = (xx - yy) * (xx - yy) + (yy - zz) * (yy - zz) + (zz - xx) * (zz - xx);
  return std::sqrt(normal / 2 + 3 * (xy * xy + xz * xz + yz * yz));
}

std::vector<Stress> centre_stresses(const Model& model, std::span<const double> displacements) {
  if (displacements.size() != model.dof_count()) throw std::invalid_argument("need a displacement for each unknown");
  if (const auto* const truss = std::get_if<Truss>(&model.geometry)) return bar_stresses(*truss, displacements);
  const int dimension = model.dimension();
  Continuum continuum(model);
  std::vector<Stress> stresses(model.element_count());
  for (std::size_t element = 0; element < stresses.size(); ++element) {
    const std::vector<int> nodes = continuum.nodes(element);
    const std::vector<Point>& gradients = continuum.centre(element).gradients;
    std::array<Point, 3> h{};
    for (std::size_t a = 0; a < nodes.size(); ++a) {
      for (int i = 0; i < dimension; ++i) {
        for (int j = 0; j < dimension; ++j) h[i][j] += displacements[nodes[a] * dimension + i] * gradients[a][j];
      }
    }
    stresses[element] = hooke(h, continuum.section(element), dimension);
  }
  return stresses;
}

}  // namespace topopt_deflate::fem
