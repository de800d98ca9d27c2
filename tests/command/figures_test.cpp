#include <gmock/gmock.h>

#include <algorithm>
#include <filesystem>

#include "tests/support/workspace.hpp"

namespace topopt_deflate::testing {
namespace {

using ::testing::HasSubstr;

const std::vector<std::string> figure_keys{"max_displacement", "max_stress",      "mass",
                                           "safety_factor",    "buckling_factor", "frequency"};
const std::string figured_beam = "mbb --nelx 48 --nely 16 --yield 2 ";

TEST(RunFigures, AreThoseThatEvaluateGivesAndReachEveryOutput) {
  Workspace here;
  const Outcome outcome = here.run(figured_beam + "--iters 2 --out run");
  const nlohmann::json rows = here.read_json("run/summary.json")["designs"];
  ASSERT_EQ(rows.size(), 3);
  const std::string table = here.read("run/designs.csv");
  EXPECT_EQ(std::ranges::count(table, '\n'), 4);
  for (const nlohmann::json& row : rows) {
    const std::string file = "run/" + row["file"].get<std::string>();
    const nlohmann::json again = here.run("evaluate " + figured_beam + "--json --design " + file).json();
    for (const std::string& key : figure_keys) {
      EXPECT_NEAR(row[key].get<double>() / again[key].get<double>(), 1, 1e-3) << key;
      EXPECT_THAT(table, HasSubstr(key));
    }
    EXPECT_THAT(table, HasSubstr(row["buckling_factor"].dump().substr(0, 10)));
    EXPECT_NEAR(row["part_compliance"].get<double>() / again["part_compliance"].get<double>(), 1, 1e-8);
    EXPECT_EQ(again["load_cases"][0]["strain_energy"], again["compliance"].get<double>() / 2);
    for (const char* array : {"von_mises", "buckling_mode", "vibration_mode"})
      EXPECT_THAT(here.read(file), HasSubstr(array));
  }
  const auto steadiest = std::ranges::max(rows, {}, [](const nlohmann::json& row) {
    return row["status"] == "local_optimum" ? row["buckling_factor"].get<double>() : 0;
  });
  EXPECT_THAT(outcome.out, ::testing::ContainsRegex("buckling factor +" + steadiest["index"].dump() + " "));
}

TEST(RunFigures, FollowTheCriteriaAndTheMaterialOnResumingWhileTheDesignsStay) {
  Workspace here;
  const auto resumed = [&](const std::string& options) {
    const Outcome outcome = here.run(figured_beam + "--iters 1 --resume --json --out run " + options);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome.json()["designs"][1];
  };
  EXPECT_TRUE(resumed("--criteria none")["max_stress"].is_null());
  const std::string file = here.read("run/design_01.vti");
  const nlohmann::json statics = resumed("--criteria static");
  EXPECT_TRUE(statics["max_stress"].is_number() && statics["frequency"].is_null());
  const nlohmann::json all = resumed("");
  EXPECT_EQ(resumed("--criteria none")["frequency"], all["frequency"]) << "a figure was lost";
  const nlohmann::json heavy = resumed("--mass-density 4");
  EXPECT_NEAR(heavy["frequency"].get<double>() / all["frequency"].get<double>(), 0.5, 1e-6);
  EXPECT_NEAR(heavy["mass"].get<double>() / all["mass"].get<double>(), 4, 1e-12);
  EXPECT_TRUE(here.read("run/design_01.vti") == file);
}

TEST(RunFigures, TakeTheMaterialFromAProblemFileOrADeck) {
  Workspace here;
  copy(std::filesystem::path(TOPOPT_DEFLATE_SOURCE_DIR "/tests/fixtures/v1/plate.inp"), here.path("plate.inp"));
  const std::string deck = here.read("plate.inp");
  EXPECT_TRUE(here.run("evaluate plate.inp --json").json()["mass"].is_null());
  here.write("plate.inp", replaced(deck, "*SOLID", "*DENSITY\n2.5D-9\n*SOLID"));
  EXPECT_NEAR(here.run("evaluate plate.inp --json").json()["mass"], 28 * 12 * 2 * 2.5e-9, 1e-18);
  for (const std::string unusable : {"2.5e-9, 20\n2.4e-9, 200", "2,5", "-1", "heavy"}) {
    here.write("plate.inp", replaced(deck, "*SOLID", "*DENSITY\n" + unusable + "\n*SOLID"));
    const Outcome outcome = here.run("evaluate plate.inp --json");
    EXPECT_TRUE(outcome.json()["mass"].is_null()) << unusable;
    EXPECT_THAT(outcome.err, HasSubstr("*DENSITY"));
  }

  here.write("bar.toml", R"(
domain = { size = [8, 2], cells = [8, 2], thickness = 0.5 }
material = { young = 10, poisson = 0, density = 3, yield = 12 }
support = [{ box = [[0, 0], [0, 2]], fix = ["x", "y"] }]
load = [{ box = [[8, 0], [8, 2]], force = [4, 0] }])");
  const nlohmann::json bar = here.run("evaluate bar.toml --json").json();
  EXPECT_NEAR(bar["max_stress"], 4, 1e-9);
  EXPECT_NEAR(bar["safety_factor"], 3, 1e-9);
  EXPECT_NEAR(bar["max_displacement"], 3.2, 1e-9);
  EXPECT_NEAR(bar["mass"], 24, 1e-9);
  EXPECT_TRUE(bar["buckling_factor"].is_null()) << "the bar is in tension";
  EXPECT_NEAR(here.run("evaluate bar.toml --json --yield 2").json()["safety_factor"], 0.5, 1e-9);
}

TEST(RunFigures, NeverReplaceATableOfTheUsers) {
  Workspace here;
  here.write("run/designs.csv", "my,notes\n");
  expect_refusal(here.run(figured_beam + "--iters 0 --force --out run"), {"designs.csv"});
  EXPECT_EQ(here.read("run/designs.csv"), "my,notes\n");
}

}  // namespace
}  // namespace topopt_deflate::testing
