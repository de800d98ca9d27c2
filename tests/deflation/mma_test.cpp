#include <gmock/gmock.h>

#include <numeric>
#include <stdexcept>
#include <utility>

#include "tests/deflation/test_problems.hpp"
#include "tests/support/numbers.hpp"
#include "tests/support/vector_paths.hpp"
#include "topopt_deflate/deflation/optimizer.hpp"

namespace topopt_deflate::deflation {
namespace {

using ::testing::HasSubstr;

class Mma : public ::testing::TestWithParam<MmaVariant> {
 protected:
  static Result solve(const Problem& problem, const Vector& start) {
    return mma({.variant = GetParam()})(problem, start, {});
  }
};

INSTANTIATE_TEST_SUITE_P(Variants, Mma, ::testing::Values(MmaVariant::plain, MmaVariant::globally_convergent));

TEST_P(Mma, SolvesSvanbergsProblemsOnEveryVectorPath) {
  testing::for_each_vector_path([] {
    const Result beam = solve(svanberg_beam(), Vector(5, 5));
    EXPECT_EQ(beam.termination, Termination::converged);
    EXPECT_NEAR(beam.objective, 1.3399564, 1e-7);
    const Result toy = solve(svanberg_toy(), {4, 3, 2});
    EXPECT_EQ(toy.termination, Termination::converged);
    EXPECT_NEAR(toy.objective, 8.7702, 1e-4);
    EXPECT_LT(toy.evaluations, 60);
  });
}

TEST(MmaSetback, TakesBackAStepOverACliffAndStillFindsTheOptimum) {
  // The slope says nothing of the wall at 0.6 until the wall is reached. The least value is at 0.6005.
  const auto cliff = [](std::span<const double> x, std::span<double> gradient) {
    const double over = std::max(x[0] - 0.6, 0.0);
    gradient[0] = 2000 * over - 1;
    return 1000 * over * over - x[0];
  };
  const auto greatest_rise = [&](std::optional<double> setback) {
    double last = INFINITY;
    double rise = 0;
    const Result result = mma({.variant = MmaVariant::plain, .max_steps = 300, .setback = setback})(
        {.objective = cliff, .lower = {0}, .upper = {1}}, Vector{0.55}, [&](const Iterate& at) {
          EXPECT_TRUE(!at.taken_back || at.objective == last);
          rise = std::max(rise, at.objective - std::exchange(last, at.objective));
          return Flow::proceed;
        });
    EXPECT_TRUE(!setback || std::abs(result.x[0] - 0.6005) < 5e-3) << result.x[0];
    return rise;
  };
  EXPECT_GT(greatest_rise(std::nullopt), 1);
  EXPECT_LE(greatest_rise(0.01), 0.01);
  EXPECT_THROW(mma({.variant = MmaVariant::globally_convergent, .setback = 0.01}), std::invalid_argument);
}

TEST(MmaSetback, CountsTheFineForBreakingAConstraint) {
  const auto slope = [](std::span<const double> x, std::span<double> gradient) { return (gradient[0] = -1) * x[0]; };
  const auto wall = [](std::span<const double> x, std::span<double> gradient) {
    const double over = std::max(x[0] - 0.6, 0.0);
    gradient[0] = 2000 * over;
    return 1000 * over * over - 0.01;
  };
  const auto worst_breach = [&](const Vector& fines) {
    double worst = 0;
    mma({.variant = MmaVariant::plain, .max_steps = 50, .setback = 0.01, .fines = fines})(
        {.objective = slope, .inequalities = {wall}, .lower = {0}, .upper = {1}}, Vector{0.55}, [&](const Iterate& at) {
          worst = std::max(worst, at.constraints[0]);
          return Flow::proceed;
        });
    return worst;
  };
  EXPECT_GT(worst_breach({}), 1);
  EXPECT_LT(worst_breach({1}), 0.2);
}

TEST(MmaMomentum, SpeedsUpANarrowValleyAndKeepsTheOptimum) {
  const auto valley = [](std::span<const double> x, std::span<double> gradient) {
    const double across = x[0] - x[1];
    const double along = x[0] + x[1] - 1.6;
    gradient[0] = 200 * across + 2 * along;
    gradient[1] = -200 * across + 2 * along;
    return 100 * across * across + along * along;
  };
  const auto after_60_steps = [&](double momentum) {
    return mma({.variant = MmaVariant::plain, .max_steps = 60, .momentum = momentum})(
               {.objective = valley, .lower = {0, 0}, .upper = {1, 1}}, Vector{0.1, 0.15}, {})
        .objective;
  };
  testing::for_each_vector_path([&] {
    EXPECT_LT(after_60_steps(0.8), after_60_steps(0));
    EXPECT_NEAR(mma({.variant = MmaVariant::plain, .momentum = 0.8})(svanberg_beam(), Vector(5, 5), {}).objective,
                1.3399564, 1e-6);
  });
  EXPECT_THROW(mma({.momentum = 0.8}), std::invalid_argument);
}

TEST_P(Mma, RecoversFromAnInfeasibleStart) {
  EXPECT_NEAR(solve(svanberg_beam(), Vector(5, 1)).objective, 1.3399564, 1e-7);
  EXPECT_NEAR(solve(svanberg_toy(), {0, 0, 0}).objective, 8.7702, 1e-4);
  EXPECT_NEAR(solve(svanberg_toy(), {-9, 40, 0}).objective, 8.7702, 1e-4);
}

TEST_P(Mma, IgnoresTheScaleOfObjectiveAndConstraints) {
  for (const double scale : {1e-5, 1e8}) {
    const Result result = solve(svanberg_beam(scale), Vector(5, 5));
    EXPECT_EQ(result.termination, Termination::converged);
    EXPECT_NEAR(result.objective / scale, 1.3399564, 1e-7);
  }
  Problem toy = svanberg_toy();
  toy.inequalities = {sphere({5, 2, 1}, 3, 1e-3), sphere({3, 4, 3}, 3, 1e5)};
  EXPECT_NEAR(solve(toy, {4, 3, 2}).objective, 8.7702, 1e-4);
}

TEST_P(Mma, HandlesALowerAndAnUpperLimitOnOneSum) {
  const Vector target{0.9, 0.1, 0.5, 0.7};  // sums to 2.2, so the minimum is the target shifted evenly
  for (const auto& [low, high] : {std::pair{2.6, 3.0}, {1.0, 2.0}, {2.599, 2.6}, {2.6, 2.6}}) {
    SCOPED_TRACE(low);
    const Problem problem{.objective = sphere(target),
                          .inequalities = {linear_sum(1, -high), linear_sum(-1, low)},
                          .lower = Vector(4, 0),
                          .upper = Vector(4, 2)};
    const double sum = std::clamp(2.2, low, high);
    const Result result = solve(problem, Vector(4, 0.2));
    EXPECT_NEAR(std::accumulate(result.x.begin(), result.x.end(), 0.0), sum, 1e-4);
    for (std::size_t j = 0; j < 4; ++j) EXPECT_NEAR(result.x[j], target[j] + (sum - 2.2) / 4, 5e-3);
  }
}

TEST_P(Mma, ReportsThatNoPointIsFeasible) {
  Problem apart = svanberg_toy();
  apart.inequalities = {sphere({1, 1, 1}, 1), sphere({4, 4, 4}, 1)};
  Problem outside = svanberg_toy();
  outside.inequalities = {linear_sum(-1, 16)};
  for (const Problem& problem : {apart, outside}) {
    const Result result = solve(problem, {4, 3, 2});
    EXPECT_EQ(result.termination, Termination::infeasible) << result.message;
  }
}

TEST_P(Mma, StopsAtNanWithTheLastGoodPoint) {
  for (const bool in_gradient : {false, true}) {
    Problem problem = svanberg_toy();
    problem.inequalities[1] = [=, good = problem.inequalities[1]](Point x, Gradient gradient) {
      const double value = good(x, gradient);
      if (x[0] < 2.2 && in_gradient) gradient[2] = NAN;
      return x[0] < 2.2 && !in_gradient ? NAN : value;
    };
    Vector last_good;
    const Result result = mma({.variant = GetParam()})(problem, Vector{4, 3, 2}, [&](const Iterate& at) {
      last_good.assign(at.x.begin(), at.x.end());
      return Flow::proceed;
    });
    EXPECT_EQ(result.termination, Termination::not_finite);
    EXPECT_THAT(result.message, HasSubstr("inequality 1"));
    EXPECT_EQ(result.x, last_good);
    EXPECT_GE(result.x[0], 2.2);
    EXPECT_TRUE(std::isfinite(result.objective));
  }
}

TEST_P(Mma, TakesManyConstraintsAndFixedVariables) {
  // x_j >= 1 + j / 10 for j < 30, as constraints; the last variable is fixed.
  Problem problem{.objective = sphere(Vector(31, 0)), .lower = Vector(31, 0), .upper = Vector(31, 9)};
  problem.lower[30] = problem.upper[30] = 2;
  Vector expected(31, 2);
  for (int j = 0; j < 30; ++j) {
    expected[j] = 1 + j / 10.0;
    problem.inequalities.emplace_back([j](Point x, Gradient gradient) {
      std::fill(gradient.begin(), gradient.end(), 0.0);
      gradient[j] = -1;
      return 1 + j / 10.0 - x[j];
    });
  }
  EXPECT_LT(testing::relative_error(solve(problem, Vector(31, 3)).x, expected), 1e-6);
}

TEST(MmaConvergence, TheConservativeVariantDescendsWhereThePlainOneCycles) {
  const Problem bowl{.objective = sphere({0.31, -0.47}), .lower = {-1, -1}, .upper = {1, 1}};
  EXPECT_EQ(mma({.variant = MmaVariant::plain})(bowl, Vector{1, 1}, {}).termination, Termination::step_limit);

  double previous = INFINITY;
  const Result result = mma()(bowl, Vector{1, 1}, [&](const Iterate& at) {
    EXPECT_LE(at.objective, previous + 1e-14);
    previous = at.objective;
    return Flow::proceed;
  });
  EXPECT_EQ(result.termination, Termination::converged);
  EXPECT_LT(result.objective, 1e-14);
}

TEST(MmaConvergence, NeedsNoBounds) {
  EXPECT_LT(testing::relative_error(mma()({.objective = sphere({30, -2})}, Vector{0, 0}, {}).x, Vector{30, -2}), 1e-7);
}

TEST(MmaThreads, DoNotChangeABit) {
  const std::size_t count = 3 * Team::block_length + 5;
  const Problem problem{.objective = sphere(testing::random_vector(count, 1)),
                        .inequalities = {linear_sum(1, -0.3 * count)},
                        .lower = Vector(count, 0),
                        .upper = Vector(count, 1)};
  const auto solve = [&](int threads) {
    return mma({.max_steps = 5, .team = Team(threads)})(problem, Vector(count, 0.3), {}).x;
  };
  EXPECT_EQ(solve(1), solve(3));
}

TEST(MmaInput, IsChecked) {
  EXPECT_THROW(mma({.move_limit = 0}), std::invalid_argument);
  EXPECT_THROW(mma()(svanberg_toy(), Vector{1, 2}, {}), std::invalid_argument);
  EXPECT_THROW(mma()(svanberg_toy(), Vector{1, 2, NAN}, {}), std::invalid_argument);
  EXPECT_THROW(mma()({.objective = sphere({0}), .lower = {1}, .upper = {0}}, Vector{0}, {}), std::invalid_argument);
  EXPECT_THROW(mma()({.objective = sphere({0}), .equalities = {linear_sum(1)}}, Vector{0}, {}), std::invalid_argument);
}

}  // namespace
}  // namespace topopt_deflate::deflation
