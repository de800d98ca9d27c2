#include <gmock/gmock.h>

#include <numeric>

#include "tests/support/numbers.hpp"
#include "tests/topopt/searching.hpp"
#include "topopt/search/evaluator.hpp"

namespace topopt_deflate::topopt {
namespace {

/// The volume fraction that the elements from `first` on add.
Response volume_from(std::size_t first) {
  return {.name = "volume of the top",
          .value =
              [=](const State& state) {
                const auto density = state.density().subspan(first);
                return std::inner_product(density.begin(), density.end(), state.volume_shares().subspan(first).begin(),
                                          0.0);
              },
          .gradient =
              [=](const State& state, double weight, std::span<double> gradient) {
                for (std::size_t j = 0; j < gradient.size(); ++j)
                  gradient[j] = j < first ? 0 : weight * state.volume_shares()[j];
              },
          .needs = Needs::density};
}

Response shifted(Response response, double offset) {
  response.value = [value = response.value, offset](const State& state) { return value(state) + offset; };
  return response;
}

TEST(Formulation, TheCheckerPassesTrueGradientsAndFailsAWrongOne) {
  const Problem problem = cantilever({8, 4});
  Settings settings = default_settings(problem, 0.5);
  settings.beta = 4;
  const Vector x = testing::random_vector(32, 1, 0.3, 0.7);
  for (const Response& response : {compliance(), volume_fraction(), volume_from(16)})
    EXPECT_LT(check_gradient(problem, settings, response, x).error, 1e-6) << response.name;
  Response wrong = volume_from(16);
  wrong.gradient = volume_from(17).gradient;
  EXPECT_GT(check_gradient(problem, settings, wrong, x).error, 0.1);
}

/// Checks what the optimizer is given in this stage. The limits are held to `tolerance`, with differences of `step`.
void expect_true_gradients(const Problem& problem, const Formulation& formulation, const StageParameters& stage,
                           const Vector& x, double step, double tolerance) {
  Settings settings = default_settings(problem, 0.5);
  settings.formulation = formulation;
  const DesignSpace space(problem, settings);
  Evaluator evaluator(problem, space, settings, 1);
  const deflation::Problem posed = evaluator.problem(stage);
  EXPECT_LT(deflation::check_gradient(posed.objective, x).error, 1e-5);
  ASSERT_EQ(posed.inequalities.size(), 1 + formulation.limits.size());
  for (const deflation::Function& limit : posed.inequalities) {
    const auto after_objective = [&](std::span<const double> at, std::span<double> gradient) {
      posed.objective(at, gradient);
      return limit(at, gradient);
    };
    EXPECT_LT(deflation::check_gradient(after_objective, x, step).error, tolerance);
  }
}

TEST(Formulation, ReachesTheOptimizerWithItsGradients) {
  const Formulation own{
      shifted(compliance(), -1e4), {{volume_from(16), Side::at_least, 0.3}, {compliance(), Side::at_most, 90}}, 500};
  expect_true_gradients(cantilever({8, 4}), own, {.beta = 4, .penal = 3, .erosion = 0.1},
                        testing::random_vector(32, 2, 0.4, 0.8), 1e-6, 1e-5);
  const Formulation lightest{mass(), {{max_stress(), Side::at_most, 2}, {frequency(), Side::at_least, 1}}};
  expect_true_gradients(cantilever({9, 4}), lightest, {.beta = 3, .norm_power = 8, .stiffness_power = 0.5},
                        testing::random_vector(36, 2, 0.3, 0.9), 1e-5, 1e-4);
}

TEST(Formulation, LimitsHoldOnEitherSideAndOneThatCannotIsInfeasible) {
  const Problem problem = cantilever({48, 16});
  Settings settings = settings_for(problem, 0.5, 1);
  settings.retries = 1;
  const Response upper_half = volume_from(384);  // 0.25 without a limit
  for (const auto& [side, bound] : {std::pair{Side::at_most, 0.18}, {Side::at_least, 0.32}}) {
    settings.formulation.limits = {{upper_half, side, bound}};
    for (const Design& design : find_all(problem, settings).designs) {
      EXPECT_NE(design.status, Status::infeasible);
      EXPECT_NEAR(design.analysis.limited.at(0) / bound, 1, 0.01);
    }
  }
  settings.iters = settings.retries = 0;
  settings.formulation.limits = {{upper_half, Side::at_least, 0.6}};
  EXPECT_EQ(find_all(problem, settings).designs.at(0).status, Status::infeasible);
}

TEST(Formulation, TheLeastVolumeForAComplianceIsNearThatWhichGaveIt) {
  const Problem problem = mbb({60, 20});
  const double reached = find_all(problem, settings_for(problem, 0.45, 0)).designs.at(0).analysis.compliance;
  Settings settings = settings_for(problem, 0.8, 0);
  settings.formulation = {volume_fraction(), {{compliance(), Side::at_most, reached}}};
  const Design design = find_all(problem, settings).designs.at(0);
  EXPECT_EQ(design.status, Status::local_optimum);
  EXPECT_NEAR(design.analysis.objective.value_or(0), 0.45, 0.08);
}

TEST(Formulation, ANegativeObjectiveNeedsAScale) {
  const Problem problem = mbb({48, 16});
  Settings settings = settings_for(problem, 0.5, 0);
  const double plain = find_all(problem, settings).designs.at(0).analysis.compliance;
  settings.formulation.objective = shifted(compliance(), -1e4);
  EXPECT_THROW(find_all(problem, settings), std::invalid_argument);
  settings.formulation.scale = plain;
  EXPECT_NEAR(find_all(problem, settings).designs.at(0).analysis.objective.value_or(0), plain - 1e4, 0.05 * plain);
}

}  // namespace
}  // namespace topopt_deflate::topopt
