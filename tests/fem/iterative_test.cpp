// The multigrid solvers for solid meshes and for 2D grids, and the products that they rest on.

#include <gmock/gmock.h>
#include <sys/resource.h>

#include <algorithm>
#include <cmath>

#include "fem/loads/restraints.hpp"
#include "fem/machine/usable_memory.hpp"
#include "fem/products/mesh_product.hpp"
#include "fem/solvers/memory.hpp"
#include "tests/support/attachments.hpp"
#include "tests/support/block_mesh.hpp"
#include "tests/support/numbers.hpp"
#include "tests/support/vector_paths.hpp"
#include "topopt_deflate/fem/solver.hpp"

namespace topopt_deflate::fem {
namespace {

using testing::ElementKind;
using testing::random_vector;
using testing::relative_error;

constexpr ElementKind linear_tetrahedra{ElementShape::tetrahedron};
constexpr ElementKind quadratic_tetrahedra{ElementShape::tetrahedron, true};

Model solid_block(const ElementKind& kind, const std::array<int, 3>& cells, double distortion = 0.15) {
  return testing::clamped_block(testing::block_mesh(kind, cells, distortion));
}

Model clamped_plate(int columns, int rows) {
  const Grid grid{.cells = {columns, rows, 1}};
  Model model{.geometry = grid, .load_cases = {{"tip", {{grid.node_at(columns, 0), {0.3, -1, 0}}}}}};
  for (int dof = 0; dof < 2 * (rows + 1); ++dof) model.supports.push_back({grid.node_at(0, dof / 2), dof % 2});
  return model;
}

/// A frame with diagonals in void, and loose islands between them. The loaded end is solid.
std::vector<double> framework(const Model& model, double emin = 1e-9) {
  const Point size = bounding_box(model).high;
  std::vector<double> factors;
  for (std::size_t e = 0; e < model.element_count(); ++e) {
    const double x = model.element_centre(e)[0] / size[0];
    const double y = model.element_centre(e)[1] / size[1];
    const double zigzag = 2 * std::abs(2 * x - std::floor(2 * x) - 0.5);
    const bool is_island = std::hypot(3 * (x - 0.25), y - 0.7) < 0.08;
    factors.push_back(std::abs(y - 0.5) > 0.38 || std::abs(y - zigzag) < 0.17 || x > 0.9 || is_island ? 1 : emin);
  }
  return factors;
}

/// Returns the iterations for each load case.
int expect_agreement(const Model& model, const std::vector<double>& factors) {
  const Response expected = make_solver(model, {SolverKind::cholmod})->analyze(factors);
  const Response actual = make_solver(model, {SolverKind::multigrid})->analyze(factors);
  EXPECT_FALSE(actual.fell_back);
  for (std::size_t c = 0; c < expected.compliances.size(); ++c)
    EXPECT_NEAR(actual.compliances[c] / expected.compliances[c], 1, 1e-7) << model.load_cases[c].name;
  const auto stored = [&](std::vector<double> energies) {
    std::ranges::transform(energies, factors, energies.begin(), std::multiplies());
    return energies;
  };
  EXPECT_LT(relative_error(stored(actual.energies), stored(expected.energies)), 1e-4);
  return actual.iterations / static_cast<int>(model.load_cases.size());
}

TEST(MeshProducts, EqualThoseOfTheElementMatrices) {
  for (const ElementKind& kind : testing::all_element_kinds()) {
    const Model model = solid_block(kind, {3, 3, 2});
    const std::vector<double> factors = random_vector(model.element_count(), 1);
    const std::vector<double> u = random_vector(model.dof_count(), 2);
    std::vector<double> forces(u.size());
    std::vector<double> energies(factors.size());
    for (std::size_t e = 0; e < factors.size(); ++e) {
      const std::vector<int> dofs = element_dofs(model, e);
      const std::vector<double> stiffness = model.element_stiffness(e);
      for (std::size_t k = 0; k < stiffness.size(); ++k) {
        forces[dofs[k / dofs.size()]] += factors[e] * stiffness[k] * u[dofs[k % dofs.size()]];
        energies[e] += u[dofs[k / dofs.size()]] * stiffness[k] * u[dofs[k % dofs.size()]];
      }
    }
    testing::for_each_vector_path([&] {
      MeshProduct product(model, 2);
      std::vector<double> found(u.size());
      product.multiply(factors, u, found);
      EXPECT_LT(relative_error(found, forces), 1e-12);
      found.assign(factors.size(), 0);
      product.add_energies(u, found);
      EXPECT_LT(relative_error(found, energies), 1e-12);
    });
  }
}

TEST(MeshMultigrid, MatchesCholmodOnEverySolidElement) {
  for (const ElementKind& kind : testing::all_element_kinds()) {
    const Model model = solid_block(kind, {12, 4, 3});
    if (model.dimension() == 2) {
      EXPECT_THROW(choose_solver(model, SolverKind::multigrid), std::invalid_argument);
      continue;
    }
    SCOPED_TRACE(::testing::PrintToString(kind));
    EXPECT_LT(expect_agreement(model, random_vector(model.element_count(), 3, 0.05, 1)), 150);
  }
}

TEST(MeshMultigrid, ConvergesAtFullContrastInAnyUnits) {
  for (const auto& [kind, cells] :
       {std::pair(linear_tetrahedra, std::array{48, 16, 5}), {quadratic_tetrahedra, {24, 10, 2}}}) {
    Model model = solid_block(kind, cells);
    const std::vector<double> factors = framework(model);
    const int iterations = expect_agreement(model, factors);
    EXPECT_LT(iterations, 90);
    Mesh& mesh = std::get<Mesh>(model.geometry);
    mesh.sections[0].material.young = 2e11;
    for (Point& node : mesh.nodes) node = {1e-4 * node[0] + 3, 1e-4 * node[1], 1e-4 * node[2]};
    EXPECT_LT(expect_agreement(model, factors), iterations + 10);
  }
}

TEST(MeshMultigrid, ConvergesOnSliversAndCurvedEdges) {
  Model model = solid_block(quadratic_tetrahedra, {20, 4, 3}, 0);
  Mesh& mesh = std::get<Mesh>(model.geometry);
  for (Point& node : mesh.nodes) {
    const double x = node[0] < 8 ? node[0] : node[0] < 9 ? 8 + 0.02 * (node[0] - 8) : node[0] - 0.98;
    node = {(6 - node[1]) * std::sin(x / 6), 6 - (6 - node[1]) * std::cos(x / 6), node[2]};
  }
  EXPECT_LT(expect_agreement(model, random_vector(model.element_count(), 4, 0.05, 1)), 250);
}

TEST(MeshMultigrid, TakesTiesRigidFacesAndLongCouplings) {
  for (const ElementKind& kind : {linear_tetrahedra, quadratic_tetrahedra}) {
    Model model = testing::with_ties(testing::with_real_loads(solid_block(kind, {10, 5, 4}), 5));
    Combination mean;
    int leader = -1;
    for (int node = 0; node < static_cast<int>(model.node_count()); ++node) {
      const Point at = model.node(node);
      if (at[0] > 0 && at[0] < 9 && (at[1] == 0 || at[2] == 0)) mean.push_back({node, 2, 0.01});
      if (at[0] < 3 || at[0] > 7 || at[1] != 5) continue;
      if (leader < 0) leader = node;
      for (int axis = 0; axis < 3 && node != leader; ++axis)
        model.constraints.push_back({{node, axis, 1}, {leader, axis, -1}});
    }
    model.constraints.push_back(mean);
    for (NodalTerm& term : mean) term.axis = 1;
    model.springs.push_back({mean, 50});
    EXPECT_LT(expect_agreement(model, random_vector(model.element_count(), 6, 0.05, 1)), 90);
  }
}

TEST(PlanarMultigrid, MatchesCholmodOnAnyCellCounts) {
  for (const auto& [columns, rows] :
       {std::pair(1, 1), {2, 1}, {67, 1}, {3, 40}, {33, 17}, {64, 32}, {95, 47}, {127, 15}}) {
    SCOPED_TRACE(std::to_string(columns) + "x" + std::to_string(rows));
    const Model model = clamped_plate(columns, rows);
    testing::for_each_vector_path(
        [&] { EXPECT_LT(expect_agreement(model, random_vector(model.element_count(), 7, 0.05, 1)), 60); });
  }
}

TEST(PlanarMultigrid, ConvergesAtFullContrastWithRealLoadsInAnyUnits) {
  Model model = clamped_plate(181, 63);
  const std::vector<double> factors = framework(model);
  EXPECT_LT(expect_agreement(model, factors), 60);
  EXPECT_LT(expect_agreement(testing::with_real_loads(model, 8), framework(model, 1e-3)), 60);
  Grid& grid = std::get<Grid>(model.geometry);
  grid.material.young = 2e11;
  grid.spacing = {1e-4, 1.3e-4, 5e-3};
  model.supports = {{grid.node_at(3, 1), 0}, {grid.node_at(3, 1), 1}, {grid.node_at(101, 61), 1}};
  EXPECT_LT(expect_agreement(model, factors), 60);
}

std::vector<Model> one_for_each_method() {
  return {solid_block(linear_tetrahedra, {24, 8, 4}), solid_block(quadratic_tetrahedra, {16, 8, 1}),
          clamped_plate(97, 41)};
}

TEST(IterativeSolvers, GiveTheSameBitsOnAnyThreadsAndAfterARestart) {
  for (const Model& model : one_for_each_method()) {
    const std::vector<double> factors = framework(model);
    const Response expected = make_solver(model, {SolverKind::multigrid, 1})->analyze(factors);
    const auto solver = make_solver(model, {SolverKind::multigrid, 3});
    solver->analyze(framework(model, 2e-9));
    EXPECT_LT(solver->analyze(factors).iterations, expected.iterations) << "it starts from the last solution";
    solver->restart();
    EXPECT_EQ(solver->analyze(factors).displacements, expected.displacements);
  }
}

TEST(IterativeSolvers, SolveFurtherRightHandSidesEvenWhereTheyStall) {
  for (const Model& model : one_for_each_method()) {
    const std::vector<double> factors = random_vector(model.element_count(), 9, 0.05, 1);
    const auto solution = [&](const SolverOptions& options) {
      std::vector<std::vector<double>> columns{random_vector(model.dof_count(), 10),
                                               random_vector(model.dof_count(), 11)};
      const auto solver = make_solver(model, options);
      solver->update(factors);
      solver->solve(columns, 1e-9);
      return columns[1];
    };
    const std::vector<double> expected = solution({SolverKind::cholmod});
    EXPECT_LT(relative_error(solution({SolverKind::multigrid}), expected), 1e-7);
    EXPECT_LT(relative_error(solution({.kind = SolverKind::multigrid, .max_iterations = 2}), expected), 1e-7);
  }
}

TEST(IterativeSolvers, FallBackWhereTheyStallAndSaySo) {
  for (const Model& plain : one_for_each_method()) {
    for (const Model& model : {plain, testing::with_real_loads(plain, 12)}) {
      const std::vector<double> factors = framework(model, 1e-3);
      const Response expected = make_solver(model, {SolverKind::cholmod})->analyze(factors);
      const auto solver = make_solver(model, {.kind = SolverKind::multigrid, .max_iterations = 2});
      for (int again = 0; again < 3; ++again) {
        const Response& actual = solver->analyze(factors);
        EXPECT_TRUE(actual.fell_back);
        EXPECT_LT(relative_error(actual.compliances, expected.compliances), 1e-8);
      }
    }
  }
}

/// Makes the solver while a limit on the address space leaves about this many bytes.
std::unique_ptr<Solver> made_with_room(double bytes, const Model& model, const SolverOptions& options) {
  rlimit original{};
  getrlimit(RLIMIT_AS, &original);
  rlimit limit{std::min(original.rlim_max, rlim_t{1} << 50), original.rlim_max};
  setrlimit(RLIMIT_AS, &limit);
  limit.rlim_cur -= static_cast<rlim_t>(spare_address_space() - bytes);
  setrlimit(RLIMIT_AS, &limit);
  std::unique_ptr<Solver> solver = make_solver(model, options);
  setrlimit(RLIMIT_AS, &original);
  return solver;
}

TEST(IterativeSolvers, FallBackOnlyWhereTheProcessHasRoomForAFactor) {
  const Model model = clamped_plate(200, 150);
  const std::vector<double> factors = framework(model, 1e-3);
  const double factor_bytes = estimate_solver_bytes(model, SolverKind::frontal);
  const SolverOptions stalling{.kind = SolverKind::multigrid, .max_iterations = 2};
  EXPECT_TRUE(made_with_room(5 * factor_bytes, model, stalling)->analyze(factors).fell_back);
  EXPECT_THROW(made_with_room(1.8 * factor_bytes, model, stalling)->analyze(factors), SolverError);
}

TEST(IterativeSolvers, RefuseAPartThatCanMoveFreely) {
  for (Model model : one_for_each_method()) {
    model.supports.resize(model.dimension());
    const std::vector<double> solid(model.element_count(), 1);
    EXPECT_THROW(make_solver(model, {SolverKind::multigrid})->analyze(solid), SolverError);
  }
}

TEST(IterativeSolvers, AreChosenForLargeModelsOnly) {
  const auto chosen = [](const Model& model) { return choose_solver(model, SolverKind::automatic); };
  EXPECT_EQ(chosen(solid_block(quadratic_tetrahedra, {4, 2, 2})), SolverKind::cholmod);
  EXPECT_EQ(chosen(testing::with_ties(solid_block(quadratic_tetrahedra, {16, 6, 6}))), SolverKind::multigrid);
  EXPECT_EQ(chosen(clamped_plate(120, 40)), SolverKind::frontal);
  EXPECT_EQ(chosen(clamped_plate(20000, 20)), SolverKind::frontal);
  EXPECT_EQ(chosen(clamped_plate(1200, 400)), SolverKind::multigrid);
}

}  // namespace
}  // namespace topopt_deflate::fem
