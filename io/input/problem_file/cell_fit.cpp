#include "io/input/problem_file/cell_fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "io/geometry/disjoint_sets.hpp"
#include "io/geometry/shapes.hpp"

namespace topopt_deflate::io {
namespace {

constexpr double volume_tolerance = 0.05;

/// The solid within the grid's box, from rays much finer than cells. In 2D, volumes are areas of the section.
class TrueShape {
 public:
  TrueShape(const Solid& solid, const fem::Grid& grid) : solid_(solid), box_(solid.bounds()) {
    for (int axis = 0; axis < grid.dimension; ++axis) {
      box_.low[axis] = std::max(box_.low[axis], grid.origin[axis]);
      box_.high[axis] = std::min(box_.high[axis], grid.origin[axis] + grid.cells[axis] * grid.spacing[axis]);
      if (box_.high[axis] <= box_.low[axis]) return;
    }
    const Point size = box_.high - box_.low;
    if (grid.dimension == 3) {
      rays_ = {{1, 256, 256}, box_.low, 1.0 / 256 * size, Rays::Pattern::scattered};
      ray_section_ = rays_.spacing[1] * rays_.spacing[2];
    } else {
      // The odd shares keep the rays off edges.
      rays_ = {{1, 8192, 1}, box_.low + Point{0, 0.4871 * size[1] / 8192, 0.500013 * size[2]}, 1.0 / 8192 * size};
      ray_section_ = rays_.spacing[1];
    }
    volume_ = ray_section_ * length_of(clipped_spans(rays_));
  }

  [[nodiscard]] double volume() const { return volume_; }

  /// Those under `least_volume` are left out: rays leave crumbs along a sharp edge.
  long count_pieces(double least_volume) {
    if (piece_volumes_.empty()) measure_pieces();
    return std::ranges::count_if(piece_volumes_, [&](const auto& piece) { return piece.second >= least_volume; });
  }

 private:
  [[nodiscard]] std::vector<Span> clipped_spans(const Rays& rays) const {
    std::vector<Span> spans = spans_in(solid_, rays);
    for (Span& span : spans) span = {span.ray, std::max(span.from, box_.low[0]), std::min(span.to, box_.high[0])};
    std::erase_if(spans, [](const Span& span) { return span.to <= span.from; });
    return spans;
  }

  void measure_pieces() {
    Rays rays = rays_;
    if (rays.pattern == Rays::Pattern::scattered)
      rays.first = rays.first + Point{0, 0.4871 * rays.spacing[1], 0.5309 * rays.spacing[2]};
    rays.pattern = Rays::Pattern::regular;
    const std::vector<Span> spans = clipped_spans(rays);
    const double gap = 1e-6 * box_.diagonal();  // rounding between bodies that touch
    const std::size_t row = rays.counts[1];
    DisjointSets pieces(spans.size());
    for (int k = 0; k < std::ssize(spans); ++k) {
      const Span& span = spans[k];
      if (k > 0 && spans[k - 1].ray == span.ray && span.from <= spans[k - 1].to + gap) pieces.join(k - 1, k);
      for (const std::size_t ray : {span.ray + 1, span.ray + row}) {
        if (ray == span.ray + 1 && ray % row == 0) continue;
        for (auto other = std::ranges::lower_bound(spans, ray, {}, &Span::ray);
             other != spans.end() && other->ray == ray; ++other) {
          if (other->from < span.to - gap && span.from < other->to - gap)
            pieces.join(k, static_cast<int>(other - spans.begin()));
        }
      }
    }
    for (int k = 0; k < std::ssize(spans); ++k)
      piece_volumes_[pieces.root(k)] += ray_section_ * (spans[k].to - spans[k].from);
  }

  const Solid& solid_;
  fem::Box box_;
  Rays rays_{};
  double ray_section_ = 0;
  double volume_ = 0;
  std::map<int, double> piece_volumes_;
};

/// The cells that stand for a solid.
struct CellShape {
  CellShape(const std::shared_ptr<const Solid>& solid, const fem::Grid& cells)
      : grid(cells),
        inside(points_in(solid, centre_lattice(cells))),
        count(static_cast<double>(std::count(inside.begin(), inside.end(), true))) {}

  [[nodiscard]] double cell_volume() const {
    return grid.spacing[0] * grid.spacing[1] * (grid.dimension == 3 ? grid.spacing[2] : 1);
  }
  [[nodiscard]] double excess_over(const TrueShape& shape) const { return count * cell_volume() / shape.volume() - 1; }

  /// The count of pieces, if it is more than the solid has.
  [[nodiscard]] std::optional<long> pieces_cut_from(TrueShape& shape) const {
    std::vector<int> labels = fem::label_pieces(grid, inside);
    std::erase(labels, -1);
    labels.erase(std::unique(labels.begin(), labels.end()), labels.end());
    std::ranges::sort(labels);
    const long pieces = std::unique(labels.begin(), labels.end()) - labels.begin();
    return pieces > 1 && pieces > shape.count_pieces(cell_volume() / 8) ? std::optional(pieces) : std::nullopt;
  }

  /// Twice the volume over the surface, in cells.
  [[nodiscard]] double mean_wall() const {
    const Lattice centres = centre_lattice(grid);
    double front_faces = 0;
    for (std::size_t cell = 0; cell < inside.size(); ++cell) {
      for (int axis = 0; inside[cell] && axis < grid.dimension; ++axis) {
        std::array<int, 3> next = centres.position(cell);
        ++next[axis];
        if (!centres.holds(next) || !inside[centres.index(next)]) ++front_faces;
      }
    }
    return count / front_faces;
  }

  fem::Grid grid;
  std::vector<bool> inside;
  double count;
};

/// Tries ever smaller cells, since the error does not fall steadily with their size.
std::string suggest_cells(const std::shared_ptr<const Solid>& solid, const fem::Grid& grid, TrueShape& shape) {
  constexpr double most_cells_tried = 8e6;
  constexpr double shrink = 0.9;
  constexpr double least_wall = 1.5;  // a wall of one cell may have the right volume, but is too stiff in bending
  const int dimension = grid.dimension;
  double size = *std::max_element(grid.spacing.begin(), grid.spacing.begin() + dimension);
  fem::Grid finer = grid;
  while (true) {
    size *= shrink;
    const std::array<int, 3> before = finer.cells;
    double total = 1;
    for (int axis = 0; axis < dimension; ++axis) {
      const double length = grid.cells[axis] * grid.spacing[axis];
      finer.cells[axis] = std::max(grid.cells[axis], static_cast<int>(std::lround(length / size)));
      finer.spacing[axis] = length / finer.cells[axis];
      total *= finer.cells[axis];
    }
    if (total > most_cells_tried) break;
    if (finer.cells == before) continue;
    const CellShape cells(solid, finer);
    if (std::abs(cells.excess_over(shape)) > volume_tolerance || cells.mean_wall() < least_wall ||
        cells.pieces_cut_from(shape))
      continue;
    return fmt::format("A cell size of {:.3g} would do: cells = [{}]",
                       *std::max_element(finer.spacing.begin(), finer.spacing.begin() + dimension),
                       fmt::join(std::span(finer.cells).first(dimension), ", "));
  }
  // A wall is at most one cell too thick or too thin.
  double area = 0;
  for (const Shell& shell : solid->shells) {
    for (const auto& [a, b, c] : shell.triangles)
      area += norm(cross(solid->vertices[b] - solid->vertices[a], solid->vertices[c] - solid->vertices[a])) / 2;
  }
  const double depth = dimension == 3 ? 1 : solid->bounds().high[2] - solid->bounds().low[2];
  return fmt::format("It would take a cell size of about {:.2g}, so consider a mesh of the part instead",
                     std::min(size, volume_tolerance * 2 * shape.volume() * depth / area));
}

}  // namespace

std::optional<std::string> describe_misfit(const std::shared_ptr<const Solid>& solid, const fem::Grid& grid) {
  TrueShape shape(*solid, grid);
  if (shape.volume() == 0) return std::nullopt;
  const CellShape cells(solid, grid);
  std::vector<std::string> faults;
  if (const double excess = cells.excess_over(shape); std::abs(excess) > volume_tolerance) {
    faults.push_back(
        fmt::format("hold {:.3g} % {} volume than the STL", 100 * std::abs(excess), excess > 0 ? "more" : "less"));
  }
  if (const std::optional<long> pieces = cells.pieces_cut_from(shape))
    faults.push_back(fmt::format("cut the STL into {} pieces", *pieces));
  if (faults.empty()) return std::nullopt;
  return fmt::format("the cells {}. {}", fmt::join(faults, ", and "), suggest_cells(solid, grid, shape));
}

}  // namespace topopt_deflate::io
