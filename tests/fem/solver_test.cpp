#include "topopt_deflate/fem/solver.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "tests/support/block_mesh.hpp"
#include "tests/support/numbers.hpp"
#include "tests/support/vector_paths.hpp"
#include "topopt_deflate/topopt/problem.hpp"

namespace topopt_deflate::fem {
namespace {

using testing::random_vector;
using testing::relative_error;

/// Adds supports and load cases at random nodes, so that they also fall inside tiles and on their rims.
Model scatter(Model model, int cases, unsigned seed) {
  std::mt19937 generator(seed);
  const auto any_node = [&] { return static_cast<int>(generator() % model.node_count()); };
  for (std::size_t k = 0; k < model.node_count() / 30; ++k)
    model.supports.push_back({any_node(), static_cast<int>(k % 2)});
  for (int c = 1; c < cases; ++c) {
    LoadCase& load = model.load_cases.emplace_back();
    for (int k = 0; k < 12; ++k) load.forces.push_back({any_node(), {1.0 + k, 0.5 - c, 0}});
  }
  return model;
}

void expect_matches_cholmod(const Model& model, const std::vector<double>& factors, double tolerance) {
  const Response expected = make_solver(model, {SolverKind::cholmod})->analyze(factors);
  testing::for_each_vector_path([&] {
    const auto solver = make_solver(model, {SolverKind::frontal});
    solver->analyze(random_vector(factors.size(), 99, 0.1, 1));  // must leave nothing behind
    const Response& actual = solver->analyze(factors);
    EXPECT_LT(relative_error(actual.compliances, expected.compliances), tolerance);
    EXPECT_LT(relative_error(actual.energies, expected.energies), tolerance);
    for (std::size_t c = 0; c < model.load_cases.size(); ++c) {
      EXPECT_LT(relative_error(actual.displacements[c], expected.displacements[c]), tolerance);
    }
  });
}

TEST(FrontalSolver, MatchesCholmodOnGridsOfAnyShape) {
  std::vector<topopt::CellCounts> shapes{{1, 1}, {2, 1},  {1, 9},   {67, 1},  {97, 2}, {3, 41},
                                         {8, 8}, {16, 8}, {61, 23}, {131, 83}};  // the last has fronts that are packed
  std::mt19937 generator(1);
  for (int k = 0; k < 25; ++k)
    shapes.push_back({1 + static_cast<int>(generator() % 45), 1 + static_cast<int>(generator() % 30)});
  for (unsigned seed = 0; seed < shapes.size(); ++seed) {
    SCOPED_TRACE(::testing::PrintToString(shapes[seed]));
    Model model = scatter(topopt::cantilever(shapes[seed]).model, 1 + static_cast<int>(seed % 5), seed);
    std::get<Grid>(model.geometry).spacing = {1.3, 0.8, 2};
    expect_matches_cholmod(model, random_vector(model.element_count(), seed, 0.01, 1), 1e-7);
  }
}

TEST(FrontalSolver, MatchesCholmodAtFullContrast) {
  const Model model = topopt::mbb({50, 21}).model;
  std::vector<double> factors(model.element_count());
  for (std::size_t e = 0; e < factors.size(); ++e) factors[e] = e % 50 % 7 == 0 || e / 50 % 5 == 0 ? 1 : 1e-9;
  expect_matches_cholmod(model, factors, 1e-7);
}

TEST(FrontalSolver, MatchesCholmodOnTrusses) {
  for (const auto ground : {topopt::Ground::cells, topopt::Ground::paper}) {
    for (const auto& [nelx, nely] : {std::pair{1, 1}, {9, 1}, {21, 7}, {13, 16}}) {
      const Model model = scatter(topopt::cantilever_truss(nelx, nely, ground).model, 3, 4);
      expect_matches_cholmod(model, random_vector(model.element_count(), 5, 0.01, 1), 1e-8);
    }
  }
}

TEST(Solvers, AreBitIdenticalOnAnyNumberOfThreads) {
  for (const Model& model : {scatter(topopt::mbb({83, 47}).model, 2, 1), topopt::mbb({9, 3}).model,
                             topopt::cantilever_truss(30, 14).model}) {
    const std::vector<double> factors = random_vector(model.element_count(), 2, 0.01, 1);
    for (const SolverKind kind : {SolverKind::frontal, SolverKind::cholmod}) {
      const Response expected = make_solver(model, {kind, 1})->analyze(factors);
      for (const int threads : {2, 3, 5}) {
        const Response actual = make_solver(model, {kind, threads})->analyze(factors);
        EXPECT_EQ(actual.displacements, expected.displacements);
        EXPECT_EQ(actual.energies, expected.energies);
      }
    }
  }
}

TEST(Solvers, EnergiesAddUpToTheCompliance) {
  for (const Model& model : {scatter(topopt::mbb({19, 7}).model, 3, 1), topopt::cantilever({9, 4, 3}).model,
                             topopt::cantilever_truss(7, 3).model}) {
    const std::vector<double> factors = random_vector(model.element_count(), 3, 0.1, 1);
    const Response response = make_solver(model)->analyze(factors);
    const double total = std::inner_product(factors.begin(), factors.end(), response.energies.begin(), 0.0);
    EXPECT_NEAR(total / response.compliance(), 1, 1e-6);
  }
}

TEST(Solvers, ReportAMatrixThatIsNotPositiveDefinite) {
  for (const Model& model : {topopt::mbb({20, 10}).model, topopt::cantilever_truss(6, 3).model}) {
    for (const SolverKind kind : {SolverKind::frontal, SolverKind::cholmod}) {
      const auto solver = make_solver(model, {kind});
      EXPECT_THROW(solver->analyze(std::vector<double>(model.element_count(), -1.0)), SolverError);
      const std::vector<double> solid(model.element_count(), 1.0);
      EXPECT_EQ(solver->analyze(solid).compliance(), make_solver(model, {kind})->analyze(solid).compliance());
    }
  }
}

using RightSides = std::vector<std::vector<double>>;

/// Forces on every degree of freedom, the held ones too. Each column has its own magnitude.
RightSides dense_right_sides(const Model& model, int count) {
  RightSides columns(count);
  for (int c = 0; c < count; ++c) columns[c] = random_vector(model.dof_count(), c, -std::pow(1e5, c), std::pow(1e5, c));
  return columns;
}

RightSides solved_by(Solver& solver, RightSides columns, double tolerance = 1e-11) {
  solver.solve(columns, tolerance);
  return columns;
}

/// |b - K x| / |b| off the supports, from the element matrices.
double relative_residual(const Model& model, const std::vector<double>& factors, const std::vector<double>& b,
                         const std::vector<double>& x) {
  const std::size_t width = model.unknowns_per_node();
  std::vector<double> residual = b;
  for (std::size_t e = 0; e < factors.size(); ++e) {
    const std::vector<int> nodes = model.element_nodes(e);
    const std::vector<double> stiffness = model.element_stiffness(e);
    const std::size_t size = width * nodes.size();
    const auto dof = [&](std::size_t local) { return width * nodes[local / width] + local % width; };
    for (std::size_t k = 0; k < size * size; ++k)
      residual[dof(k / size)] -= factors[e] * stiffness[k] * x[dof(k % size)];
  }
  const std::vector<bool> fixed = model.fixed_dofs();
  double left = 0;
  double given = 0;
  for (std::size_t dof = 0; dof < b.size(); ++dof) {
    left += fixed[dof] ? 0 : residual[dof] * residual[dof];
    given += fixed[dof] ? 0 : b[dof] * b[dof];
  }
  return std::sqrt(left / given);
}

void expect_solves_as_cholmod(const Model& model, SolverKind kind, const std::vector<double>& factors, double tolerance,
                              int count = 3) {
  const RightSides columns = dense_right_sides(model, count);
  const auto reference = make_solver(model, {SolverKind::cholmod});
  reference->update(factors);
  const RightSides expected = solved_by(*reference, columns);
  testing::for_each_vector_path([&] {
    const auto solver = make_solver(model, {kind});
    solver->update(random_vector(factors.size(), 99, 0.1, 1));
    solved_by(*solver, {columns.back()}, 0.1);  // must leave nothing behind
    solver->update(factors);
    const RightSides actual = solved_by(*solver, columns);
    for (int c = 0; c < count; ++c) {
      EXPECT_LT(relative_error(actual[c], expected[c]), tolerance);
      for (const auto& [node, axis] : model.supports) ASSERT_EQ(actual[c][node * model.unknowns_per_node() + axis], 0);
    }
  });
}

/// One model for each back end.
std::vector<std::pair<Model, SolverKind>> every_back_end() {
  return {{scatter(topopt::mbb({19, 7}).model, 2, 1), SolverKind::cholmod},
          {scatter(topopt::mbb({43, 27}).model, 2, 1), SolverKind::frontal},
          {scatter(topopt::cantilever_truss(17, 9).model, 2, 1), SolverKind::frontal},
          {scatter(topopt::cantilever({19, 11, 9}).model, 2, 1), SolverKind::multigrid}};
}

TEST(RightSides, MatchCholmodOnGridsOfAnyShape) {
  unsigned seed = 0;
  for (const topopt::CellCounts& cells : std::vector<topopt::CellCounts>{{1, 1},
                                                                         {2, 1},
                                                                         {1, 9},
                                                                         {67, 1},
                                                                         {3, 41},
                                                                         {8, 8},
                                                                         {16, 8},
                                                                         {37, 29},
                                                                         {61, 23},
                                                                         {131, 83},
                                                                         {1, 1, 1},
                                                                         {23, 1, 2},
                                                                         {2, 13, 11},
                                                                         {13, 11, 7}}) {
    SCOPED_TRACE(::testing::PrintToString(cells));
    ++seed;
    Model model = scatter(topopt::cantilever(cells).model, 1 + static_cast<int>(seed % 5), seed);
    std::get<Grid>(model.geometry).spacing = {1.3, 0.8, 2};
    std::get<Grid>(model.geometry).material.young = 2e5;
    expect_solves_as_cholmod(model, SolverKind::automatic, random_vector(model.element_count(), seed, 0.03, 3), 1e-7);
  }
}

TEST(RightSides, MatchCholmodAtFullContrast) {
  for (const Model& model : {topopt::mbb({50, 21}).model, topopt::cantilever({22, 11, 7}).model}) {
    const std::array<int, 3> cells = std::get<Grid>(model.geometry).cells;
    std::vector<double> factors(model.element_count());
    for (int e = 0; e < std::ssize(factors); ++e)
      factors[e] = e % cells[0] % 7 == 0 || e / cells[0] % cells[1] % 5 == 0 ? 1 : 1e-9;
    expect_solves_as_cholmod(model, SolverKind::automatic, factors, 1e-7);
  }
}

TEST(RightSides, MatchCholmodOnTrussesAndMeshes) {
  std::vector<Model> models{topopt::cantilever_truss(1, 1).model, scatter(topopt::cantilever_truss(21, 7).model, 3, 4)};
  for (const testing::ElementKind& kind : testing::all_element_kinds()) {
    if (kind.integration != Integration::full) continue;
    models.push_back(testing::clamped_block(testing::block_mesh(kind, {5, 3, 2}, 0.2)));
  }
  for (const Model& model : models) {
    expect_solves_as_cholmod(model, SolverKind::frontal, random_vector(model.element_count(), 5, 0.01, 1), 1e-8, 11);
  }
}

TEST(RightSides, LeaveANodeOfNoElementAtRest) {
  Model model = topopt::cantilever_truss(3, 2).model;
  std::get<Truss>(model.geometry).nodes.push_back({9, 9, 0});
  const auto solver = make_solver(model, {SolverKind::frontal});
  solver->update(std::vector<double>(model.element_count(), 1.0));
  EXPECT_EQ(solved_by(*solver, dense_right_sides(model, 1))[0].back(), 0);
}

TEST(RightSides, KeepTheResidualWithinTheTolerance) {
  for (const auto& [model, kind] : every_back_end()) {
    const std::vector<double> factors = random_vector(model.element_count(), 2, 0.01, 1);
    const auto solver = make_solver(model, {kind});
    solver->update(factors);
    const RightSides columns = dense_right_sides(model, 1);
    for (const double tolerance : {1e-3, 1e-10, 1e-300}) {  // rounding puts the last out of reach
      const double residual = relative_residual(model, factors, columns[0], solved_by(*solver, columns, tolerance)[0]);
      EXPECT_LT(residual, std::max(tolerance, 1e-11));
      EXPECT_GE(residual, kind == SolverKind::multigrid ? tolerance / 100 : 0);
    }
  }
}

TEST(RightSides, AreBitIdenticalOnAnyNumberOfThreads) {
  for (const auto& [model, kind] : every_back_end()) {
    const auto solve_on = [&, &model = model, kind = kind](int threads) {
      const auto solver = make_solver(model, {kind, threads});
      solver->update(random_vector(model.element_count(), 2, 0.01, 1));
      return solved_by(*solver, dense_right_sides(model, 2), 1e-4);
    };
    const RightSides expected = solve_on(1);
    for (const int threads : {2, 3, 5}) EXPECT_TRUE(solve_on(threads) == expected) << threads;
  }
}

TEST(RightSides, FollowAnAnalysisAndLeaveNoTrace) {
  for (const auto& [model, kind] : every_back_end()) {
    const auto plain = make_solver(model, {kind});
    const auto used = make_solver(model, {kind});
    for (const double least : {0.1, 0.11, 0.001}) {
      const std::vector<double> factors = random_vector(model.element_count(), 2, least, 1);
      const Response& expected = plain->analyze(factors);
      const Response& response = used->analyze(factors);
      const RightSides solutions = solved_by(*used, {model.load_vector(1), std::vector<double>(model.dof_count())});
      EXPECT_LT(relative_error(solutions[0], expected.displacements[1]), 1e-5);
      EXPECT_THAT(solutions[1], ::testing::Each(0));
      EXPECT_TRUE(response.displacements == expected.displacements);
      EXPECT_EQ(response.iterations, expected.iterations);
    }
  }
}

TEST(RightSides, AreChecked) {
  for (const auto& [model, kind] : every_back_end()) {
    const std::vector<double> solid(model.element_count(), 1.0);
    const auto solver = make_solver(model, {kind});
    RightSides columns = dense_right_sides(model, 1);
    EXPECT_THROW(solved_by(*solver, columns), std::logic_error);
    EXPECT_THROW(solver->update(std::span(solid).subspan(1)), std::invalid_argument);
    solver->update(solid);
    const RightSides expected = solved_by(*solver, columns);
    EXPECT_THROW(solver->update(std::vector<double>(solid.size(), -1.0)), SolverError);
    EXPECT_THROW(solved_by(*solver, columns), std::logic_error);
    solver->update(solid);
    EXPECT_THROW(solved_by(*solver, {{1.0}}), std::invalid_argument);
    EXPECT_THROW(solved_by(*solver, columns, 0), std::invalid_argument);
    EXPECT_THROW(solved_by(*solver, {std::vector<double>(model.dof_count(), NAN)}), std::invalid_argument);
    EXPECT_TRUE(solved_by(*solver, {}).empty());
    solver->restart();
    columns[0][model.supports[0].node * model.unknowns_per_node() + model.supports[0].axis] = NAN;
    EXPECT_TRUE(solved_by(*solver, columns) == expected);
  }
}

TEST(RightSides, ThatRunOutOfIterationsLeaveTheWarmStart) {
  const Model model = topopt::cantilever({19, 11, 9}).model;
  const std::vector<double> solid(model.element_count(), 1.0);
  const auto plain = make_solver(model, {.tolerance = 1e-3, .max_iterations = 8});
  const auto used = make_solver(model, {.tolerance = 1e-3, .max_iterations = 8});
  plain->analyze(solid);
  used->analyze(solid);
  EXPECT_THROW(solved_by(*used, dense_right_sides(model, 1), 1e-14), SolverError);
  EXPECT_TRUE(used->analyze(solid).displacements == plain->analyze(solid).displacements);
}

}  // namespace
}  // namespace topopt_deflate::fem
