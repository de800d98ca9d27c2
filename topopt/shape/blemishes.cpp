#include "topopt/shape/blemishes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "topopt/shape/pieces.hpp"

namespace topopt_deflate::topopt {
namespace {

constexpr double visible = 0.2;  // the density from which a grey member counts

/// The cells that must stay: those of solid regions, and those at a loaded node.
Mask anchors(const Problem& problem, const fem::Grid& grid, const Raster& raster) {
  const Portion& portion = raster.portion();
  Mask mask = raster.where([&](std::size_t cell) { return problem.fill(portion.element(cell)) == Fill::solid; });
  for (const fem::LoadCase& load : problem.model.load_cases) {
    for (const fem::NodalForce& force : load.forces) {
      for (const fem::Triple& at : cells_at(grid, force.node)) {
        if (portion.block().holds(at)) mask[portion.block().index(at)] = true;
      }
    }
  }
  return mask;
}

/// The cells that make a hole more than a pinhole: those of void regions, and those on the edge of the grid.
Mask outlets(const Problem& problem, const fem::Grid& grid, const Raster& raster) {
  const Portion& portion = raster.portion();
  const fem::Block interior = portion.whole().grown({-1, -1, grid.dimension == 3 ? -1 : 0});
  return raster.where([&](std::size_t cell) {
    return !interior.holds(portion.block().position(cell)) || problem.fill(portion.element(cell)) == Fill::empty;
  });
}

/// The density above which the cells, made solid, have the design's volume. Bisection needs only counts from the other
/// processes.
double equal_volume_level(std::span<const double> density, const Portion& portion) {
  const double solid = std::round(sum_over(portion.processes(), std::reduce(density.begin(), density.end())));
  if (solid >= static_cast<double>(portion.whole().size())) return 0.5;
  double low = visible;
  double high = 1 - visible;
  std::vector<double> grey;
  std::ranges::copy_if(density, std::back_inserter(grey), [&](double value) { return value > low && value <= high; });
  const auto dense = std::ranges::count_if(density, [&](double value) { return value > high; });
  const auto overfills = [&](double level) {
    const auto above = dense + std::ranges::count_if(grey, [&](double value) { return value > level; });
    return sum_over(portion.processes(), static_cast<double>(above)) > solid;
  };
  if (!overfills(low)) return low;
  while (std::nextafter(low, high) < high) {
    const double middle = std::midpoint(low, high);
    (overfills(middle) ? low : high) = middle;
  }
  return high;
}

class Inspection {
 public:
  Inspection(const Problem& problem, const fem::Grid& grid, const Raster& raster, double rmin,
             std::span<const double> density)
      : raster_(raster),
        density_(density),
        half_radius_(cells_in(grid, rmin / 2)),
        anchored_(anchors(problem, grid, raster_)),
        outlets_(outlets(problem, grid, raster_)),
        body_(raster_.opened(denser_than(0.5), half_radius_)),
        holes_(density.size()),
        scraps_(density.size()) {}

  void find_pinholes(double level, double smallest) {
    Mask empty = denser_than(level);
    empty.flip();
    mark(empty, outlets_, holes_, [&](double size) { return size < smallest; });
  }

  void find_loose_pieces(double level) {
    const Mask solid = denser_than(level);
    const double material = sum_over(processes(), static_cast<double>(std::ranges::count(solid, true)));
    for (const std::size_t cell : mark(solid, anchored_, scraps_, [&](double size) { return 4 * size <= material; }))
      body_[cell] = false;
  }

  void find_hairlines() {
    others_ = count_;
    const Mask skin = raster_.dilated(body_, {1, 1, 1});
    const int shortest = std::max(2, std::ranges::max(half_radius_));
    mark(raster_.where([&](std::size_t cell) { return density_[cell] > visible && !skin[cell]; }), anchored_, scraps_,
         [&](double size) { return size >= shortest; });
  }

  [[nodiscard]] Blemishes result() const {
    Blemishes found{.count = static_cast<int>(sum_over(processes(), count_)),
                    .hairlines = static_cast<int>(sum_over(processes(), count_ - others_))};
    if (found.count == 0) return found;
    // The filter draws a cell's density from the variables around it.
    Reach around = half_radius_;
    for (int& cells : around) cells = std::max(cells, 1);
    const Mask holes = raster_.dilated(holes_, around);
    const Mask scraps = raster_.dilated(scraps_, around);
    for (std::size_t cell = 0; cell < holes.size(); ++cell) {
      if (holes[cell]) found.to_fill.push_back(cell);
      if (scraps[cell] && !body_[cell]) found.to_clear.push_back(cell);
    }
    return found;
  }

 private:
  [[nodiscard]] Mask denser_than(double level) const {
    return raster_.where([&](std::size_t cell) { return density_[cell] > level; });
  }

  [[nodiscard]] const Processes& processes() const { return raster_.portion().processes(); }

  /// Marks each piece of `cells` whose size is `wrong` and which has no `excused` cell. Returns the cells of those.
  template <class Predicate>
  std::vector<std::size_t> mark(const Mask& cells, const Mask& excused, Mask& marks, const Predicate& wrong) {
    const Pieces pieces(raster_.portion(), cells);
    const std::vector<double> sizes = pieces.count(cells);
    const std::vector<double> excuses = pieces.count(excused);
    const std::vector<double> known = pieces.count(marks);
    std::vector<std::size_t> marked;
    for (std::size_t k = 0; k < sizes.size(); ++k) {
      if (!wrong(sizes[k]) || excuses[k] > 0) continue;
      const Pieces::Fragment& fragment = pieces.fragments()[k];
      if (fragment.first && known[k] == 0) ++count_;
      marked.insert(marked.end(), fragment.cells.begin(), fragment.cells.end());
    }
    for (const std::size_t cell : marked) marks[cell] = true;
    return marked;
  }

  const Raster& raster_;
  std::span<const double> density_;
  Reach half_radius_;
  Mask anchored_;
  Mask outlets_;
  Mask body_;  // the members that are thick enough, and hang together
  Mask holes_;
  Mask scraps_;
  int count_ = 0;
  int others_ = 0;  // than hairlines
};

}  // namespace

Blemishes find_blemishes(const Problem& problem, double rmin, std::span<const double> density, double hole_factor,
                         const Processes& processes) {
  const auto* const grid = std::get_if<fem::Grid>(&problem.model.geometry);
  if (grid == nullptr) return {};
  double smallest_hole = hole_factor;
  for (int axis = 0; axis < grid->dimension; ++axis) smallest_hole *= rmin / grid->spacing[axis];
  const Raster raster(*grid, processes);
  Inspection inspection(problem, *grid, raster, rmin, density);
  for (const double level : {0.5, equal_volume_level(density, raster.portion())}) {
    inspection.find_pinholes(level, smallest_hole);
    inspection.find_loose_pieces(level);
  }
  inspection.find_hairlines();
  return inspection.result();
}

}  // namespace topopt_deflate::topopt
