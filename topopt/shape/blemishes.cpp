#include "topopt/shape/blemishes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "topopt/shape/part.hpp"
#include "topopt/shape/probes.hpp"

namespace topopt_deflate::topopt {
namespace {

constexpr double visible = 0.2;  // the density from which a grey member counts

class GridProbes final : public Probes {
 public:
  GridProbes(const fem::Grid& grid, double rmin, const Processes& processes)
      : grid_(grid), raster_(grid, processes), rmin_(rmin), half_radius_(cells_in(grid, rmin / 2)) {}

  [[nodiscard]] double size(std::size_t /*element*/) const override { return 1; }
  [[nodiscard]] double half_radius() const override { return std::ranges::max(half_radius_); }

  [[nodiscard]] double radius_cubed() const override {
    double cells = 1;
    for (int axis = 0; axis < grid_.dimension; ++axis) cells *= rmin_ / grid_.spacing[axis];
    return cells;
  }

  [[nodiscard]] Mask at_nodes(const std::vector<int>& nodes) const override {
    const fem::Block& block = raster_.portion().block();
    Mask mask(block.size());
    for (const int node : nodes) {
      for (const fem::Triple& at : cells_at(grid_, node)) {
        if (block.holds(at)) mask[block.index(at)] = true;
      }
    }
    return mask;
  }

  [[nodiscard]] Mask on_boundary() const override {
    const Portion& portion = raster_.portion();
    const fem::Block interior = portion.whole().grown({-1, -1, grid_.dimension == 3 ? -1 : 0});
    return raster_.where([&](std::size_t cell) { return !interior.holds(portion.block().position(cell)); });
  }

  [[nodiscard]] Pieces pieces(const Mask& mask) const override { return {raster_.portion(), mask}; }
  [[nodiscard]] Mask stout(const Mask& mask) const override { return raster_.opened(mask, half_radius_); }
  [[nodiscard]] Mask with_skin(const Mask& mask) const override { return raster_.dilated(mask, {1, 1, 1}); }

  [[nodiscard]] Mask with_surroundings(const Mask& mask) const override {
    Reach around = half_radius_;
    for (int& cells : around) cells = std::max(cells, 1);
    return raster_.dilated(mask, around);
  }

 private:
  const fem::Grid& grid_;
  Raster raster_;
  double rmin_;
  Reach half_radius_;
};

std::vector<int> forced_nodes(const fem::Model& model) {
  std::vector<int> nodes;
  for (const fem::LoadCase& load : model.load_cases) {
    for (const fem::NodalForce& force : load.forces) nodes.push_back(force.node);
  }
  return nodes;
}

class Inspection {
 public:
  Inspection(const Problem& problem, const Probes& probes, std::span<const double> density, const Processes& processes)
      : probes_(probes),
        processes_(processes),
        density_(density),
        anchored_(probes.at_nodes(forced_nodes(problem.model))),
        outlets_(probes.on_boundary()),
        body_(probes.stout(denser_than(0.5))),
        holes_(density.size()),
        scraps_(density.size()) {
    const Portion portion(problem.model.geometry, processes);
    for (std::size_t cell = 0; cell < density.size(); ++cell) {
      const Fill fill = problem.fill(portion.element(cell));
      if (fill == Fill::solid) anchored_[cell] = true;
      if (fill == Fill::empty) outlets_[cell] = true;
    }
  }

  /// The density above which the cells, made solid, have the design's volume. Bisection needs only sums from the other
  /// processes.
  [[nodiscard]] double equal_volume_level() const {
    const double solid = std::round(amount([&](std::size_t cell) { return density_[cell]; }));
    if (solid >= std::round(amount([](std::size_t /*cell*/) { return 1; }))) return 0.5;
    double low = visible;
    double high = 1 - visible;
    const double dense = amount([&](std::size_t cell) { return density_[cell] > high; });
    std::vector<std::pair<double, double>> grey;  // density and size
    for (std::size_t cell = 0; cell < density_.size(); ++cell) {
      if (density_[cell] > low && density_[cell] <= high) grey.emplace_back(density_[cell], probes_.size(cell));
    }
    const auto overfills = [&](double level) {
      double above = 0;
      for (const auto& [value, size] : grey) above += value > level ? size : 0;
      return dense + sum_over(processes_, above) > solid;
    };
    if (!overfills(low)) return low;
    while (std::nextafter(low, high) < high) {
      const double middle = std::midpoint(low, high);
      (overfills(middle) ? low : high) = middle;
    }
    return high;
  }

  void find_pinholes(double level, double smallest) {
    Mask empty = denser_than(level);
    empty.flip();
    mark(empty, outlets_, holes_, [&](double size) { return size < smallest; });
  }

  void find_loose_pieces(double level) {
    const Mask solid = denser_than(level);
    const double material = amount([&](std::size_t cell) -> bool { return solid[cell]; });
    for (const std::size_t cell : mark(solid, anchored_, scraps_, [&](double size) { return 4 * size <= material; }))
      body_[cell] = false;
  }

  void find_hairlines() {
    others_ = count_;
    const Mask skin = probes_.with_skin(body_);
    Mask thin = denser_than(visible);
    for (std::size_t cell = 0; cell < thin.size(); ++cell) thin[cell] = thin[cell] && !skin[cell];
    const double shortest = std::max(2.0, probes_.half_radius());
    mark(thin, anchored_, scraps_, [&](double size) { return size >= shortest; });
  }

  [[nodiscard]] Blemishes result() const {
    Blemishes found{.count = static_cast<int>(sum_over(processes_, count_)),
                    .hairlines = static_cast<int>(sum_over(processes_, count_ - others_))};
    if (found.count == 0) return found;
    // The filter draws a cell's density from the variables around it.
    const Mask holes = probes_.with_surroundings(holes_);
    const Mask scraps = probes_.with_surroundings(scraps_);
    for (std::size_t cell = 0; cell < holes.size(); ++cell) {
      if (holes[cell]) found.to_fill.push_back(cell);
      if (scraps[cell] && !body_[cell]) found.to_clear.push_back(cell);
    }
    return found;
  }

 private:
  [[nodiscard]] Mask denser_than(double level) const {
    Mask mask(density_.size());
    for (std::size_t cell = 0; cell < mask.size(); ++cell) mask[cell] = density_[cell] > level;
    return mask;
  }

  /// The size of the whole design, if each cell counts with this share.
  template <class Share>
  [[nodiscard]] double amount(const Share& share) const {
    double sum = 0;
    for (std::size_t cell = 0; cell < density_.size(); ++cell)
      sum += static_cast<double>(share(cell)) * probes_.size(cell);
    return sum_over(processes_, sum);
  }

  /// Marks each piece of `cells` whose size is `wrong` and which has no `excused` cell. Returns the cells of those.
  template <class Predicate>
  std::vector<std::size_t> mark(const Mask& cells, const Mask& excused, Mask& marks, const Predicate& wrong) {
    const Pieces pieces = probes_.pieces(cells);
    const std::vector<double> sizes = pieces.total([&](std::size_t cell) { return probes_.size(cell); });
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

  const Probes& probes_;
  const Processes& processes_;
  std::span<const double> density_;
  Mask anchored_;  // the cells that must stay
  Mask outlets_;   // those that make a hole more than a pinhole
  Mask body_;      // the members that are thick enough, and hang together
  Mask holes_;
  Mask scraps_;
  int count_ = 0;
  int others_ = 0;  // than hairlines
};

}  // namespace

Blemishes find_blemishes(const Problem& problem, double rmin, std::span<const double> density, double hole_factor,
                         const Processes& processes) {
  if (std::holds_alternative<fem::Truss>(problem.model.geometry) || void_carries_load(problem.model)) return {};
  const auto* const grid = std::get_if<fem::Grid>(&problem.model.geometry);
  const std::unique_ptr<Probes> probes =
      grid != nullptr ? std::make_unique<GridProbes>(*grid, rmin, processes) : make_mesh_probes(problem.model, rmin);
  Inspection inspection(problem, *probes, density, processes);
  for (const double level : {0.5, inspection.equal_volume_level()}) {
    inspection.find_pinholes(level, hole_factor * probes->radius_cubed());
    inspection.find_loose_pieces(level);
  }
  inspection.find_hairlines();
  return inspection.result();
}

}  // namespace topopt_deflate::topopt
