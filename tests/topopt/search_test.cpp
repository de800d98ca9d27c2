#include "topopt_deflate/topopt/search.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <map>

#include "tests/topopt/searching.hpp"
#include "topopt/search/evaluator.hpp"
#include "topopt_deflate/deflation/optimizer.hpp"

namespace topopt_deflate::topopt {
namespace {

double distance(const Vector& a, const Vector& b) {
  double square = 0;
  for (std::size_t j = 0; j < a.size(); ++j) square += (a[j] - b[j]) * (a[j] - b[j]);
  return std::sqrt(square);
}

/// Without deflation, 60 more steps must gain under 0.5 % and move less than half the radius.
void expect_settled(const Problem& problem, const Settings& settings, const Analysis& design) {
  const DesignSpace space(problem, settings);
  Evaluator evaluator(problem, space, settings, 1);
  deflation::mma({.variant = deflation::MmaVariant::plain,
                  .max_steps = 60,
                  .first_asymptote = std::min(0.5, 1 / (settings.beta + 1)),
                  .move_limit = 0.2})(evaluator.problem({settings.beta, settings.penal}), design.variables, {});
  EXPECT_GT(evaluator.cost(), 0.995 * design.compliance);
  EXPECT_LT(distance(evaluator.analyser().density(), design.density), settings.deflation.radius / 2);
}

TEST(Search, FindsDistinctSettledDesignsAndDescribesThemTruly) {
  for (const Problem& problem : {mbb({96, 32}), cantilever({71, 35}), cantilever_truss(21, 7)}) {
    const Settings settings = settings_for(problem, 0.4, 4);
    const Found found = find_all(problem, settings);
    ASSERT_EQ(found.designs.size(), 5);
    const DesignSpace space(problem, settings);
    for (const Design& design : found.designs) {
      EXPECT_EQ(design.status, Status::local_optimum);
      expect_settled(problem, settings, design.analysis);
      const Analysis again = evaluate_variables(problem, settings, design.analysis.variables);
      EXPECT_EQ(again.density, design.analysis.density);
      EXPECT_EQ(again.compliance, design.analysis.compliance);
      EXPECT_LT(again.volume_fraction, 0.4 * 1.001);
      EXPECT_LT(again.compliance, 1.15 * found.designs[0].analysis.compliance);

      double nearest = INFINITY;
      for (const Design& earlier : std::span(found.designs).first(design.index)) {
        nearest = std::min(nearest, distance(again.density, earlier.analysis.density));
        for (const deflation::Map& mirror : space.mirrors) {
          nearest = std::min(nearest, distance(again.density, mirror(earlier.analysis.density).values));
        }
      }
      EXPECT_GT(nearest, settings.deflation.radius);
      EXPECT_EQ(design.nearest_distance.has_value(), design.index > 0);
      if (design.nearest_distance) {
        EXPECT_NEAR(design.nearest_distance.value(), nearest, 1e-5);
      }
    }
  }
}

TEST(Search, IsBitIdenticalOnAnyNumberOfThreads) {
  // The small problem needs retries, and the large one has threads within a design.
  for (const auto& [problem, iters, max_steps] :
       {std::tuple{cantilever({14, 6}), 12, std::optional<int>()}, {cantilever({150, 61}), 1, std::optional(6)}}) {
    Settings settings = settings_for(problem, 0.5, iters);
    settings.max_steps = max_steps;
    const Found expected = find_all(problem, settings);
    for (const int threads : {2, 5}) {
      settings.threads = threads;
      const Found actual = find_all(problem, settings);
      EXPECT_EQ(actual.analyses, expected.analyses);
      ASSERT_EQ(actual.designs.size(), expected.designs.size());
      for (const Design& design : actual.designs) {
        EXPECT_EQ(design.analysis.variables, expected.designs[design.index].analysis.variables);
      }
    }
  }
}

TEST(Search, MatchesTheTextbookWithoutProjection) {
  for (const auto& [cells, rmin, expected] :
       {std::tuple{CellCounts{60, 20}, 2.4, 233.71}, {CellCounts{150, 50}, 6.0, 235.73}}) {
    const Problem problem = mbb(cells);
    Settings settings = settings_for(problem, 0.5, 0);
    settings.rmin = rmin;
    settings.beta = 0;
    EXPECT_NEAR(find_all(problem, settings).designs.at(0).analysis.compliance / expected, 1, 0.01);
  }
}

TEST(Search, SaysWhenNoMoreDesignsExistAndCountsEveryAnalysis) {
  const Problem problem = mbb({12, 4});
  Settings settings = settings_for(problem, 0.5, 5);
  settings.deflation.radius = 7;  // no two fields of 48 densities are this far apart
  settings.threads = 2;
  const Found found = find_all(problem, settings);
  EXPECT_EQ(found.summary.ending, Ending::exhausted);
  ASSERT_EQ(found.designs.size(), 1);
  EXPECT_EQ(found.designs[0].effort.steps.size() + found.summary.unused.steps.size(), found.analyses);
}

TEST(Search, DoesNotPassOffADesignThatLeansOnDeflation) {
  // At penal 1 the problem is convex, so it has one optimum and every other design is held away from it.
  const Problem problem = cantilever_truss(12, 4);
  Settings settings = settings_for(problem, 0.3, 1);
  settings.penal = 1;
  settings.deflation.radius = 2;
  const Found found = find_all(problem, settings);
  ASSERT_EQ(found.designs.size(), 2);
  EXPECT_EQ(found.designs[0].status, Status::local_optimum);
  EXPECT_EQ(found.designs[1].status, Status::on_boundary);
}

TEST(Search, DescribesADesignThatIsCutShortUnderTheFinalSettings) {
  const Problem problem = mbb({30, 10});
  Settings settings = settings_for(problem, 0.4, 1);
  for (const int steps : {1, 2, 25, 70}) {
    settings.max_steps = steps;
    const Found found = find_all(problem, settings);
    ASSERT_EQ(found.designs.size(), 2);
    EXPECT_EQ(found.designs[0].status, Status::not_converged);
    for (const Design& design : found.designs) {
      EXPECT_EQ(design.effort.steps.size(), steps);
      EXPECT_NE(design.status, Status::local_optimum);
      EXPECT_EQ(evaluate_variables(problem, settings, design.analysis.variables).compliance,
                design.analysis.compliance);
    }
  }
}

TEST(Search, KeepsOnlyDesignsWithinTheBandAndCountsEveryAnalysis) {
  const std::vector<std::pair<Problem, bool>> cases{
      {mbb({36, 12}), true}, {mbb({40, 20}), true}, {cantilever_truss(21, 7), true}, {cantilever({24, 12}), false}};
  for (const auto& [problem, continuation] : cases) {
    Settings settings = settings_for(problem, 0.4, 4);
    settings.within = 1;
    settings.continuation = continuation;
    const Found found = find_all(problem, settings);
    const auto compliance = [](const Design& design) { return design.analysis.compliance; };
    const auto [best, worst] = std::ranges::minmax(found.designs, {}, compliance);
    EXPECT_LE(compliance(worst), 1.01 * compliance(best));
    EXPECT_EQ(found.summary.ending, found.designs.size() == 5 ? Ending::complete : Ending::exhausted);
    std::size_t analyses = found.summary.unused.steps.size();
    for (const Design& design : found.designs) analyses += design.effort.steps.size();
    EXPECT_EQ(analyses, found.analyses);
    EXPECT_FALSE(found.designs[0].nearest_distance);
  }
}

TEST(Search, SkipsTheStagesThatItRecalls) {
  const Problem problem = cantilever({30, 12});
  const Settings settings = settings_for(problem, 0.5, 2);
  std::map<std::pair<int, int>, StageResult> kept;
  std::size_t spared = 0;
  const Found first = find_all(problem, settings, {.on_stage = [&](const StageResult& result) {
                                 if (result.attempt + result.stage > 5) return;
                                 kept[{result.attempt, result.stage}] = result;
                                 spared += result.effort.steps.size();
                               }});
  const Found second =
      find_all(problem, settings, {.recall = [&](int attempt, int stage) {
                 return kept.contains({attempt, stage}) ? std::optional(kept.at({attempt, stage})) : std::nullopt;
               }});
  EXPECT_EQ(second.analyses, first.analyses - spared);
  EXPECT_EQ(second.designs.back().analysis.variables, first.designs.back().analysis.variables);
  EXPECT_THROW(find_all(problem, settings, {.recall = [](int, int) { return StageResult(); }}), std::invalid_argument);
}

TEST(Search, StopsWhenAskedAndPassesExceptionsOn) {
  const Problem problem = mbb({30, 10});
  Settings settings = settings_for(problem, 0.5, 9);
  settings.threads = 2;
  EXPECT_EQ(find_designs(problem, settings, {.on_step = [](const Step& step) { return step.attempt < 2; }}).ending,
            Ending::interrupted);
  EXPECT_THROW(
      find_designs(problem, settings, {.on_design = [](const Design& /*design*/) { throw std::range_error(""); }}),
      std::range_error);
}

}  // namespace
}  // namespace topopt_deflate::topopt
