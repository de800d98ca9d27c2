#include <gmock/gmock.h>

#include "tests/support/browser.hpp"

namespace topopt_deflate::testing {
namespace {

using ::testing::HasSubstr;

const std::string lightest_beam =
    "cantilever --nelx 48 --nely 16 --minimize mass --max-displacement 220 --max-stress 1.5 ";

TEST(LimitedRun, ReachesItsLimitBesideAHeavySolidRegionOrSaysThatItCannot) {
  Workspace here;
  here.write("foot.toml", R"(
[domain]
size = [64, 24]
cell = 1
[material]
young = 1
[[region]]
fill = "solid"
box = [[0, 0], [20, 24]]
[[support]]
box = [[0, 0], [0, 24]]
fix = "xy"
[[load]]
box = [[64, 10], [64, 14]]
force = [0, -1]
)");
  const std::string job = "run foot.toml --minimize mass --iters 0 --json --max-displacement ";
  const Outcome tight = here.run(job + "200");
  EXPECT_NEAR(tight.json()["designs"][0]["max_displacement"].get<double>(), 200, 10);
  EXPECT_THAT(tight.err, ::testing::Not(HasSubstr("none of the limits")));
  EXPECT_THAT(here.run(job + "1e6").err, HasSubstr("reaches none of the limits"));
}

TEST(LimitedRun, FindsTheLightestDesignsAndRanksThemByMass) {
  Workspace here;
  const Outcome outcome = here.run(lightest_beam + "--iters 2 --out run");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const nlohmann::json summary = here.read_json("run/summary.json");
  EXPECT_EQ(summary["format_version"], 2) << "release 1.0 would resume it without its limits";
  EXPECT_EQ(summary["config"]["volfrac"], 1);
  EXPECT_GE(summary["local_optima"], 2);
  for (const nlohmann::json& row : summary["designs"]) {
    if (row["status"] != "local_optimum") continue;
    EXPECT_LT(row["max_displacement"], 1.01 * 220);
    EXPECT_LT(row["max_stress"], 1.01 * 1.5);
    EXPECT_GT(std::max(row["max_displacement"].get<double>() / 220, row["max_stress"].get<double>() / 1.5), 0.9);
  }
  const nlohmann::json best = std::ranges::min(summary["designs"], {}, [](const nlohmann::json& row) {
    return std::pair(row["status"] != "local_optimum", row["mass"].get<double>());
  });
  EXPECT_THAT(outcome.out, HasSubstr("The best is design " + best["index"].dump() + ", with a volume fraction"));
  EXPECT_THAT(here.read("run/history.csv"), HasSubstr(",limit_excess\n"));

  Browser browser(here);
  browser.open(here.path("run/index.html"));
  const std::string facts = browser.evaluate("document.querySelector('#facts').textContent");
  EXPECT_THAT(facts, HasSubstr("best by mass is design " + best["index"].dump()));
  EXPECT_THAT(facts, HasSubstr("stress at most 1.5, displacement at most 220"));
  EXPECT_THAT(browser.complaints(), ::testing::IsEmpty());
}

TEST(LimitedRun, HasTheSameBitsOnAnyThreadsAndAfterResuming) {
  Workspace here;
  ASSERT_EQ(here.run(lightest_beam + "--iters 2 --threads 1 --out whole").status, 0);
  ASSERT_EQ(here.run(lightest_beam + "--iters 0 --out parts").status, 0);
  ASSERT_EQ(here.run(lightest_beam + "--iters 2 --threads 2 --resume --out parts").status, 0);
  for (const std::string file : {"history.csv", "designs.csv", "design_02.vti"})
    EXPECT_TRUE(here.read("whole/" + file) == here.read("parts/" + file)) << file;
  expect_refusal(here.run(replaced(lightest_beam, "220", "230") + "--resume --out parts"), {"--max-displacement"});
  expect_refusal(here.run(lightest_beam + "--mass-density 2 --resume --out parts"), {"mass density"});
}

TEST(LimitedRun, EndsSoonWithTheNearestDesignIfALimitCannotBeMet) {
  Workspace here;
  const Outcome outcome = here.run("mbb --nelx 36 --nely 12 --max-displacement 20 --json");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const nlohmann::json rows = outcome.json()["designs"];
  ASSERT_EQ(rows.size(), 1);
  EXPECT_EQ(rows[0]["status"], "infeasible");
  EXPECT_LT(rows[0]["iterations"], 2500);
  EXPECT_LT(rows[0]["max_displacement"], 260) << "a stiff design has about 200";
  EXPECT_THAT(outcome.err, ::testing::ContainsRegex("displacement is [0-9.]+, and its limit is 20\\."));
  EXPECT_THAT(outcome.err, HasSubstr("No attempt met the limits"));
}

TEST(LimitedRun, RefusesByNameWhatItCannotDo) {
  Workspace here;
  expect_refusal(here.run("mbb --minimize mass"), {"--minimize mass", "--max-stress"});
  expect_refusal(here.run("truss --min-buckling 2"), {"--min-buckling", "truss"});
  expect_refusal(here.run("mbb --max-stress 1 --min-member 4"), {"--max-stress", "--min-member"});
  expect_refusal(here.run("mbb --max-stress 0"), {"--max-stress 0"});
  expect_refusal(here.run(Arguments{"run", shipped("lug.inp"), "--min-frequency", "9"}),
                 {"--min-frequency", "density"});
}

}  // namespace
}  // namespace topopt_deflate::testing
