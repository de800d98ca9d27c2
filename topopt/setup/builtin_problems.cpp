#include <algorithm>
#include <stdexcept>
#include <utility>

#include "topopt_deflate/topopt/problem.hpp"

namespace topopt_deflate::topopt {
namespace {

fem::Grid unit_grid(const CellCounts& cells, fem::Plane plane) {
  const bool solid = cells[2] != 0;
  const fem::Grid grid{.dimension = solid ? 3 : 2, .cells = {cells[0], cells[1], solid ? cells[2] : 1}, .plane = plane};
  fem::Model{.geometry = grid, .load_cases = {{}}}.validate();
  return grid;
}

void hold_left_face(const fem::Grid& grid, int axes, fem::Model& model) {
  for (int k = 0; k < grid.node_counts()[2]; ++k) {
    for (int j = 0; j <= grid.cells[1]; ++j) {
      for (int axis = 0; axis < axes; ++axis) model.supports.push_back({grid.node_at(0, j, k), axis});
    }
  }
}

/// A vertical force at (i, j), as a uniform line load along z.
void add_line_load(const fem::Grid& grid, int i, int j, double force, fem::LoadCase& load) {
  for (int k = 0; k < grid.node_counts()[2]; ++k) {
    const double share = grid.dimension == 2 ? 1 : (k == 0 || k == grid.cells[2] ? 0.5 : 1.0) / grid.cells[2];
    load.forces.push_back({grid.node_at(i, j, k), {0, force * share, 0}});
  }
}

fem::Model clamped_with_tip_load(const fem::Grid& grid, double force) {
  fem::Model model{.geometry = grid, .load_cases = {{.name = "load"}}, .substances = {{.density = 1}}};
  hold_left_face(grid, grid.dimension, model);
  for (const int j : {grid.cells[1] / 2, (grid.cells[1] + 1) / 2}) {  // the same node where the count is even
    add_line_load(grid, grid.cells[0], j, force / 2, model.load_cases[0]);
  }
  return model;
}

std::vector<fem::Bar> sides_and_diagonals(const fem::Grid& grid) {
  std::vector<fem::Bar> bars;
  for (int j = 0; j <= grid.cells[1]; ++j) {
    for (int i = 0; i <= grid.cells[0]; ++i) {
      if (i < grid.cells[0]) bars.push_back({{grid.node_at(i, j), grid.node_at(i + 1, j)}});
      if (j < grid.cells[1]) bars.push_back({{grid.node_at(i, j), grid.node_at(i, j + 1)}});
      if (i == grid.cells[0] || j == grid.cells[1]) continue;
      bars.push_back({{grid.node_at(i, j), grid.node_at(i + 1, j + 1)}});
      bars.push_back({{grid.node_at(i + 1, j), grid.node_at(i, j + 1)}});
    }
  }
  return bars;
}

/// Ties in distance go to the lower node number.
std::vector<fem::Bar> eight_nearest(const fem::Grid& grid) {
  constexpr int reach = 4;  // holds the eight nearest even at the corner of a grid one cell high
  std::vector<fem::Bar> bars;
  for (int j = 0; j <= grid.cells[1]; ++j) {
    for (int i = 0; i <= grid.cells[0]; ++i) {
      std::vector<std::pair<int, int>> near;  // squared distance, node
      for (int b = std::max(0, j - reach); b <= std::min(grid.cells[1], j + reach); ++b) {
        for (int a = std::max(0, i - reach); a <= std::min(grid.cells[0], i + reach); ++a) {
          near.emplace_back((a - i) * (a - i) + (b - j) * (b - j), grid.node_at(a, b));
        }
      }
      std::sort(near.begin(), near.end());
      for (std::size_t k = 1; k <= 8 && k < near.size(); ++k) bars.push_back({{grid.node_at(i, j), near[k].second}});
    }
  }
  return bars;
}

}  // namespace

Problem mbb(const CellCounts& cells, fem::Plane plane) {
  const fem::Grid grid = unit_grid(cells, plane);
  fem::Model model{.geometry = grid, .load_cases = {{.name = "load"}}, .substances = {{.density = 1}}};
  hold_left_face(grid, 1, model);
  for (int k = 0; k < grid.node_counts()[2]; ++k) model.supports.push_back({grid.node_at(cells[0], 0, k), 1});
  if (grid.dimension == 3) {
    for (int node = 0; node < grid.node_at(0, 0, 1); ++node) model.supports.push_back({node, 2});
  }
  add_line_load(grid, 0, cells[1], -1, model.load_cases[0]);
  return {.model = std::move(model)};
}

Problem cantilever(const CellCounts& cells, fem::Plane plane) {
  return {.model = clamped_with_tip_load(unit_grid(cells, plane), -1)};
}

Problem cantilever_truss(int nelx, int nely, Ground ground) {
  const fem::Grid grid = unit_grid({nelx, nely, 0}, fem::Plane::stress);
  fem::Truss truss{.bars = ground == Ground::paper ? eight_nearest(grid) : sides_and_diagonals(grid)};
  for (std::size_t node = 0; node < grid.node_count(); ++node) truss.nodes.push_back(grid.node(node));
  fem::Model model = clamped_with_tip_load(grid, 100);
  model.geometry = std::move(truss);
  return {.model = std::move(model)};
}

}  // namespace topopt_deflate::topopt
