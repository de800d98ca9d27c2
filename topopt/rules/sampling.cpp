#include "topopt/rules/sampling.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <utility>

#include "topopt/shape/mesh_measures.hpp"

namespace topopt_deflate::topopt {
namespace {

/// In cells. What lies this near a border belongs to both sides, so that rounding spoils no symmetry of the mesh.
constexpr double on_border = 1e-4;

/// Coordinates in which the centre of cell (i, j, k) is at (i, j, k).
class LatticeFrame {
 public:
  LatticeFrame(const fem::Mesh& mesh, double cell_size) : box_(fem::bounding_box(mesh.nodes)) {
    for (int axis = 0; axis < mesh.dimension; ++axis) {
      const double side = box_.high[axis] - box_.low[axis];
      cells_.end[axis] = std::max(1, static_cast<int>(std::lround(side / cell_size)));
      scale_[axis] = cells_.end[axis] / side;
    }
  }

  [[nodiscard]] const fem::Block& cells() const { return cells_; }

  [[nodiscard]] Eigen::Vector3d place(const fem::Point& point) const {
    Eigen::Vector3d at;
    for (int axis = 0; axis < 3; ++axis)
      at[axis] = scale_[axis] == 0 ? 0 : (point[axis] - box_.low[axis]) * scale_[axis] - 0.5;
    return at;
  }

  /// Calls `visit(cell, centre)` for the cells whose centres are within `reach` of a box along each axis.
  template <class Visit>
  void for_cells_near(const Eigen::AlignedBox3d& box, double reach, const Visit& visit) const {
    fem::Block near;
    for (int axis = 0; axis < 3; ++axis) {
      near.begin[axis] = static_cast<int>(std::ceil(box.min()[axis] - reach));
      near.end[axis] = static_cast<int>(std::floor(box.max()[axis] + reach)) + 1;
    }
    near = near.within(cells_);
    for (std::size_t k = 0; k < near.size(); ++k) {
      const fem::Triple at = near.position(k);
      visit(cells_.index(at), Eigen::Vector3d(at[0], at[1], at[2]));
    }
  }

 private:
  fem::Box box_;
  fem::Block cells_{{}, {1, 1, 1}};
  fem::Point scale_{};
};

/// A thin, curved part fills little of its bounding box, and gets larger cells.
double cell_size_for(const fem::Mesh& mesh, double element_size) {
  const double most_cells = 1e6 + 16 * static_cast<double>(mesh.elements.size());
  const auto [low, high] = fem::bounding_box(mesh.nodes);
  double volume = 1;
  for (int axis = 0; axis < mesh.dimension; ++axis) volume *= high[axis] - low[axis];
  return std::max(element_size / 2, std::pow(volume / most_cells, 1.0 / mesh.dimension));
}

/// With outward normals. A warped face gets its mean plane.
std::vector<Eigen::Hyperplane<double, 3>> face_planes(const fem::Mesh& mesh, const fem::Element& element,
                                                      const LatticeFrame& frame) {
  std::vector<Eigen::Hyperplane<double, 3>> planes;
  for (int face = 0; face < element.face_count(); ++face) {
    std::vector<Eigen::Vector3d> corners;
    Eigen::Vector3d middle = Eigen::Vector3d::Zero();
    for (const int node : element.face_corners(face)) middle += corners.emplace_back(frame.place(mesh.nodes[node]));
    const Eigen::Vector3d normal = corners.size() == 2 ? (corners[1] - corners[0]).cross(Eigen::Vector3d::UnitZ())
                                                       : (corners[2] - corners[0]).cross(corners.back() - corners[1]);
    planes.emplace_back(normal.normalized(), middle / static_cast<double>(corners.size()));
  }
  return planes;
}

}  // namespace

Means::Means(std::vector<Term> terms, std::size_t outputs) : terms_(std::move(terms)) {
  std::vector<double> sums(outputs);
  for (const Term& term : terms_) sums[term.output] += term.weight;
  for (Term& term : terms_) term.weight /= sums[term.output];
}

void Means::apply(std::span<const double> input, std::span<double> output) const {
  std::ranges::fill(output, 0.0);
  for (const Term& term : terms_) output[term.output] += term.weight * input[term.input];
}

void Means::pull_back(std::span<const double> by_output, std::span<double> by_input) const {
  std::ranges::fill(by_input, 0.0);
  for (const Term& term : terms_) by_input[term.input] += term.weight * by_output[term.output];
}

Sampling::Sampling(const fem::Model& model) {
  const auto& mesh = std::get<fem::Mesh>(model.geometry);
  const double size = mean_element_size(mesh);
  const double cell_size = cell_size_for(mesh, size);
  const LatticeFrame frame(mesh, cell_size);
  counts = frame.cells().end;
  std::fill_n(element_reach.begin(), mesh.dimension, std::max(1, static_cast<int>(std::lround(size / cell_size))));
  is_inside.resize(frame.cells().size());

  std::vector<Means::Term> terms;
  for (std::size_t e = 0; e < mesh.elements.size(); ++e) {
    const auto planes = face_planes(mesh, mesh.elements[e], frame);
    const Eigen::Vector3d centre = frame.place(model.element_centre(e));
    Eigen::AlignedBox3d box;
    for (const int node : mesh.elements[e].corners()) box.extend(frame.place(mesh.nodes[node]));
    frame.for_cells_near(box, 0.5 + on_border, [&](std::size_t cell, const Eigen::Vector3d& at) {
      const auto is_beyond = [&](const auto& plane) { return plane.signedDistance(at) > on_border; };
      if ((at - centre).lpNorm<Eigen::Infinity>() > 0.5 + on_border && std::ranges::any_of(planes, is_beyond)) return;
      terms.push_back({cell, e, 1});
      is_inside[cell] = true;
    });
  }
  to_cells = Means(std::exchange(terms, {}), is_inside.size());

  for (std::size_t e = 0; e < mesh.elements.size(); ++e) {
    const Eigen::Vector3d centre = frame.place(model.element_centre(e));
    frame.for_cells_near(Eigen::AlignedBox3d(centre), 1 - on_border, [&](std::size_t cell, const Eigen::Vector3d& at) {
      if (is_inside[cell]) terms.push_back({e, cell, (1 - (at - centre).array().abs()).prod()});
    });
  }
  to_elements = Means(std::move(terms), mesh.elements.size());
}

}  // namespace topopt_deflate::topopt
