#include "topopt/analysis/half_solver.hpp"

#include <gtest/gtest.h>

#include "tests/support/numbers.hpp"
#include "topopt/space/half_model.hpp"

namespace topopt_deflate::topopt {
namespace {

/// Symmetric across y and z, with load cases of both parities, a spring and weight.
fem::Model symmetric_beam(const CellCounts& cells) {
  fem::Model model = cantilever(cells).model;
  const auto& grid = std::get<fem::Grid>(model.geometry);
  const int tip = grid.node_at(cells[0], cells[1] / 2, cells[2] / 2);
  model.load_cases = {
      {"down", {{tip, {0, -1, 0}}}},
      {"pinch", {{grid.node_at(3, 0, cells[2] / 2), {1, 2, 0}}, {grid.node_at(3, cells[1], cells[2] / 2), {1, -2, 0}}}},
      {.name = "weight", .body_loads = {{.uniform = {0.01, 0, 0}, .is_per_volume = true}}}};
  model.springs = {{{{tip, 1}}, 0.01}, {{{tip, 0}}, 0.2}};
  return model;
}

std::vector<double> symmetric_field(const fem::Grid& grid, unsigned seed) {
  std::vector<double> field = testing::random_vector(grid.element_count(), seed, 0.01, 1);
  const fem::Block cells{{}, grid.cells};
  for (std::size_t cell = 0; cell < field.size(); ++cell) {
    fem::Triple at = cells.position(cell);
    for (const int axis : {1, 2}) at[axis] = std::min(at[axis], grid.cells[axis] - 1 - at[axis]);
    field[cell] = field[cells.index(at)];
  }
  return field;
}

TEST(HalfSolver, AgreesWithCholmodOnTheWholeModel) {
  using testing::relative_error;
  for (const CellCounts& cells : {CellCounts{9, 6, 0}, {7, 4, 6}, {5, 2, 2}}) {
    const fem::Model model = symmetric_beam(cells);
    const auto& grid = std::get<fem::Grid>(model.geometry);
    EXPECT_TRUE(can_be_halved(model, 1) && (cells[2] == 0 || can_be_halved(model, 2)));
    const auto half = make_symmetric_solver(model, {model.geometry, lone_process()}, {true, true, cells[2] > 0}, {});
    const auto whole = make_solver(model, {fem::SolverKind::cholmod});
    const std::vector<double> lopsided = testing::random_vector(model.element_count(), 3, 0.01, 1);
    for (const std::vector<double>& factors : {symmetric_field(grid, 1), lopsided, symmetric_field(grid, 2)}) {
      half->weigh(factors);
      whole->weigh(factors);
      const fem::Response& found = half->analyze(factors);
      const fem::Response& expected = whole->analyze(factors);
      EXPECT_LT(relative_error(found.compliances, expected.compliances), 1e-9);
      EXPECT_LT(relative_error(found.strain_energies, expected.strain_energies), 1e-9);
      EXPECT_LT(relative_error(found.energies, expected.energies), 1e-5);
      EXPECT_LT(relative_error(found.body_works, expected.body_works), 1e-5);
      for (std::size_t c = 0; c < model.load_cases.size(); ++c)
        EXPECT_LT(relative_error(found.displacements[c], expected.displacements[c]), 1e-5);

      std::vector<std::vector<double>> columns{testing::random_vector(model.dof_count(), 4, -1, 1),
                                               model.load_vector(0)};
      std::vector<std::vector<double>> solutions = columns;
      half->solve(columns, 1e-10);
      whole->solve(solutions, 1e-10);
      for (std::size_t k = 0; k < columns.size(); ++k) EXPECT_LT(relative_error(columns[k], solutions[k]), 1e-7);
    }
  }
}

TEST(HalfSolver, HalvesAConductor) {
  fem::Model model = cantilever({7, 6, 0}).model;
  const fem::Grid grid = std::get<fem::Grid>(model.geometry);
  model.physics = fem::Physics::heat;
  model.supports = {{grid.node_at(0, 3), 0}};
  model.load_cases = {{"heat", {{grid.node_at(5, 1), {1}}, {grid.node_at(5, 5), {1}}, {grid.node_at(7, 3), {2}}}}};
  EXPECT_TRUE(can_be_halved(model, 1));
  const std::vector<double> factors = symmetric_field(grid, 1);
  const auto half = make_symmetric_solver(model, {model.geometry, lone_process()}, {false, true, false}, {});
  const auto whole = make_solver(model, {fem::SolverKind::cholmod});
  EXPECT_LT(testing::relative_error(half->analyze(factors).displacements[0], whole->analyze(factors).displacements[0]),
            1e-9);
}

TEST(HalfSolver, IsNotUsedWhereItWouldNotBeExact) {
  fem::Model model = symmetric_beam({8, 6, 0});
  EXPECT_FALSE(can_be_halved(model, 0)) << "the supports are at one end";
  model.load_cases[0].forces[0].force[0] = 1;
  EXPECT_FALSE(can_be_halved(model, 1)) << "the load is neither even nor odd";
  EXPECT_FALSE(can_be_halved(cantilever({8, 4, 3}).model, 2)) << "the plane cuts through cells";
}

}  // namespace
}  // namespace topopt_deflate::topopt
