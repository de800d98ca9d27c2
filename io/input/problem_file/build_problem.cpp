// Puts a problem file's shapes on its grid, and refuses what could not be solved there.

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "io/base/errors.hpp"
#include "io/geometry/grid_part.hpp"
#include "io/input/model_checks.hpp"
#include "io/input/problem_file/cell_fit.hpp"
#include "io/input/problem_file/description.hpp"

namespace topopt_deflate::io {
namespace {

using topopt::Fill;

[[noreturn]] void refuse_at(const std::string& place, const std::string& cause) {
  throw InputError(place + ": " + cause);
}

fem::Grid make_grid(const Description& description, const Config& config) {
  fem::Grid grid{.dimension = description.dimension,
                 .origin = description.origin,
                 .material = description.material,
                 .plane = config.plane};
  for (int axis = 0; axis < 3; ++axis) {
    grid.cells[axis] = axis < grid.dimension ? config.cells[axis] : 1;
    grid.spacing[axis] = description.size[axis] / grid.cells[axis];
  }
  fem::Model{.geometry = grid, .load_cases = {{}}}.validate();
  return grid;
}

void warn_of_misfit(const Shape& shape, const std::string& place, const fem::Grid& grid, const Messages& messages) {
  const auto* const solid = std::get_if<std::shared_ptr<const Solid>>(&shape);
  if (solid == nullptr) return;
  if (const std::optional<std::string> misfit = describe_misfit(*solid, grid)) messages.warn(place + ": " + *misfit);
}

std::vector<Fill> fill_cells(const Description& description, const fem::Grid& grid, const Messages& messages) {
  if (description.outline) warn_of_misfit(*description.outline, description.outline_place, grid, messages);
  const Lattice centres = centre_lattice(grid);
  const std::vector<bool> in_part =
      description.outline ? points_in(*description.outline, centres) : std::vector<bool>(centres.size(), true);
  std::vector<Fill> fills(centres.size(), Fill::free);
  for (const Description::Region& region : description.regions) {
    warn_of_misfit(region.shape, region.place, grid, messages);
    const std::vector<bool> inside = points_in(region.shape, centres);
    bool used = false;
    for (std::size_t cell = 0; cell < fills.size(); ++cell) {
      if (inside[cell]) fills[cell] = region.fill;
      used = used || inside[cell];
    }
    if (!used)
      refuse_at(region.place,
                "the region holds the centre of no cell: it is outside the domain, or too small for this grid");
  }
  for (std::size_t cell = 0; cell < fills.size(); ++cell) {
    if (!in_part[cell]) fills[cell] = Fill::empty;
  }
  if (std::ranges::count(fills, Fill::free) == 0) refuse_at(description.domain_place, "no cell is left free to design");
  return fills;
}

std::vector<bool> material_of(const std::vector<Fill>& fills) {
  std::vector<bool> material(fills.size());
  std::transform(fills.begin(), fills.end(), material.begin(), [](Fill fill) { return fill != Fill::empty; });
  return material;
}

class Builder {
 public:
  Builder(const Description& description, const Config& config, const Messages& messages)
      : description_(description),
        grid_(make_grid(description, config)),
        nodes_(node_lattice(grid_)),
        problem_{.model = {.geometry = grid_, .substances = {description.substance}},
                 .regions = fill_cells(description, grid_, messages)},
        part_(grid_, material_of(problem_.regions)) {}

  topopt::Problem build() {
    for (const Description::Support& support : description_.supports) {
      for (const int node : select(support.selector)) {
        for (const int axis : support.axes) problem_.model.supports.push_back({node, axis});
      }
    }
    for (const Description::LoadCase& load_case : description_.load_cases) add_case(load_case);
    for (const auto& [piece, place] : loaded_pieces_) require_held(piece, place);
    return std::move(problem_);
  }

 private:
  [[nodiscard]] bool has_void_regions() const {
    return std::ranges::count(description_.regions, Fill::empty, &Description::Region::fill) > 0;
  }

  [[nodiscard]] std::string where_nothing_is() const {
    if (!description_.outline) return "in a void region";
    return std::string(has_void_regions() ? "in a void region or " : "") +
           "outside the part, as the cells show its STL";
  }

  [[nodiscard]] std::string what_cuts() const {
    if (!description_.outline) return "void regions";
    return std::string(has_void_regions() ? "void regions, " : "") + "gaps in the STL or cells too coarse for it";
  }

  [[nodiscard]] std::vector<int> select(const Selector& selector) const {
    if (const auto* const point = std::get_if<Point>(&selector.where)) return {nearest_node(*point, selector.place)};
    const std::vector<bool> inside = points_in(std::get<Shape>(selector.where), nodes_);
    std::vector<int> nodes;
    for (int node = 0; node < std::ssize(inside); ++node) {
      if (inside[node]) nodes.push_back(node);
    }
    if (nodes.empty()) {
      refuse_at(selector.place,
                fmt::format("it selects no node: it is outside the part, or between nodes, which are {} apart",
                            format_point(grid_.spacing, grid_.dimension)));
    }
    std::erase_if(nodes, [&](int node) { return !part_.touches(node); });
    if (nodes.empty()) refuse_at(selector.place, "it lies wholly " + where_nothing_is());
    return nodes;
  }

  [[nodiscard]] int nearest_node(const Point& point, const std::string& place) const {
    std::array<int, 3> at{};
    for (int axis = 0; axis < grid_.dimension; ++axis) {
      const double steps = (point[axis] - grid_.origin[axis]) / grid_.spacing[axis];
      if (steps < -0.1 || steps > grid_.cells[axis] + 0.1) {
        refuse_at(place, fmt::format("{} is outside the part, which spans {} to {}",
                                     format_point(point, grid_.dimension), format_point(grid_.origin, grid_.dimension),
                                     format_point(nodes_.point(nodes_.size() - 1), grid_.dimension)));
      }
      at[axis] = static_cast<int>(std::lround(steps));
    }
    // A point on a CAD surface can be a cell away from the cells that stand for it.
    const int reach = description_.outline ? 1 : 0;
    std::vector<int> near;
    for (int k = at[2] - reach; k <= at[2] + reach; ++k) {
      for (int j = at[1] - reach; j <= at[1] + reach; ++j) {
        for (int i = at[0] - reach; i <= at[0] + reach; ++i) {
          if (nodes_.holds({i, j, k}) && part_.touches(grid_.node_at(i, j, k))) near.push_back(grid_.node_at(i, j, k));
        }
      }
    }
    if (near.empty()) refuse_at(place, format_point(point, grid_.dimension) + " lies " + where_nothing_is());
    return std::ranges::min(near, {}, [&](int node) { return norm(nodes_.point(node) - point); });
  }

  void add_case(const Description::LoadCase& source) {
    fem::LoadCase& load_case = problem_.model.load_cases.emplace_back(fem::LoadCase{source.name});
    for (const Description::Load& load : source.loads) {
      const std::vector<int> nodes = select(load.selector);
      const std::vector<double> shares = part_.load_shares(nodes);
      for (std::size_t k = 0; k < nodes.size(); ++k) {
        load_case.forces.push_back({nodes[k], shares[k] * load.force});
        loaded_pieces_.try_emplace(part_.pieces_at(nodes[k]).front(), load.selector.place);
      }
    }
    if (!does_work(problem_.model, problem_.model.load_cases.size() - 1)) {
      refuse_at(source.loads[0].selector.place,
                fmt::format("the load case \"{}\" does no work: its forces are zero, cancel, or act on supports",
                            source.name));
    }
  }

  void require_held(int piece, const std::string& load_place) const {
    std::vector<fem::Support> supports = problem_.model.supports;
    std::erase_if(supports, [&](const fem::Support& support) {
      return std::ranges::count(part_.pieces_at(support.node), piece) == 0;
    });
    if (supports.empty())
      refuse_at(load_place, "the load is on a piece that " + what_cuts() + " cut off from all supports");
    if (const auto motion = find_rigid_motion(problem_.model, supports)) {
      const bool all = supports.size() == problem_.model.supports.size();
      refuse_at(all ? description_.supports[0].selector.place : load_place,
                fmt::format("the supports leave a rigid-body motion: {} can {}",
                            all ? "the part" : "this load's piece, which " + what_cuts() + " cut off from the rest,",
                            describe(*motion, grid_.dimension)));
    }
  }

  const Description& description_;
  fem::Grid grid_;
  Lattice nodes_;
  topopt::Problem problem_;
  GridPart part_;
  std::map<int, std::string> loaded_pieces_;  // with the place of a load on each
};

}  // namespace

topopt::Problem build_problem(const Description& description, const Config& config, const Messages& messages) {
  return Builder(description, config, messages).build();
}

}  // namespace topopt_deflate::io
