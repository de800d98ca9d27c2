#include "topopt_deflate/topopt/figures.hpp"

#include <gmock/gmock.h>

#include "tests/support/numbers.hpp"

namespace topopt_deflate::topopt {
namespace {

Assessment assess_uniform(const Problem& problem, double density, Criteria criteria = Criteria::all) {
  return assess(problem, default_settings(problem, 0.5), std::vector(problem.model.element_count(), density), criteria);
}

double ratio(std::optional<double> figure, double expected) { return figure.value_or(NAN) / expected; }

// The values are from an independent implementation with SciPy's eigensolver.
TEST(Figures, OfSolidBeamsAreTheKnownOnes) {
  const Figures plane = assess_uniform(mbb({120, 40}), 1).figures;
  EXPECT_NEAR(ratio(plane.max_stress, 0.447195), 1, 1e-5);
  EXPECT_NEAR(ratio(plane.buckling_factor, 0.290645), 1, 1e-5);
  EXPECT_NEAR(ratio(plane.frequency, 2.86171e-4), 1, 1e-5);
  EXPECT_EQ(plane.mass, 4800);
  EXPECT_FALSE(plane.safety_factor);

  const Figures solid = assess_uniform(cantilever({12, 4, 3}), 1).figures;
  EXPECT_NEAR(ratio(solid.max_stress, 0.9697079), 1, 1e-5);
  EXPECT_NEAR(ratio(solid.buckling_factor, 0.222684), 1, 1e-5);
  EXPECT_NEAR(ratio(solid.frequency, 3.37758e-3), 1, 1e-5);
  EXPECT_NEAR(ratio(solid.max_displacement, 37.5172), 1, 1e-5);
}

TEST(Figures, FollowTheDensityAndTheSubstance) {
  Problem problem = cantilever({15, 6});
  const Figures solid = assess_uniform(problem, 1).figures;
  problem.model.substances = {{.density = 4, .yield = 3}};
  const Figures grey = assess_uniform(problem, 0.64).figures;
  constexpr double stiffness = 0.64 * 0.64 * 0.64;
  EXPECT_NEAR(ratio(grey.max_stress, solid.max_stress.value_or(0)), 0.8 / stiffness, 1e-6);
  EXPECT_NEAR(ratio(grey.safety_factor, 3 / grey.max_stress.value_or(0)), 1, 1e-12);
  EXPECT_NEAR(ratio(grey.buckling_factor, solid.buckling_factor.value_or(0)), stiffness, 1e-6);
  EXPECT_NEAR(ratio(grey.frequency, solid.frequency.value_or(0)), 0.64 / 2, 1e-6);
  EXPECT_NEAR(ratio(grey.mass, 90), 4 * 0.64, 1e-12);

  problem.model.substances.clear();
  const Figures bare = assess_uniform(problem, 0.3).figures;
  EXPECT_FALSE(bare.mass || bare.frequency || bare.max_displacement);
  EXPECT_TRUE(bare.buckling_factor);
  EXPECT_FALSE(assess_uniform(problem, 1, Criteria::statics).figures.buckling_factor);
  EXPECT_FALSE(assess_uniform(problem, 1, Criteria::none).figures.max_stress);
}

TEST(Figures, OfATrussAreThoseOfItsBars) {
  // The bars of lengths 4 and 5 carry forces of 4 and 5.
  const fem::Truss bars{2, {{0, 0, 0}, {0, 3, 0}, {4, 0, 0}}, {{{0, 2}, 100, 2}, {{1, 2}, 100, 4}}};
  const Problem problem{{bars, {{0, 0}, {0, 1}, {1, 0}, {1, 1}}, {{"tip", {{2, {0, -3, 0}}}}}, {{.density = 0.5}}}};
  const Assessment found = assess_uniform(problem, 1);
  EXPECT_THAT(found.fields.von_mises, ::testing::Pointwise(::testing::DoubleNear(1e-9), {2.0, 1.25}));
  EXPECT_EQ(found.figures.max_stress_at, (fem::Point{2, 0, 0}));
  EXPECT_EQ(found.figures.mass, 14);
  EXPECT_FALSE(found.figures.buckling_factor || found.figures.frequency);
}

TEST(Figures, NoModeOfVoidPassesForThatOfThePart) {
  const Problem problem = cantilever({24, 16});
  std::vector<double> density(problem.model.element_count());
  std::fill_n(density.begin() + 6 * 24L, 4 * 24, 1.0);
  const Settings settings = default_settings(problem, 0.5);
  const double of_the_beam = assess(problem, settings, density).figures.frequency.value_or(0);

  density[14 * 24 + 12] = 0.3;  // floats in the void above it
  const Assessment found = assess(problem, settings, density);
  EXPECT_NEAR(ratio(found.figures.frequency, of_the_beam), 1, 1e-3);
  EXPECT_THAT(found.warnings, ::testing::Contains(::testing::HasSubstr("frequency leaves out")));

  density[14 * 24 + 12] = 0;
  density[10 * 24 + 12] = density[11 * 24 + 13] = 1;  // the second hangs by a corner
  EXPECT_THAT(assess(problem, settings, density).warnings,
              ::testing::Contains(::testing::HasSubstr("frequency is that of a hinge")));
}

TEST(Figures, AreTheSameOnEverySolverAndNumberOfThreads) {
  for (const Problem& problem : {mbb({130, 64}), mbb({14, 7, 5})}) {
    const std::vector<double> density = testing::random_vector(problem.model.element_count(), 3, 0.5, 1);
    Settings settings = default_settings(problem, 0.5);
    const Figures one = assess(problem, settings, density).figures;
    settings.threads = 2;
    EXPECT_EQ(assess(problem, settings, density).figures.buckling_factor, one.buckling_factor);
    settings.solver = fem::SolverKind::cholmod;
    const Figures direct = assess(problem, settings, density).figures;
    EXPECT_NEAR(ratio(one.buckling_factor, direct.buckling_factor.value_or(0)), 1, 1e-6);
    EXPECT_NEAR(ratio(one.frequency, direct.frequency.value_or(0)), 1, 1e-6);
  }
}

}  // namespace
}  // namespace topopt_deflate::topopt
