#include <gtest/gtest.h>

#include "topopt/space/symmetry.hpp"
#include "topopt_deflate/topopt/search.hpp"

namespace topopt_deflate::topopt {
namespace {

void expect_uniform_compliance(const Problem& problem, double density, double expected, double tolerance = 1e-7) {
  Settings settings = default_settings(problem, density);
  for (const fem::SolverKind kind : {fem::SolverKind::automatic, fem::SolverKind::cholmod}) {
    settings.solver = kind;
    EXPECT_NEAR(evaluate_density(problem, settings, density).compliance / expected, 1, tolerance);
  }
}

TEST(BuiltinProblems, GiveTheKnownCompliances) {
  expect_uniform_compliance(mbb({60, 20}), 0.5, 1007.0221);
  expect_uniform_compliance(mbb({150, 50}), 0.5, 1033.0446);
  expect_uniform_compliance(mbb({120, 40}), 0.5, 1026.84306);
  expect_uniform_compliance(mbb({12, 4, 3}), 0.5, 309.487516);
  expect_uniform_compliance(cantilever({120, 40}), 0.5, 947.594471);
  expect_uniform_compliance(cantilever({61, 21}), 0.5, 857.711948);
  expect_uniform_compliance(cantilever({12, 4, 3}), 0.5, 294.577528);
  expect_uniform_compliance(cantilever_truss(40, 10), 0.3, 56'579'645.7);
  expect_uniform_compliance(cantilever_truss(21, 7), 0.3, 22'745'470.7);
  expect_uniform_compliance(cantilever_truss(40, 10, Ground::paper), 0.3, 16'771'788.3, 1e-3);
}

TEST(BuiltinProblems, HaveDefaultsThatFollowTheMesh) {
  const Problem truss = cantilever_truss(40, 10, Ground::paper);
  EXPECT_EQ(truss.model.element_count(), 3608);
  EXPECT_EQ(cantilever_truss(40, 10).model.element_count(), 1650);
  EXPECT_NEAR(default_settings(truss, 0.3).deflation.radius, 19.8, 0.05);
  EXPECT_NEAR(default_settings(mbb({120, 40}), 0.5).deflation.radius, 24.94, 0.005);
  EXPECT_EQ(default_settings(mbb({120, 40}), 0.5).rmin, 4);
  EXPECT_EQ(default_settings(mbb({30, 10}), 0.5).rmin, 1.5);
}

TEST(Validation, RefusesWhatWouldBeSilentlyMisread) {
  Problem tilted = cantilever_truss(4, 2);
  std::get<fem::Truss>(tilted.model.geometry).nodes[3][2] = 1;
  EXPECT_THROW(tilted.model.validate(), std::invalid_argument);
  const Problem beam = mbb({6, 4});
  for (const deflation::Deflation& deflation : {deflation::Deflation{.form = deflation::Form::minimum_distance},
                                                {.combination = deflation::Combination::product},
                                                {.shift = 1}}) {
    EXPECT_THROW(validate(beam, {.deflation = deflation}), std::invalid_argument);
  }
  EXPECT_THROW(make_solver(beam.model, {.max_iterations = 0}), std::invalid_argument);
  EXPECT_THROW(deflation::Team{0}, std::invalid_argument);
}

TEST(Symmetry, IsDetected) {
  const std::vector<Mirror> about_y{{false, true, false}};
  EXPECT_EQ(find_mirrors(cantilever({12, 4})), about_y);
  EXPECT_EQ(find_mirrors(cantilever({11, 5})), about_y);
  EXPECT_EQ(find_mirrors(cantilever_truss(7, 3)), about_y);
  EXPECT_EQ(find_mirrors(cantilever({6, 4, 3})).size(), 3);
  EXPECT_TRUE(find_mirrors(mbb({12, 4})).empty());
  EXPECT_TRUE(find_mirrors(mbb({6, 4, 3})).empty());
  EXPECT_TRUE(find_mirrors(cantilever_truss(40, 10, Ground::paper)).empty());
}

TEST(Symmetry, IsBrokenByAnyPartOfTheProblem) {
  const auto broken = [](Problem problem, const auto& change) {
    change(problem);
    return find_mirrors(problem).empty();
  };
  EXPECT_TRUE(broken(cantilever({6, 4}), [](Problem& p) { p.model.supports.push_back({3, 1}); }));
  EXPECT_TRUE(broken(cantilever({6, 4}), [](Problem& p) { p.model.load_cases[0].forces[0].force[0] = 1; }));
  EXPECT_TRUE(broken(cantilever({6, 4}), [](Problem& p) {
    p.regions.resize(24);
    p.regions[2] = Fill::solid;
  }));
  EXPECT_TRUE(
      broken(cantilever_truss(6, 4), [](Problem& p) { std::get<fem::Truss>(p.model.geometry).bars[0].young = 2; }));
}

}  // namespace
}  // namespace topopt_deflate::topopt
