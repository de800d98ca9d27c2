// Iterations, time and memory of one 3D analysis from a cold start, on ever finer grids.
//
//   build/benchmarks/multigrid

#include <fmt/core.h>
#include <malloc.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <limits>
#include <vector>

#include "io/base/machine.hpp"
#include "topopt_deflate/fem/solver.hpp"

namespace topopt_deflate {
namespace {

/// A 2 x 1 x 1 box, clamped at one end and loaded along the far lower edge.
fem::Model cantilever(int side) {
  const double edge = 1.0 / side;
  const fem::Grid grid{.dimension = 3, .cells = {2 * side, side, side}, .spacing = {edge, edge, edge}};
  fem::Model model{.geometry = grid, .load_cases = {{}}};
  for (int j = 0; j <= side; ++j) {
    model.load_cases[0].forces.push_back({grid.node_at(2 * side, j, 0), {0, 0, -edge}});
    for (int k = 0; k <= side; ++k) {
      for (int axis = 0; axis < 3; ++axis) model.supports.push_back({grid.node_at(0, j, k), axis});
    }
  }
  return model;
}

/// Two trusses of round bars, joined along the loaded edge, in void of 1e-9. The shape is the same on every grid.
std::vector<double> truss_design(const fem::Model& model) {
  constexpr double radius = 0.09;
  using Bar = std::array<double, 4>;  // x and z of both ends
  const std::vector<Bar> bars{{0, 0.05, 2, 0.05},   {0, 0.95, 1.1, 0.85},   {1.1, 0.85, 2, 0.05},  {0, 0.05, 0.55, 0.5},
                              {0, 0.95, 0.55, 0.5}, {0.55, 0.5, 1.1, 0.85}, {0.55, 0.5, 1.1, 0.05}};
  std::vector<double> factors(model.element_count());
  for (std::size_t e = 0; e < factors.size(); ++e) {
    const fem::Point at = model.element_centre(e);
    double distance = std::hypot(at[0] - 1.95, at[2] - 0.05);
    for (const auto& [x0, z0, x1, z1] : bars) {
      const double along =
          ((at[0] - x0) * (x1 - x0) + (at[2] - z0) * (z1 - z0)) / std::pow(std::hypot(x1 - x0, z1 - z0), 2);
      const double t = std::clamp(along, 0.0, 1.0);
      distance = std::min(distance, std::hypot(at[0] - std::lerp(x0, x1, t), std::abs(at[1] - 0.5) - 0.27,
                                               at[2] - std::lerp(z0, z1, t)));
    }
    factors[e] = distance < radius ? 1 : 1e-9;
  }
  return factors;
}

double allocated_bytes() {
  const auto heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

void measure(const char* name, const fem::Model& model, const std::vector<double>& factors, int threads) {
  const double bytes_before = allocated_bytes();
  const auto solver = make_solver(model, {fem::SolverKind::multigrid, threads, 1e-6});
  double best = std::numeric_limits<double>::infinity();
  int iterations = 0;
  for (int round = 0; round < 5; ++round) {
    solver->restart();
    const auto started = std::chrono::steady_clock::now();
    iterations = solver->analyze(factors).iterations;
    best = std::min(best, std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count());
  }
  const auto cells = static_cast<double>(factors.size());
  const auto [x, y, z] = std::get<fem::Grid>(model.geometry).cells;
  fmt::print("{:>10} {:>11} {:>8} {:>11} {:>9.1f} {:>10.0f} {:>13.0f}\n", fmt::format("{}x{}x{}", x, y, z), name,
             threads, iterations, 1e3 * best, 1e9 * best / cells, (allocated_bytes() - bytes_before) / cells);
}

}  // namespace
}  // namespace topopt_deflate

int main() {
  using namespace topopt_deflate;
  fmt::print("{}; tolerance 1e-6, best of 5\n", io::processor_name());
  fmt::print("{:>10} {:>11} {:>8} {:>11} {:>9} {:>10} {:>13}\n", "cells", "design", "threads", "iterations", "ms",
             "ns a cell", "bytes a cell");
  for (const int side : {16, 24, 32, 48, 64}) {
    const fem::Model model = cantilever(side);
    measure("uniform", model, std::vector<double>(model.element_count(), 1), io::usable_cores());
    measure("solid-void", model, truss_design(model), io::usable_cores());
  }
}
