#include "topopt/chain/mesh_filter.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace topopt_deflate::topopt {
namespace {

using fem::Point;

std::vector<Point> centres_of(const fem::Model& model) {
  std::vector<Point> centres(model.element_count());
  for (std::size_t element = 0; element < centres.size(); ++element) centres[element] = model.element_centre(element);
  return centres;
}

double squared_distance(const Point& a, const Point& b) {
  return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]) + (a[2] - b[2]) * (a[2] - b[2]);
}

/// Points sorted into cubes, so that those near one are found in the 27 cubes around it.
class Bins {
 public:
  Bins(const std::vector<Point>& points, double radius)
      : points_(points),
        box_(fem::bounding_box(points)),
        radius_(radius),
        side_(std::max(radius, 1e-9 * box_.diagonal())) {
    for (int index = 0; index < std::ssize(points); ++index) sorted_.emplace_back(cube_of(points[index]), index);
    std::ranges::sort(sorted_);
  }

  /// Calls `visit(index, distance)` for the points within the radius.
  template <class Visit>
  void for_near(const Point& point, const Visit& visit) const {
    const Cube own = cube_of(point);
    for (int row = 0; row < 9; ++row) {
      const Cube first{own[0] + row / 3 - 1, own[1] + row % 3 - 1, own[2] - 1};
      const Cube last{first[0], first[1], own[2] + 1};
      for (auto entry = std::ranges::lower_bound(sorted_, std::pair(first, 0));
           entry != sorted_.end() && entry->first <= last; ++entry) {
        const double squared = squared_distance(point, points_[entry->second]);
        if (squared < radius_ * radius_) visit(entry->second, std::sqrt(squared));
      }
    }
  }

 private:
  using Cube = std::array<int, 3>;

  [[nodiscard]] Cube cube_of(const Point& point) const {
    Cube cube{};
    for (int axis = 0; axis < 3; ++axis) cube[axis] = static_cast<int>((point[axis] - box_.low[axis]) / side_);
    return cube;
  }

  const std::vector<Point>& points_;
  fem::Box box_;
  double radius_;
  double side_;
  std::vector<std::pair<Cube, int>> sorted_;
};

/// filtered = S^-1 C V x, with the cone's weights C, the volumes V and the row sums S. C is symmetric, so the pull-back
/// V C S^-1 runs over the same rows.
class MeshFilter final : public Link {
 public:
  MeshFilter(const fem::Model& model, double rmin, int threads)
      : threads_(threads), rows_(model.element_count()), inverse_sums_(rows_.size()), scratch_(rows_.size()) {
    const std::vector<Point> centres = centres_of(model);
    const Bins bins(centres, rmin);
    Row row;
    for (std::size_t element = 0; element < rows_.size(); ++element) {
      row.columns.clear();
      row.weights.clear();
      bins.for_near(centres[element], [&](int other, double distance) {
        row.columns.push_back(other);
        row.weights.push_back(1 - distance / rmin);
      });
      rows_[element] = row;  // a copy has no spare capacity
      volumes_.push_back(model.element_volume(element));
    }
    multiply(volumes_, inverse_sums_);
    for (double& sum : inverse_sums_) sum = 1 / sum;
  }

  void apply(std::span<const double> x, std::span<double> filtered) override {
    for (std::size_t i = 0; i < x.size(); ++i) scratch_[i] = volumes_[i] * x[i];
    multiply(scratch_, filtered);
    for (std::size_t i = 0; i < x.size(); ++i) filtered[i] *= inverse_sums_[i];
  }

  void pull_back(std::span<double> by_filtered, std::span<double> by_x) override {
    for (std::size_t i = 0; i < by_x.size(); ++i) scratch_[i] = inverse_sums_[i] * by_filtered[i];
    multiply(scratch_, by_x);
    for (std::size_t i = 0; i < by_x.size(); ++i) by_x[i] *= volumes_[i];
  }

 private:
  struct Row {
    std::vector<int> columns;
    std::vector<double> weights;
  };

  void multiply(std::span<const double> field, std::span<double> product) const {
#pragma omp parallel for schedule(static) num_threads(threads_) if (threads_ > 1)
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const Row& row = rows_[i];
      double sum = 0;
      for (std::size_t k = 0; k < row.columns.size(); ++k) sum += row.weights[k] * field[row.columns[k]];
      product[i] = sum;
    }
  }

  int threads_;
  std::vector<Row> rows_;
  std::vector<double> volumes_;
  std::vector<double> inverse_sums_;
  std::vector<double> scratch_;
};

}  // namespace

std::unique_ptr<Link> make_mesh_filter(const fem::Model& model, double rmin, int threads) {
  return std::make_unique<MeshFilter>(model, rmin, threads);
}

double estimate_filter_bytes(const fem::Model& model, double rmin) {
  constexpr double bytes_for_a_row = 100;
  const std::vector<Point> centres = centres_of(model);
  const Bins bins(centres, rmin);
  const std::size_t stride = 1 + centres.size() / 500;
  double entries = 0;
  for (std::size_t k = 0; k < centres.size(); k += stride)
    bins.for_near(centres[k], [&](int, double) { entries += static_cast<double>(stride); });
  return entries * (sizeof(int) + sizeof(double)) + bytes_for_a_row * static_cast<double>(centres.size());
}

double default_rmin(const fem::Mesh& mesh) {
  double volume = 0;
  double size = 0;  // weighted by volume, so that a few refined spots do not set it
  for (std::size_t element = 0; element < mesh.elements.size(); ++element) {
    const double weight = mesh.element_volume(element);
    volume += weight;
    size += weight * mesh.element_size(element);
  }
  size /= volume;
  const auto [low, high] = fem::bounding_box(mesh.nodes);
  double shortest_side = std::numeric_limits<double>::infinity();
  for (int axis = 0; axis < mesh.dimension; ++axis) shortest_side = std::min(shortest_side, high[axis] - low[axis]);
  // The upper bound keeps an element's neighbours, each of which is stored, to a few hundred.
  return std::clamp(shortest_side / 10, 1.5 * size, (mesh.dimension == 2 ? 6 : 2) * size);
}

}  // namespace topopt_deflate::topopt
