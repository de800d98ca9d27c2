#include "fem/solvers/memory.hpp"

#include <algorithm>
#include <cmath>

#include "fem/solvers/choice.hpp"

namespace topopt_deflate::fem {
namespace {

/// The factor is about that of a grid with as many nodes in the same box.
double direct_bytes(const Mesh& mesh, std::size_t load_cases) {
  constexpr double bytes_for_an_entry = 20;  // to assemble it, with its place
  double entries = 0;
  for (const Element& element : mesh.elements) {
    const auto size = static_cast<double>(element.nodes.size() * mesh.dimension);
    entries += size * (size + 1) / 2;
  }
  const auto [low, high] = bounding_box(mesh.nodes);
  double box = 1;
  for (int axis = 0; axis < mesh.dimension; ++axis) box *= high[axis] - low[axis];
  const double spacing = std::pow(box / static_cast<double>(mesh.nodes.size()), 1.0 / mesh.dimension);
  std::array<double, 3> cells{};
  for (int axis = 0; axis < mesh.dimension; ++axis) cells[axis] = std::max(1.0, (high[axis] - low[axis]) / spacing - 1);
  return bytes_for_an_entry * entries + estimate_solver_bytes(cells, load_cases, SolverKind::cholmod);
}

double multigrid_bytes(const Mesh& mesh, std::size_t load_cases) {
  double bytes = 2e7 + static_cast<double>(mesh.nodes.size()) * (500 + 96 * static_cast<double>(load_cases));
  for (const Element& element : mesh.elements) {
    const auto corners = static_cast<double>(element.corners().size());
    const auto nodes = static_cast<double>(element.nodes.size());
    bytes += 110 * corners * corners + 12 * nodes * nodes;
  }
  return bytes;
}

}  // namespace

double estimate_solver_bytes(const std::array<double, 3>& cells, std::size_t load_cases, SolverKind kind) {
  const auto cases = static_cast<double>(load_cases);
  const double nodes = (cells[0] + 1) * (cells[1] + 1) * (cells[2] + 1);
  if (cells[2] > 0) {
    if (kind != SolverKind::cholmod) return 2e6 + nodes * (350 + 52 * cases);
    // In 3D the fill for each node grows with the side of the smallest cross-section.
    const double section = nodes / (*std::max_element(cells.begin(), cells.end()) + 1);
    return nodes * (4000 + 1000 * std::sqrt(section) + 96 * cases);
  }
  if (kind == SolverKind::multigrid || (kind == SolverKind::automatic && favours_multigrid(cells)))
    return 3e7 + nodes * (260 + 80 * cases);
  // Nested dissection fills in a multiple of n log2(side) entries in 2D, with `side` the shorter one.
  const double levels = std::log2(std::min(cells[0], cells[1]) + 1);
  return nodes * (kind == SolverKind::cholmod ? 1100 + 250 * levels + 64 * cases : 200 + 220 * levels + 96 * cases);
}

double estimate_solver_bytes(const Model& model, SolverKind kind) {
  const std::size_t cases = model.load_cases.size();
  if (kind == SolverKind::automatic) kind = choose_solver(model, kind);
  if (const auto* const grid = std::get_if<Grid>(&model.geometry))
    return estimate_solver_bytes(cells_of(*grid), cases, kind);
  const double share_of_unknowns = 1.0 * model.unknowns_per_node() / model.dimension();
  if (const auto* const mesh = std::get_if<Mesh>(&model.geometry))
    return share_of_unknowns * share_of_unknowns *
           (kind == SolverKind::multigrid ? multigrid_bytes : direct_bytes)(*mesh, cases);
  // A truss's factor is about that of a square or a cube of as many nodes.
  const double side = std::pow(static_cast<double>(model.node_count()), 1.0 / model.dimension());
  return estimate_solver_bytes({side, side, model.dimension() == 3 ? side : 0}, cases, SolverKind::cholmod);
}

}  // namespace topopt_deflate::fem
