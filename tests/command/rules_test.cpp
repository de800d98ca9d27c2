#include <gmock/gmock.h>

#include "io/run/stored_run.hpp"
#include "tests/support/workspace.hpp"

namespace topopt_deflate::testing {
namespace {

using ::testing::HasSubstr;

const std::string plate_with_a_pad = R"(
[domain]
size = [36, 16]
cells = [36, 16]
[material]
young = 1
[[support]]
box = [[0, 0], [0, 16]]
fix = ["x", "y"]
[[load]]
box = [[36, 0], [36, 2]]
force = [0, -1]
[[region]]
fill = "solid"
box = [[0, 14], [16, 16]]
[optimize]
volfrac = 0.45
iters = 0
)";

TEST(RuledRun, KeepsItsRulesOnAnyThreadsAndAfterResuming) {
  Workspace here;
  const std::string beam = "cantilever --nelx 48 --nely 16 --volfrac 0.5 --symmetry y --overhang -x ";
  ASSERT_EQ(here.run(beam + "--iters 1 --threads 1 --out whole").status, 0);
  ASSERT_EQ(here.run(beam + "--iters 0 --out parts").status, 0);
  ASSERT_EQ(here.run(beam + "--iters 1 --threads 2 --resume --out parts").status, 0);
  for (const std::string file : {"history.csv", "designs.csv", "design_01.vti"})
    EXPECT_TRUE(here.read("whole/" + file) == here.read("parts/" + file)) << file;
  expect_refusal(here.run(replaced(beam, "-x", "+x") + "--iters 1 --resume --out parts"), {"--overhang"});

  const nlohmann::json summary = here.read_json("whole/summary.json");
  EXPECT_EQ(summary["format_version"], 2) << "release 1.0 would resume it without its rules";
  EXPECT_EQ(summary["config"]["overhang"], "-x");
  EXPECT_THAT(here.read("whole/index.html"), HasSubstr("overhang -x"));
  const Outcome again = here.run(
      "evaluate cantilever --nelx 48 --nely 16 --symmetry y --overhang -x --design whole/design_01.vti --json");
  EXPECT_NEAR(again.json()["compliance"].get<double>() / summary["designs"][1]["compliance"].get<double>(), 1, 1e-6);
}

TEST(RuledRun, RefusesWhatContradictsItself) {
  Workspace here;
  expect_refusal(here.run("mbb --extrude z"), {"--extrude z", "2D"});
  expect_refusal(here.run("mbb --symmetry x,x"), {"--symmetry x,x"});
  expect_refusal(here.run("mbb --overhang y"), {"--overhang y", "+y"});
  expect_refusal(here.run("mbb --symmetry y --draw +y"), {"--draw +y", "symmetry across y"});
  expect_refusal(here.run("mbb --symmetry x,y --overhang -y"), {"--overhang -y", "symmetry across y"});
  expect_refusal(here.run("mbb --rules-on free"), {"--rules-on", "no making rule"});
  expect_refusal(here.run("truss --symmetry y"), {"--symmetry y", "truss"});
  expect_refusal(here.run({"run", shipped("lug.toml"), "--overhang", "+y"}), {"--overhang +y", "grid"});
  here.write("notch.toml", plate_with_a_pad + "[[region]]\nfill = \"void\"\nbox = [[30, 12], [36, 16]]\n");
  expect_refusal(here.run("run notch.toml --symmetry x"), {"--symmetry x", "solid region at (0.5, 14.5)"});
}

TEST(RuledRun, ExemptsSolidRegionsOnlyWhereTheyLeaveNoRoomAndSaysSo) {
  Workspace here;
  here.write("pad.toml", plate_with_a_pad + "draw = \"+y\"\n");
  expect_refusal(here.run("run pad.toml --rules-on all"), {"pad.toml", "undercuts", "0.444", "--rules-on free"});
  const Outcome tight = here.run("run pad.toml --retries 0 --json");
  EXPECT_THAT(tight.err, HasSubstr("free cells alone"));
  EXPECT_EQ(tight.json()["config"]["rules_on"], "free");
  EXPECT_THAT(tight.json()["designs"][0]["warnings"].dump(), HasSubstr("Only the free cells"));
  const nlohmann::json ample = here.run("run pad.toml --volfrac 0.8 --json").json();
  EXPECT_EQ(ample["config"]["rules_on"], "all");
  EXPECT_THAT(ample["designs"][0]["warnings"], ::testing::IsEmpty());
  EXPECT_TRUE(here.run("run pad.toml --draw off --max-steps 2 --json").json()["config"]["draw"].is_null());
}

/// The share of the elements in which the first designs of two runs differ. The second may be `scale` times as fine.
double share_that_differs(const Workspace& here, const std::string& first, const std::string& second, int scale = 1) {
  const auto density_of = [](const io::StoredRun& run) { return run.read_design(run.summary.designs.at(0)).density; };
  const io::StoredRun run = io::read_run(here.path(second));
  const std::vector<double> coarse = density_of(io::read_run(here.path(first)));
  const std::vector<double> fine = density_of(run);
  const auto* const grid = std::get_if<fem::Grid>(&run.problem.model.geometry);
  const std::size_t row = grid != nullptr ? grid->cells[0] : fine.size();
  double sum = 0;
  for (std::size_t j = 0; j < fine.size(); ++j)
    sum += std::abs(fine[j] - coarse.at(j / row / scale * (row / scale) + j % row / scale));
  return sum / static_cast<double>(fine.size());
}

TEST(EarlierDesigns, AreRefinedOnAFinerGridOrAvoided) {
  Workspace here;
  const std::string beam = "mbb --nelx 48 --nely 16 --iters 0 ";
  ASSERT_EQ(here.run(beam + "--out first").status, 0);
  ASSERT_EQ(here.run(beam + "--avoid first --out second").status, 0);
  const Outcome third = here.run(beam + "--avoid first --avoid second --out third --json");
  EXPECT_GT(share_that_differs(here, "first", "second"), 0.15);
  EXPECT_GT(share_that_differs(here, "first", "third"), 0.15);
  EXPECT_GT(share_that_differs(here, "second", "third"), 0.15);
  EXPECT_GT(third.json()["designs"][0]["nearest_distance"], third.json()["config"]["radius"]);
  EXPECT_THAT(third.json()["command"].get<std::string>(), HasSubstr("--avoid first --avoid second"));

  const std::string finer = "mbb --nelx 96 --nely 32 --retries 0 --start second/design_00.vti ";
  ASSERT_EQ(here.run(finer + "--iters 0 --out finer").status, 0);
  EXPECT_LT(share_that_differs(here, "second", "finer", 2), share_that_differs(here, "first", "finer", 2) / 1.5);
  ASSERT_EQ(here.run(finer + "--iters 1 --resume --out finer").status, 0);
  ASSERT_EQ(here.run(finer + "--iters 1 --out whole").status, 0);
  EXPECT_TRUE(here.read("finer/history.csv") == here.read("whole/history.csv"));
  expect_refusal(here.run(replaced(finer, "second", "first") + "--iters 1 --resume --out finer"), {"--start"});
}

TEST(EarlierDesigns, PassBetweenMeshesAndGridsAndFromTrussToTruss) {
  Workspace here;
  for (const std::string& problem : {"run " + shipped("lug.toml"), std::string("truss --nelx 12 --nely 4")}) {
    const Outcome first = here.run(problem + " --iters 0 --criteria none --force --json --out " + problem.substr(0, 3));
    const std::string file = problem.substr(0, 3) + "/" + first.json()["designs"][0]["file"].get<std::string>();
    const Outcome again = here.run(problem + " --iters 0 --max-steps 3 --force --json --out again --start " + file);
    EXPECT_LT(again.json()["designs"][0]["compliance"], 1.2 * first.json()["designs"][0]["compliance"].get<double>());
  }
  const auto [low, high] = bounding_box(io::read_run(here.path("run")).problem.model);
  const std::string grid = "cantilever --iters 0 --max-steps 3 --nelx 60 --nely " +
                           std::to_string(std::lround(60 * (high[1] - low[1]) / (high[0] - low[0])));
  EXPECT_EQ(here.run(grid + " --start run/design_00.vtu --out grid").status, 0);
  EXPECT_EQ(here.run("run " + shipped("lug.toml") + " --iters 0 --max-steps 3 --start grid/design_00.vti").status, 0);
}

TEST(EarlierDesigns, AreRefusedWhereTheyDoNotFit) {
  Workspace here;
  const std::string beam = "mbb --nelx 24 --nely 8 --iters 0 --max-steps 3 ";
  ASSERT_EQ(here.run(beam + "--out run").status, 0);
  expect_refusal(here.run("mbb --nelx 20 --nely 20 --start run/design_00.vti"), {"--start", "24 x 8", "20 x 20"});
  expect_refusal(here.run(beam + "--nelz 4 --avoid run"), {"--avoid run", "24 x 8 x 4"});
  expect_refusal(here.run("truss --start run/design_00.vti"), {"--start", "truss"});
  expect_refusal(here.run(beam + "--start run"), {"--start run", "design file"});
  expect_refusal(here.run(beam + "--avoid nowhere"), {"--avoid nowhere"});
  expect_refusal(here.run(beam + "--avoid run --out run --force"), {"--avoid run", "replace"});
  expect_refusal(here.run(beam + "--start run/design_00.vti --out run --force"), {"--start", "replace"});
}

}  // namespace
}  // namespace topopt_deflate::testing
