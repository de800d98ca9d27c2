#include <gmock/gmock.h>

#include "benchmarks/generated_problem.hpp"
#include "benchmarks/limit_trials.hpp"
#include "tests/support/block_mesh.hpp"
#include "tests/support/numbers.hpp"
#include "tests/topopt/searching.hpp"
#include "topopt_deflate/topopt/figures.hpp"

namespace topopt_deflate::topopt {
namespace {

Problem with_a_second_case(Problem problem) {
  const auto last = static_cast<int>(problem.model.node_count()) - 1;
  problem.model.load_cases.push_back({"push", {{last, {-4, 0.3, 0}}}});
  problem.model.substances = {{.density = 3}};
  return problem;
}

TEST(Limits, EveryResponseHasItsGradient) {
  using enum fem::ElementShape;
  const auto meshed = [](const testing::ElementKind& kind, std::array<int, 3> cells) {
    return Problem{testing::clamped_block(testing::block_mesh(kind, cells, 0.15))};
  };
  for (const Problem& plain :
       {cantilever({9, 4}), mbb({8, 4}, fem::Plane::strain), cantilever({5, 3, 2}), meshed({triangle, true}, {5, 2, 1}),
        meshed({hexahedron}, {4, 2, 1}), cantilever_truss(4, 2)}) {
    const Problem problem = with_a_second_case(plain);
    const bool truss = std::holds_alternative<fem::Truss>(problem.model.geometry);
    Settings settings = default_settings(problem, 0.5);
    settings.beta = truss ? 0 : 3;
    settings.rmin = truss ? 0 : 1.05;  // so that some densities are faint
    std::vector<Response> responses{mass(), max_stress(), max_displacement()};
    if (!truss) responses.insert(responses.end(), {buckling_factor(), frequency()});
    const Vector x = testing::random_vector(problem.model.element_count(), 4, 0.1, 0.95);
    for (const Response& response : responses) {
      EXPECT_LT(check_gradient(problem, settings, response, x, 1e-5).error, 1e-4)
          << response.name << " on " << problem.model.element_count() << " elements";
    }
  }
}

TEST(Limits, HaveAGradientWhereEigenvaluesCoincide) {
  // A uniform column of square section bends alike both ways.
  const Problem problem = cantilever({6, 2, 2});
  Settings settings = default_settings(problem, 0.5);
  settings.beta = 2;
  EXPECT_LT(check_gradient(problem, settings, frequency(), Vector(24, 0.7), 1e-4).error, 1e-3);
}

/// A sample of the benchmark of limits: a grid, a 3D grid, a mesh and a truss.
class LimitedProblems : public ::testing::TestWithParam<unsigned> {};
INSTANTIATE_TEST_SUITE_P(Seeds, LimitedProblems, ::testing::Values(2U, 3U, 5U, 9U));

TEST_P(LimitedProblems, GiveDesignsThatKeepTheirLimits) {
  const benchmarks::GeneratedProblem generated = benchmarks::generate_problem(GetParam(), GetParam() == 5 ? 0.3 : 0.5);
  int fit = 0;
  for (const benchmarks::LimitTrial& trial : benchmarks::try_limits(generated.problem, 0.4, 0, 1)) {
    SCOPED_TRACE(generated.description + ", " + trial.name);
    EXPECT_FALSE(trial.misleads);
    fit += trial.fit;
  }
  // On grids this coarse, a lower stress at the same volume may be out of reach.
  EXPECT_GE(fit, GetParam() == 9 ? 1 : 2);
}

TEST(Limits, OnEigenvaluesHoldForTheFigures) {
  const Problem problem = mbb({48, 16});
  Settings settings = settings_for(problem, 0.5, 0);
  settings.retries = 2;
  const Figures plain = assess(problem, settings, find_all(problem, settings).designs.at(0).analysis.density).figures;
  const double buckling = 1.3 * plain.buckling_factor.value_or(0);
  const double pitch = 1.03 * plain.frequency.value_or(0);
  settings.formulation.limits = {{buckling_factor(), Side::at_least, buckling}, {frequency(), Side::at_least, pitch}};
  const Figures limited = assess(problem, settings, find_all(problem, settings).designs.at(0).analysis.density).figures;
  EXPECT_GT(limited.buckling_factor, 0.99 * buckling);
  EXPECT_GT(limited.frequency, 0.99 * pitch);
}

}  // namespace
}  // namespace topopt_deflate::topopt
