#include <gmock/gmock.h>

#include "benchmarks/audit.hpp"
#include "benchmarks/generated_problem.hpp"
#include "tests/topopt/searching.hpp"

namespace topopt_deflate::topopt {
namespace {

/// A sample of the wide benchmark, on coarser grids.
class GeneratedProblems : public ::testing::TestWithParam<unsigned> {};
INSTANTIATE_TEST_SUITE_P(Seeds, GeneratedProblems, ::testing::Range(100U, 110U));

TEST_P(GeneratedProblems, NeverPassOffAPoorDesign) {
  const auto [description, problem, volfrac] = benchmarks::generate_problem(GetParam(), 0.6);
  SCOPED_TRACE(description);
  Settings settings = settings_for(problem, volfrac, 2);
  settings.retries = 2;
  const Found found = find_all(problem, settings);
  const benchmarks::Audit audit = benchmarks::audit(problem, settings, found.designs);
  EXPECT_THAT(audit.falsehoods(), ::testing::IsEmpty());
  for (const Design& design : found.designs) EXPECT_TRUE(design.status != Status::unsound || !design.warnings.empty());
  if (volfrac < 0.2) return;  // these grids may then be too coarse for any sound part
  EXPECT_GE(audit.optima, 2);
  EXPECT_LT(audit.median, 1.3);
  EXPECT_LT(audit.over_bound, 2.5);
}

TEST(Soundness, LittleMaterialGivesNoWreck) {
  // The least compliances of the parts are about 562, 452 and 51.
  for (const auto& [problem, volfrac, best] : {std::tuple{cantilever({120, 40}), 0.15, 562.0},
                                               {mbb({60, 20}), 0.2, 452.0},
                                               {cantilever({32, 16, 8}), 0.08, 51.0}}) {
    const Design design = find_all(problem, settings_for(problem, volfrac, 0)).designs.at(0);
    EXPECT_EQ(design.status, Status::local_optimum);
    EXPECT_LT(design.part.value_or(Part()).compliance.value_or(INFINITY), 1.25 * best);
    for (const Step& step : design.effort.steps) EXPECT_TRUE(step.stage < 3 || step.compliance < 10 * best);
  }
}

TEST(Soundness, SparseTrussesAreAlikeInStiffness) {
  const Problem problem = cantilever_truss(40, 10);
  const Found found = find_all(problem, settings_for(problem, 0.05, 5));
  const auto [best, worst] =
      std::ranges::minmax(found.designs, {}, [](const Design& d) { return d.analysis.compliance; });
  EXPECT_LT(worst.analysis.compliance, 1.8 * best.analysis.compliance);
}

TEST(Soundness, OnlyTheAutomaticRadiusShrinks) {
  const Problem problem = mbb({60, 20});
  Settings settings = settings_for(problem, 0.2, 3);
  settings.retries = 1;
  EXPECT_LT(find_all(problem, settings).designs.back().radius, 0.95 * settings.deflation.radius);
  settings.automatic_radius.reset();
  for (const Design& design : find_all(problem, settings).designs) EXPECT_EQ(design.radius, settings.deflation.radius);
}

}  // namespace
}  // namespace topopt_deflate::topopt
