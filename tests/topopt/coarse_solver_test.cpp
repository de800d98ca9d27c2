#include "topopt/analysis/coarse_solver.hpp"

#include <gtest/gtest.h>

#include "tests/support/numbers.hpp"

namespace topopt_deflate::topopt {
namespace {

std::unique_ptr<fem::Solver> coarse_solver_for(const Problem& problem, double cell_size) {
  const auto coarse = coarsen(problem, cell_size);
  return coarse ? make_coarse_solver(problem.model, *coarse, {}) : nullptr;
}

TEST(CoarseSolver, IsCloseToCholmodOnTheFineGrid) {
  for (const Problem& problem : {mbb({61, 23}), cantilever({47, 31}), cantilever({23, 17, 9})}) {
    std::vector<double> factors(problem.model.element_count());
    for (std::size_t e = 0; e < factors.size(); ++e) factors[e] = 1 / (1 + problem.model.element_centre(e)[0] / 40);
    const double fine = make_solver(problem.model, {fem::SolverKind::cholmod})->analyze(factors).compliance();
    const auto solver = coarse_solver_for(problem, 2.3);
    ASSERT_TRUE(solver);
    EXPECT_NEAR(solver->analyze(factors).compliance() / fine, 1, 0.08);
  }
}

TEST(CoarseSolver, HasTheDerivativesOfItsCompliance) {
  const Problem problem = mbb({29, 19});
  const auto solver = coarse_solver_for(problem, 2.2);
  const std::vector<double> factors = testing::random_vector(problem.model.element_count(), 1, 0.1, 1);
  const std::vector<double> energies = solver->analyze(factors).energies;
  for (std::size_t element = 0; element < factors.size(); element += 23) {
    const auto compliance = [&](double change) {
      std::vector<double> changed = factors;
      changed[element] += change;
      return solver->analyze(changed).compliance();
    };
    EXPECT_NEAR((compliance(-1e-3) - compliance(1e-3)) / 2e-3, energies[element], 1e-5 * energies[element] + 1e-7);
  }
}

TEST(CoarseSolver, IsNotUsedWhereItWouldChangeTheProblem) {
  EXPECT_FALSE(coarsen(cantilever_truss(40, 20), 4));
  EXPECT_FALSE(coarsen(mbb({40, 20}), 1.1)) << "too little to gain";

  Problem slotted = mbb({64, 32});
  slotted.regions.assign(slotted.model.element_count(), Fill::free);
  ASSERT_TRUE(coarsen(slotted, 4));
  for (int j = 0; j < 16; ++j) slotted.regions[j * 64 + 30] = Fill::empty;
  EXPECT_FALSE(coarsen(slotted, 4));

  Problem pinched = mbb({64, 32});
  pinched.model.supports = {{32, 0}, {32, 1}, {33, 1}};
  EXPECT_EQ(coarsen(pinched, 4)->element_count(), 32 * 16) << "on a coarser grid the supports would fall together";
}

}  // namespace
}  // namespace topopt_deflate::topopt
