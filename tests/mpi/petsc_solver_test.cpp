#include "fem/solvers/petsc/petsc_solver.hpp"

#include <gmock/gmock.h>
#include <malloc.h>
#include <petscsys.h>

#include <cmath>
#include <numeric>
#include <string>

#include "tests/support/numbers.hpp"

namespace topopt_deflate::fem {
namespace {

using ::testing::HasSubstr;
using testing::random_vector;
using testing::relative_error;
using ::testing::ThrowsMessage;

int world(int (*ask)(MPI_Comm, int*)) {
  int answer = 0;
  ask(MPI_COMM_WORLD, &answer);
  return answer;
}

/// PETSc's options, for as long as it lives.
class GivenOptions {
 public:
  explicit GivenOptions(const std::string& text) {
    PetscOptionsCreate(&options_);
    PetscOptionsInsertString(options_, text.c_str());
    PetscOptionsPush(options_);
  }
  ~GivenOptions() {
    PetscOptionsPop();
    PetscOptionsDestroy(&options_);
  }
  GivenOptions(const GivenOptions&) = delete;
  GivenOptions& operator=(const GivenOptions&) = delete;

 private:
  PetscOptions options_ = nullptr;
};

/// A beam that is clamped at x = 0, with two load cases on its far corners. It is plane if the last count is 0.
struct Beam {
  explicit Beam(const Triple& cells, const Point& spacing = {1, 1, 1}, const Material& material = {},
                Plane plane = Plane::stress)
      : grid{cells[2] > 0 ? 3 : 2, {cells[0], cells[1], std::max(cells[2], 1)}, spacing, {}, material, plane},
        model{grid},
        partition(split(grid.cells, world(MPI_Comm_size)).value_or(Partition{})),
        factors(random_vector(grid.element_count(), 1, 0.01, 1)) {
    for (int node = 0; node < static_cast<int>(grid.node_count()); node += cells[0] + 1) pin(node);
    model.load_cases = {{"down", {{grid.node_at(cells[0], 0), {0, -1, 0}}}},
                        {"askew", {{grid.node_at(cells[0], cells[1]), {2, 1, cells[2] > 0 ? 0.5 : 0}}}}};
  }

  void pin(int node) {
    for (int axis = 0; axis < grid.dimension; ++axis) model.supports.push_back({node, axis});
  }

  /// Chords and posts two cells thick, and loose blocks between them.
  Beam& carve(double emin = 1e-9) {
    for (std::size_t e = 0; e < factors.size(); ++e) {
      const auto [i, j, k] = Block{{}, grid.cells}.position(e);
      const bool is_frame = j < 2 || j + 2 >= grid.cells[1] || (grid.cells[0] - 1 - i) % 9 < 2;
      const bool is_loose = (grid.cells[0] - 1 - i) % 9 / 2 == 2 && j / 2 == 2;
      factors[e] = k % 7 < 4 && (is_frame || is_loose) ? 1 : emin;
    }
    return *this;
  }

  [[nodiscard]] Block cells() const { return partition.block(world(MPI_Comm_rank)); }

  [[nodiscard]] std::vector<double> on_cells(const std::vector<double>& whole) const {
    return part_of(whole, {{}, grid.cells}, cells(), 1);
  }

  [[nodiscard]] std::vector<double> on_nodes(const std::vector<double>& whole) const {
    return part_of(whole, {{}, grid.node_counts()}, cells().nodes(grid.dimension), grid.dimension);
  }

  [[nodiscard]] std::unique_ptr<Solver> solver(const SolverOptions& options = {}) const {
    return make_petsc_solver(model, partition, MPI_COMM_WORLD, options);
  }

  [[nodiscard]] Response analyze(const SolverOptions& options = {}) const {
    return solver(options)->analyze(on_cells(factors));
  }

  [[nodiscard]] Response exact() const { return make_solver(model, {SolverKind::cholmod})->analyze(factors); }

  static std::vector<double> part_of(const std::vector<double>& whole, const Block& all, const Block& part, int width) {
    std::vector<double> values;
    part.for_rows([&](const Triple& first, std::size_t length) {
      values.insert(values.end(), &whole[width * all.index(first)], &whole[width * all.index(first)] + width * length);
    });
    return values;
  }

  Grid grid;
  Model model;
  Partition partition;
  std::vector<double> factors;
};

/// Relative to the largest of all ranks' values.
double error_in_part(const std::vector<double>& actual, std::vector<double> expected) {
  double largest = 0;
  for (const double value : expected) largest = std::max(largest, std::abs(value));
  MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  std::vector<double> values = actual;
  values.push_back(largest);
  expected.push_back(largest);
  return relative_error(values, expected);
}

/// Energies are compared as stored, since void and what floats in it may move without affecting anything.
void expect_close(const Beam& beam, const Response& actual, const Response& expected, double tolerance) {
  for (std::size_t c = 0; c < expected.compliances.size(); ++c) {
    EXPECT_NEAR(actual.compliances[c], expected.compliances[c], tolerance * expected.compliances[c]);
  }
  std::vector<double> on_first_rank = actual.compliances;
  MPI_Bcast(on_first_rank.data(), static_cast<int>(on_first_rank.size()), MPI_DOUBLE, 0, MPI_COMM_WORLD);
  EXPECT_EQ(actual.compliances, on_first_rank);
  const auto stored = [factors = beam.on_cells(beam.factors)](std::vector<double> energies) {
    for (std::size_t e = 0; e < energies.size(); ++e) energies[e] *= factors.at(e);
    return energies;
  };
  EXPECT_LT(error_in_part(stored(actual.energies), stored(beam.on_cells(expected.energies))), std::sqrt(tolerance));
}

/// Zeroes the displacements of all nodes but those of the loaded frame. Void and the loose blocks in it store next to
/// no energy, so a solver that stops on the compliance need not have placed them.
std::vector<double> on_frame(const Beam& beam, const std::vector<double>& displacements) {
  std::vector<bool> is_solid(beam.factors.size());
  for (std::size_t e = 0; e < is_solid.size(); ++e) is_solid[e] = beam.factors[e] > 1e-6;
  const std::vector<int> pieces = label_pieces(beam.grid, is_solid);
  const int width = beam.model.unknowns_per_node();
  std::vector<double> kept(beam.model.dof_count());
  for (std::size_t e = 0; e < pieces.size(); ++e) {
    if (pieces[e] != pieces.front()) continue;
    for (const int node : beam.grid.element_nodes(e)) std::fill_n(&kept[width * node], width, 1.0);
  }
  kept = beam.on_nodes(kept);
  for (std::size_t dof = 0; dof < kept.size(); ++dof) kept[dof] *= displacements.at(dof);
  return kept;
}

/// Returns the iterations for each load case.
int expect_as_cholmod(const Beam& beam) {
  const Response actual = beam.analyze();
  const Response expected = beam.exact();
  const bool has_void = std::ranges::min(beam.factors) < 1e-6;
  expect_close(beam, actual, expected, has_void ? 1e-7 : 1e-9);
  for (std::size_t c = 0; c < expected.displacements.size(); ++c) {
    const std::vector<double> exact = beam.on_nodes(expected.displacements[c]);
    EXPECT_LT(error_in_part(on_frame(beam, actual.displacements[c]), on_frame(beam, exact)), 1e-6);
  }
  return actual.iterations / 2;
}

/// Each rank gives its own random share on all its nodes, the held ones too. The second column is 0, and the third is
/// the first load case.
void expect_solves_as_cholmod(const Beam& beam, Solver& solver, double tolerance) {
  std::vector<double> dofs(beam.model.dof_count());
  std::iota(dofs.begin(), dofs.end(), 0.0);
  dofs = beam.on_nodes(dofs);
  std::vector<std::vector<double>> shares(3, std::vector<double>(dofs.size()));
  shares[0] = random_vector(dofs.size(), world(MPI_Comm_rank), -1e7, 1e7);
  std::vector<std::vector<double>> wholes(3, std::vector<double>(beam.model.dof_count()));
  shares[2] = beam.on_nodes(beam.model.load_vector(0));
  for (std::size_t c = 0; c < shares.size(); ++c) {
    for (std::size_t k = 0; k < dofs.size(); ++k) wholes[c][static_cast<std::size_t>(dofs[k])] = shares[c][k];
    MPI_Allreduce(MPI_IN_PLACE, wholes[c].data(), static_cast<int>(wholes[c].size()), MPI_DOUBLE, MPI_SUM,
                  MPI_COMM_WORLD);
  }
  const auto reference = make_solver(beam.model, {SolverKind::cholmod});
  reference->update(beam.factors);
  reference->solve(wholes, 1);
  solver.solve(shares, 1e-13);
  for (std::size_t c = 0; c < shares.size(); ++c)
    EXPECT_LT(error_in_part(shares[c], beam.on_nodes(wholes[c])), tolerance) << c;
}

TEST(PetscSolver, MatchesCholmodOnAnyCellCounts) {
  for (const Triple& cells : {Triple{4, 1, 1},
                              {3, 2, 2},
                              {53, 1, 2},
                              {1, 23, 19},
                              {13, 11, 7},
                              {7, 9, 13},
                              {4, 1, 0},
                              {3, 2, 0},
                              {1, 41, 0},
                              {61, 47, 0}}) {
    SCOPED_TRACE(::testing::PrintToString(cells));
    EXPECT_LT(expect_as_cholmod(Beam(cells)), 40);
  }
}

TEST(PetscSolver, MatchesCholmodOnStretchedCellsInAnyUnitsAndMaterials) {
  EXPECT_LT(expect_as_cholmod(Beam({11, 10, 9}, {1e-3, 3e-3, 9e-3}, {2e11, 0.3})), 60);
  EXPECT_LT(expect_as_cholmod(Beam({11, 10, 9}, {8e6, 1e6, 8e6}, {1e-30, 0})), 60);
  EXPECT_LT(expect_as_cholmod(Beam({51, 50, 0}, {1e-3, 4e-3, 7}, {1e40, 0.4}, Plane::strain)), 60);
  for (const double poisson : {0.45, -0.5, -0.7}) {
    EXPECT_LT(expect_as_cholmod(Beam({17, 9, 0}, {2, 1, 1e-3}, {3, poisson})), 60) << poisson;
  }
}

TEST(PetscSolver, MatchesCholmodAtFullContrast) {
  EXPECT_LT(expect_as_cholmod(Beam({23, 11, 9}).carve()), 200);
  EXPECT_LT(expect_as_cholmod(Beam({75, 41, 0}).carve()), 200);
}

TEST(PetscSolver, SolvesFurtherRightSidesAsCholmod) {
  for (const Beam& beam : {Beam({4, 1, 1}), Beam({13, 11, 7}, {1, 2, 1.5}, {2e5, 0.3}), Beam({3, 2, 0}),
                           Beam({61, 47, 0}, {1, 2, 0.1}), Beam({14, 9, 5}).carve(), Beam({39, 21, 0}).carve()}) {
    SCOPED_TRACE(::testing::PrintToString(beam.grid.cells));
    const auto solver = beam.solver();
    solver->update(beam.on_cells(beam.factors));
    expect_solves_as_cholmod(beam, *solver, std::ranges::min(beam.factors) < 1e-6 ? 1e-4 : 1e-8);
  }
}

TEST(PetscSolver, KeepsNoTraceOfFurtherRightSides) {
  for (const char* const options :
       {"-pc_mg_levels 3", "-pc_type gamg", "-ksp_type fgmres", "-pc_type lu -ksp_type preonly"}) {
    SCOPED_TRACE(options);
    const GivenOptions given(options);
    Beam beam({19, 11, 0});
    const auto plain = beam.solver();
    const auto used = beam.solver();
    for (const double least : {0.1, 0.11, 0.01}) {
      beam.factors = random_vector(beam.factors.size(), 1, least, 3);
      const Response& expected = plain->analyze(beam.on_cells(beam.factors));
      const Response& response = used->analyze(beam.on_cells(beam.factors));
      if (least > 0.1) {
        plain->restart();
        used->restart();
      }
      expect_solves_as_cholmod(beam, *used, 1e-8);
      // On several ranks, GAMG and LU do not repeat their own bits from one run to the next.
      const bool repeats = world(MPI_Comm_size) == 1 || !std::string(options).starts_with("-pc_type");
      EXPECT_TRUE(!repeats || response.displacements == expected.displacements);
    }
  }
}

TEST(PetscSolver, RefusesBadRightSidesOnAllRanks) {
  const GivenOptions two_coarse_levels("-pc_mg_levels 3");
  const Beam beam({13, 9, 0});
  const auto solver = beam.solver({.max_iterations = 5});
  const std::vector<double> ones = beam.on_nodes(std::vector<double>(beam.model.dof_count(), 1));
  const auto solve = [&](std::vector<double> column, double tolerance) { solver->solve({&column, 1}, tolerance); };
  EXPECT_THROW(solve(ones, 0.1), std::logic_error);
  solver->update(std::vector<double>(beam.cells().size(), 1));
  const bool is_culprit = world(MPI_Comm_rank) + 1 == world(MPI_Comm_size);
  EXPECT_THROW(solve(is_culprit ? std::vector<double>{} : ones, 0.1), std::invalid_argument);
  EXPECT_THROW(solve(std::vector<double>(ones.size(), is_culprit ? NAN : 1), 0.1), std::invalid_argument);
  EXPECT_THROW(solve(ones, is_culprit ? 0 : 0.1), std::invalid_argument);
  EXPECT_THROW(solve(ones, 1e-12), SolverError);
  EXPECT_NO_THROW(solve(ones, 0.5));
}

TEST(PetscSolver, TakesThinBlocksAndLevelsWithFewerCellsThanRanks) {
  const GivenOptions down_to_one_cell("-pc_mg_levels 5");
  for (const Triple& cells : {Triple{13, 9, 7}, {13, 9, 0}}) {
    Beam beam(cells);
    for (int axis = 0; axis < beam.grid.dimension; ++axis) {
      for (int other = 0; other < 3; ++other) beam.partition.cuts[other] = {0, beam.grid.cells[other]};
      std::vector<int>& cuts = beam.partition.cuts[axis];
      for (int rank = 1; rank < world(MPI_Comm_size); ++rank) cuts.insert(cuts.end() - 1, 2 * axis + rank - axis / 2);
      EXPECT_LT(expect_as_cholmod(beam), 50) << axis;
    }
  }
}

TEST(PetscSolver, TakesSupportsThatNoCoarseNodeMeets) {
  const GivenOptions two_coarse_levels("-pc_mg_levels 3");
  Beam beam({13, 10, 9});
  beam.model.supports.clear();
  for (const auto& [i, j, k] : {Triple{1, 1, 1}, {3, 9, 1}, {7, 5, 7}}) beam.pin(beam.grid.node_at(i, j, k));
  EXPECT_LT(expect_as_cholmod(beam), 50);
}

TEST(PetscSolver, LeavesALoadOnTheSupportsAtRest) {
  Beam beam({5, 4, 3});
  beam.model.load_cases[0].forces[0].node = 0;
  const Response response = beam.analyze();
  EXPECT_THAT(response.displacements[0], ::testing::Each(0));
  expect_close(beam, response, beam.exact(), 1e-9);
}

TEST(PetscSolver, KeepsItsToleranceFromWarmStarts) {
  const GivenOptions two_coarse_levels("-pc_mg_levels 3");
  Beam beam({45, 21, 0});
  const auto solver = beam.solver({.tolerance = 1e-6});
  for (const double emin : {1.0, 0.5, 0.3, 0.1, 0.05, 1e-2, 1e-3, 1e-9, 2e-9}) {
    SCOPED_TRACE(emin);
    const Response& response = solver->analyze(beam.on_cells(beam.carve(emin).factors));
    expect_close(beam, response, beam.exact(), 2e-6);
  }
  EXPECT_LT(solver->analyze(beam.on_cells(beam.factors)).iterations, beam.analyze({.tolerance = 1e-6}).iterations);
}

TEST(PetscSolver, IsBitIdenticalAfterARestart) {
  const GivenOptions two_coarse_levels("-pc_mg_levels 3");
  Beam beam({13, 11, 7});
  const std::vector<double> first = beam.on_cells(beam.factors);
  const std::vector<double> second = beam.on_cells(beam.carve().factors);
  const auto fresh = beam.solver({.tolerance = 1e-3});
  const auto used = beam.solver({.tolerance = 1e-3});
  used->analyze(beam.on_cells(random_vector(beam.factors.size(), 1, 0.02, 1)));  // its levels would do for the first
  used->restart();
  EXPECT_TRUE(used->analyze(first).displacements == fresh->analyze(first).displacements);
  EXPECT_TRUE(used->analyze(second).energies == fresh->analyze(second).energies);
}

/// Some of the libraries under PETSc stop malloc from mapping large blocks, so temporary arrays can make the heap grow.
TEST(PetscSolver, KeepsToItsMemory) {
  const Beam beam({171, 131, 0});
  const auto heap_bytes = [] { return static_cast<double>(mallinfo2().arena + mallinfo2().hblkhd); };
  const auto solver = beam.solver({.tolerance = 1e-2});
  const double at_first = heap_bytes();
  for (int round = 0; round < 3; ++round) {
    solver->analyze(beam.on_cells(beam.factors));
    solver->restart();
  }
  EXPECT_LT(heap_bytes() - at_first, estimate_petsc_bytes({171, 131, 0}, 2, world(MPI_Comm_size)) / 4);
}

TEST(PetscSolver, ThrowsOnAllRanksAndRecovers) {
  const GivenOptions down_to_three_cells("-pc_mg_levels 4");
  Beam beam({23, 11, 9});
  const std::vector<double> solid(beam.cells().size(), 1);
  const auto solver = beam.solver({.tolerance = 1e-6, .max_iterations = 16});
  const Response expected = solver->analyze(solid);
  EXPECT_THAT([&] { solver->analyze(beam.on_cells(beam.carve().factors)); },
              ThrowsMessage<SolverError>(HasSubstr("did not converge in 16 iterations")));
  const bool is_culprit = world(MPI_Comm_rank) + 1 == world(MPI_Comm_size);
  for (const double factor : {0.0, -1.0, std::nan(""), HUGE_VAL}) {
    std::vector<double> factors = solid;
    if (is_culprit) factors.front() = factor;
    EXPECT_THROW(solver->analyze(factors), SolverError) << factor;
  }
  EXPECT_THROW(solver->analyze(std::span(solid).subspan(is_culprit ? 1 : 0)), std::invalid_argument);
  EXPECT_THROW(solver->analyze(beam.on_cells(beam.carve(1e-60).factors)), SolverError);
  EXPECT_TRUE(solver->analyze(solid).displacements == expected.displacements);

  beam.model.supports.resize(6);  // two pins leave a rotation
  EXPECT_THROW(beam.solver()->analyze(solid), SolverError);
  beam.partition.cuts[0].back() += 1;
  EXPECT_THROW(static_cast<void>(beam.solver()), std::invalid_argument);
}

TEST(PetscSolver, PassesOptionsThrough) {
  for (const Beam& beam : {Beam({9, 5, 4}), Beam({19, 11, 0})}) {
    const Response expected = beam.exact();
    const auto iterations_with = [&](const std::string& options, double tolerance = 1e-9) {
      SCOPED_TRACE(options);
      const GivenOptions given(options.starts_with("-pc_type") ? options : "-pc_mg_levels 3 " + options);
      const Response response = beam.analyze();
      expect_close(beam, response, expected, tolerance);
      return response.iterations;
    };
    const int usual = iterations_with("");
    EXPECT_EQ(iterations_with("-ksp_monitor_true_residual ascii:/dev/null"), usual);
    EXPECT_LT(iterations_with("-ksp_rtol 1e-2", 1e-2), usual / 2);
    EXPECT_LT(iterations_with("-mg_levels_ksp_max_it 8"), usual);
    EXPECT_LT(iterations_with("-mg_levels_pc_type sor -mg_levels_ksp_max_it 4"), usual);
    EXPECT_GT(iterations_with("-mg_levels_ksp_chebyshev_eigenvalues 1,9"), usual);
    EXPECT_GT(iterations_with("-mg_coarse_pc_type jacobi"), usual);
    EXPECT_NE(iterations_with("-ksp_type fgmres"), usual);
    EXPECT_NE(iterations_with("-pc_type gamg"), usual);
    EXPECT_EQ(iterations_with("-pc_type lu -ksp_type preonly"), 2);
  }
}

TEST(PetscSolver, RefusesBadOptionsAtOnce) {
  const Beam beam({9, 5, 4});
  for (const char* const option : {"-ksp_type", "-pc_type", "-ksp_rtol", "-mg_levels_ksp_type", "-mg_levels_pc_type",
                                   "-mg_coarse_pc_type", "-mg_coarse_redundant_pc_factor_mat_solver_type"}) {
    const GivenOptions given(option + std::string(" nonsense"));
    EXPECT_THAT([&] { return beam.solver(); }, ThrowsMessage<std::invalid_argument>(HasSubstr("nonsense"))) << option;
  }
  for (const std::string option : {"-pc_mg_levels 0", "-pc_mg_levels 9", "-pc_mg_galerkin both"}) {
    const GivenOptions given(option);
    EXPECT_THAT([&] { return beam.solver(); }, ThrowsMessage<std::invalid_argument>(HasSubstr(option.substr(0, 13))));
  }
  expect_as_cholmod(beam);
}

}  // namespace
}  // namespace topopt_deflate::fem
