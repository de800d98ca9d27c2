#include <gmock/gmock.h>

#include <cmath>

#include "tests/support/workspace.hpp"

namespace topopt_deflate::testing {
namespace {

Outcome run_example(const std::string& name, const Arguments& options = {}) {
  Arguments command{TOPOPT_DEFLATE_BUILD_DIR "/examples/" + name};
  command.insert(command.end(), options.begin(), options.end());
  return Workspace().run_program(command);
}

TEST(Examples, BeamDrawsFourDesigns) {
  EXPECT_THAT(run_example("beam").out, ::testing::HasSubstr("design 3, compliance"));
}

TEST(Examples, OwnLimitChecksItsGradientAndKeepsItsBound) {
  const std::string printed = run_example("own_limit").out;
  EXPECT_THAT(printed, ::testing::ContainsRegex("design 0, compliance [0-9.]*, sag 1(0[0-9]|10)"));
  EXPECT_THAT(printed, ::testing::HasSubstr("design 1"));
}

TEST(Examples, FirstSearchPrintsFourMinima) { EXPECT_EQ(std::ranges::count(run_example("first_search").out, '\n'), 4); }

TEST(Examples, MinimaFindsEveryMinimumAndNothingElse) {
  using Points = std::vector<std::pair<double, double>>;
  const std::map<std::string, Points> published{
      {"himmelblau", {{3, 2}, {-2.805118, 3.131313}, {-3.779310, -3.283186}, {3.584428, -1.848126}}},
      {"camel",
       {{0.0898, -0.7127},
        {-0.0898, 0.7127},
        {1.7036, -0.7961},
        {-1.7036, 0.7961},
        {1.6071, 0.5687},
        {-1.6071, -0.5687}}}};
  const nlohmann::json runs = run_example("minima", {"--json"}).json()["runs"];
  ASSERT_GE(runs.size(), 3);
  for (const nlohmann::json& run : runs) {
    SCOPED_TRACE(run["problem"].dump() + run["optimizer"].dump());
    if (!published.contains(run["problem"])) {
      EXPECT_EQ(run["solutions"].size(), 4);
      continue;
    }
    Points left = published.at(run["problem"]);
    for (const nlohmann::json& solution : run["solutions"]) {
      const std::vector<double> x = solution["x"];
      EXPECT_EQ(
          std::erase_if(left, [&](const auto& at) { return std::hypot(at.first - x[0], at.second - x[1]) < 1e-3; }), 1);
    }
    EXPECT_TRUE(left.empty());
  }
}

TEST(Examples, RootsFindsBothBratuSolutions) {
  const nlohmann::json runs = run_example("roots", {"--json"}).json();
  EXPECT_EQ(runs["polynomial"]["roots"].size(), 5);
  ASSERT_EQ(runs["bratu"]["roots"].size(), 2);
  // u(1/2) = 2 log cosh(theta / 4), where theta = 2 cosh(theta / 4).
  EXPECT_NEAR(runs["bratu"]["roots"][0]["max"].get<double>(), 2 * std::log(std::cosh(2.357551 / 4)), 1e-3);
  EXPECT_NEAR(runs["bratu"]["roots"][1]["max"].get<double>(), 2 * std::log(std::cosh(8.507200 / 4)), 1e-3);
  EXPECT_EQ(runs["bratu_equality_form"]["ended_by"], "y_runaway");
}

}  // namespace
}  // namespace topopt_deflate::testing
