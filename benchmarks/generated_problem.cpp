#include "benchmarks/generated_problem.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <random>
#include <sstream>

namespace topopt_deflate::benchmarks {
namespace {

using topopt::Fill;

/// The standard library's distributions differ between its makers, but its engines do not.
class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(engine_()), -32);
  }
  int whole(int low, int high) { return static_cast<int>(between(low, high + 1)); }

  template <class Choices>
  auto one_of(const Choices& choices) {
    return choices[whole(0, static_cast<int>(choices.size()) - 1)];
  }

 private:
  std::mt19937 engine_;
};

enum class Kind { plate, block, mesh, truss };
enum class Shape { plain, window, ell, deck };
enum class Bearing { clamped, spanning, overhanging };

struct Units {
  const char* name;
  double cell;
  double young;
  double force;
};

constexpr std::array<Units, 3> unit_systems{{{"unit", 1, 1, 1}, {"mm", 2.5, 70e3, 800}, {"SI", 0.004, 2.1e11, 3e4}}};
constexpr std::array<const char*, 4> kind_names{"2D", "3D", "mesh", "truss"};
constexpr std::array<const char*, 4> shape_names{"plain", "window", "ell", "deck"};
constexpr std::array<const char*, 3> bearing_names{"clamped", "spanning", "overhanging"};

/// The width of the leg of an L, and the height of its arm, as shares of the whole.
constexpr double limb = 0.45;

Kind kind_of(unsigned seed) {
  const unsigned digit = seed % 10;
  return digit == 3 || digit == 7 ? Kind::block : digit == 5 ? Kind::mesh : digit == 9 ? Kind::truss : Kind::plate;
}

fem::Grid draw_grid(Dice& dice, Kind kind, Shape shape, const Units& units, double fineness) {
  const bool solid = kind == Kind::block;
  const double height = fineness * (solid                 ? dice.between(12, 17)
                                    : kind == Kind::truss ? dice.between(6, 12)
                                                          : dice.between(28, 60));
  const double slenderness = dice.between(1, shape == Shape::ell ? 1.6 : solid ? 2.2 : 4);
  const double depth = fineness * dice.between(6, 10);
  return {
      .dimension = solid ? 3 : 2,
      .cells = {static_cast<int>(slenderness * height), static_cast<int>(height), solid ? static_cast<int>(depth) : 1},
      .spacing = {units.cell, units.cell, units.cell},
      .material = {units.young, 0.3}};
}

std::vector<Fill> draw_regions(Dice& dice, const fem::Grid& grid, Shape shape) {
  const double nx = grid.cells[0];
  const double ny = grid.cells[1];
  const double centre = dice.between(0.35, 0.6) * nx;
  const double radius = dice.between(0.15, 0.25) * ny;
  std::vector<Fill> regions(grid.element_count(), Fill::free);
  for (int cell = 0; cell < std::ssize(regions); ++cell) {
    const int row = cell / grid.cells[0] % grid.cells[1];
    const double x = cell % grid.cells[0] + 0.5;
    const double y = row + 0.5;
    if (shape == Shape::window && std::hypot(x - centre, y - ny / 2) < radius) regions[cell] = Fill::empty;
    if (shape == Shape::ell && x > limb * nx && y > limb * ny) regions[cell] = Fill::empty;
    if (shape == Shape::deck && y > ny - 1) regions[cell] = Fill::solid;
  }
  return regions;
}

/// The nodes in these columns and rows, through the whole depth.
std::vector<int> nodes_in(const fem::Grid& grid, std::array<int, 2> columns, std::array<int, 2> rows) {
  std::vector<int> nodes;
  for (int k = 0; k < grid.node_counts()[2]; ++k) {
    for (int j = rows[0]; j <= rows[1]; ++j) {
      for (int i = columns[0]; i <= columns[1]; ++i) nodes.push_back(grid.node_at(i, j, k));
    }
  }
  return nodes;
}

std::vector<fem::Support> make_supports(const fem::Grid& grid, Shape shape, Bearing bearing) {
  const auto [nx, ny, nz] = grid.cells;
  std::vector<fem::Support> supports;
  const auto hold = [&](const std::vector<int>& nodes, bool rolls) {
    for (const int node : nodes) {
      for (int axis = rolls ? 1 : 0; axis < grid.dimension; ++axis) supports.push_back({node, axis});
    }
  };
  if (shape == Shape::ell) {
    hold(nodes_in(grid, {0, static_cast<int>(limb * nx)}, {ny, ny}), false);
  } else if (bearing == Bearing::clamped) {
    hold(nodes_in(grid, {0, 0}, {0, ny}), false);
  } else {
    const int roller = bearing == Bearing::spanning ? nx : 2 * nx / 3;
    hold(nodes_in(grid, {0, 1}, {0, 0}), false);
    hold(nodes_in(grid, {roller - 1, roller}, {0, 0}), true);
  }
  return supports;
}

/// The first case is the main load. The others act elsewhere, and may be five times as light.
fem::LoadCase draw_load(Dice& dice, const fem::Grid& grid, Shape shape, Bearing bearing, int index, double force) {
  const auto [nx, ny, nz] = grid.cells;
  const int top = shape == Shape::ell ? static_cast<int>(limb * ny) - 1 : ny;
  const int column = dice.whole(nx / 5, nx - nx / 5 - 1);
  const int row = dice.whole(0, top - 1);
  const int edge = shape == Shape::ell || dice.whole(0, 1) == 0 ? 0 : ny;
  const bool at_tip = index == 0 && bearing != Bearing::spanning;
  const std::vector<int> nodes = index == 0 && shape == Shape::deck ? nodes_in(grid, {0, nx}, {ny, ny})
                                 : at_tip                           ? nodes_in(grid, {nx, nx}, {row, row + 1})
                                          : nodes_in(grid, {column, column + 1}, {edge, edge});
  const double share = force * (index == 0 ? 1 : dice.between(0.2, 1)) / static_cast<double>(nodes.size());
  const double angle = dice.between(-0.2, 0.2) * std::numbers::pi;
  fem::LoadCase load{.name = std::to_string(index)};
  for (const int node : nodes) load.forces.push_back({node, {share * std::sin(angle), -share * std::cos(angle), 0}});
  return load;
}

/// Cuts each cell into two triangles along either diagonal, and shakes the inner nodes.
fem::Mesh triangulate(Dice& dice, const fem::Grid& grid) {
  fem::Mesh mesh{.dimension = 2, .sections = {{grid.material, grid.plane, grid.spacing[2]}}};
  for (std::size_t node = 0; node < grid.node_count(); ++node) mesh.nodes.push_back(grid.node(node));
  for (const int node : nodes_in(grid, {1, grid.cells[0] - 1}, {1, grid.cells[1] - 1})) {
    for (int axis = 0; axis < 2; ++axis) mesh.nodes[node][axis] += dice.between(-0.2, 0.2) * grid.spacing[axis];
  }
  for (int j = 0; j < grid.cells[1]; ++j) {
    for (int i = 0; i < grid.cells[0]; ++i) {
      std::array around{grid.node_at(i, j), grid.node_at(i + 1, j), grid.node_at(i + 1, j + 1), grid.node_at(i, j + 1)};
      std::ranges::rotate(around, around.begin() + dice.whole(0, 1));
      mesh.elements.push_back({fem::ElementShape::triangle, {around[0], around[1], around[2]}});
      mesh.elements.push_back({fem::ElementShape::triangle, {around[0], around[2], around[3]}});
    }
  }
  return mesh;
}

/// Joins each node to its eight neighbours.
fem::Truss ground_structure(const fem::Grid& grid) {
  fem::Truss truss;
  for (std::size_t node = 0; node < grid.node_count(); ++node) truss.nodes.push_back(grid.node(node));
  const double area = grid.spacing[0] * grid.spacing[2];
  for (int j = 0; j <= grid.cells[1]; ++j) {
    for (int i = 0; i <= grid.cells[0]; ++i) {
      for (const auto& [di, dj] : {std::pair{1, 0}, {0, 1}, {1, 1}, {-1, 1}}) {
        if (i + di >= 0 && i + di <= grid.cells[0] && j + dj <= grid.cells[1])
          truss.bars.push_back({{grid.node_at(i, j), grid.node_at(i + di, j + dj)}, grid.material.young, area});
      }
    }
  }
  return truss;
}

}  // namespace

GeneratedProblem generate_problem(unsigned seed, double fineness) {
  Dice dice(seed);
  const Kind kind = kind_of(seed);
  const bool gridded = kind == Kind::plate || kind == Kind::block;
  const Shape shape = gridded
                          ? dice.one_of(std::array{Shape::plain, Shape::plain, Shape::window, Shape::ell, Shape::deck})
                          : Shape::plain;
  const Bearing bearing = shape == Shape::ell ? Bearing::clamped : static_cast<Bearing>(dice.whole(0, 2));
  const Units units = dice.one_of(unit_systems);
  const fem::Grid grid = draw_grid(dice, kind, shape, units, fineness);

  topopt::Problem problem{.model = {grid, make_supports(grid, shape, bearing)}};
  const int cases = dice.one_of(std::array{1, 1, 2, 3});
  for (int index = 0; index < cases; ++index)
    problem.model.load_cases.push_back(draw_load(dice, grid, shape, bearing, index, units.force));
  if (shape != Shape::plain) problem.regions = draw_regions(dice, grid, shape);
  if (kind == Kind::mesh) problem.model.geometry = triangulate(dice, grid);
  if (kind == Kind::truss) problem.model.geometry = ground_structure(grid);

  // Evenly spread in the logarithm, since little material is the usual case.
  const double free_share = 0.08 * std::pow(0.9 / 0.08, dice.between(0, 1));
  const double solid = solid_fraction(problem);
  const double volfrac = std::round(100 * (solid + (1 - solid) * free_share)) / 100;

  std::ostringstream text;
  text << kind_names[static_cast<int>(kind)] << ' ' << grid.cells[0] << 'x' << grid.cells[1];
  if (grid.dimension == 3) text << 'x' << grid.cells[2];
  text << ' ' << shape_names[static_cast<int>(shape)] << ' ' << bearing_names[static_cast<int>(bearing)] << ' '
       << units.name << " x" << cases;
  return {text.str(), std::move(problem), volfrac};
}

}  // namespace topopt_deflate::benchmarks
