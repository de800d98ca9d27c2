#include <gmock/gmock.h>

#include <csignal>
#include <fstream>

#include "tests/support/workspace.hpp"

namespace topopt_deflate::testing {
namespace {

using ::testing::HasSubstr;
using Json = nlohmann::json;

const std::string bracket = R"(
[domain]
size = [46, 26, 18]
cells = [23, 13, 9]
[[region]]
fill = "void"
ball = { center = [22, 13, 9], radius = 5 }
[[region]]
fill = "solid"
box = [[42, 0, 0], [46, 6, 18]]
[[support]]
box = [[0, 0, 0], [0, 26, 18]]
fix = ["x", "y", "z"]
[[load]]
case = "down"
box = [[46, 0, 0], [46, 0, 18]]
force = [0, -1, 0]
[[load]]
case = '<side> & "more"'
point = [46, 2, 4]
force = [0, 0, 0.5]
[optimize]
volfrac = 0.3
)";

Arguments on_ranks(int ranks, const std::string& line) {
  Arguments command = words(line);
  command.insert(command.begin(),
                 {TOPOPT_DEFLATE_MPIEXEC, "-n", std::to_string(ranks), TOPOPT_DEFLATE_BUILD_DIR "/topopt-deflate-mpi"});
  return command;
}

Json designs_of(const Workspace& here, const std::string& folder) {
  return here.read_json(folder + "/summary.json")["designs"];
}

void expect_confirmed_optima(Workspace& here, const std::string& problem, const std::string& folder,
                             std::size_t count) {
  const Json summary = here.read_json(folder + "/summary.json");
  ASSERT_EQ(summary["designs"].size(), count);
  for (const Json& row : summary["designs"]) {
    EXPECT_EQ(row["status"], "local_optimum");
    if (row["index"] > 0) {
      EXPECT_GT(row["nearest_distance"], summary["config"]["radius"]);
    }
    const Json again =
        here.run("evaluate " + problem + " --json --design " + folder + "/" + row["file"].get<std::string>()).json();
    EXPECT_NEAR(again["compliance"].get<double>() / row["compliance"].get<double>(), 1, 1e-4);
  }
}

void expect_one_message(const Outcome& outcome, int status, const std::string& mention) {
  EXPECT_EQ(outcome.status, status) << outcome.err;
  EXPECT_THAT(outcome.err, HasSubstr(mention));
  EXPECT_EQ(outcome.err.find("error: "), outcome.err.rfind("error: ")) << outcome.err;
}

TEST(Ranks, StartFromAndAvoidEarlierDesignsAsOneProcessDoes) {
  Workspace here;
  ASSERT_EQ(here.run("mbb --nelx 24 --nely 8 --iters 1 --out coarse").status, 0);
  for (const std::string earlier : {"--start coarse/design_01.vti", "--avoid coarse"}) {
    const std::string job = "mbb --nelx 36 --nely 12 --iters 0 --max-steps 10 --force --json " + earlier;
    const Outcome divided = here.run_program(on_ranks(2, job));
    ASSERT_EQ(divided.status, 0) << divided.err;
    EXPECT_NEAR(divided.json()["designs"][0]["compliance"].get<double>() /
                    here.run(job).json()["designs"][0]["compliance"].get<double>(),
                1, 1e-3);
  }
}

TEST(Ranks, KeepLimitsOnStressAndDisplacementAsOneProcessDoes) {
  Workspace here;
  const std::string job =
      "cantilever --nelx 30 --nely 12 --minimize mass --max-stress 1.5 --max-displacement 150 --iters 0 --max-steps 10 "
      "--json";
  const Json alone = here.run(job).json()["designs"][0];
  const Outcome outcome = here.run_program(on_ranks(3, job));
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  for (const char* key : {"compliance", "max_stress", "mass"})
    EXPECT_NEAR(outcome.json()["designs"][0][key].get<double>() / alone[key].get<double>(), 1, 1e-3) << key;
  EXPECT_THAT(here.run_program(on_ranks(2, job + " --min-buckling 1")).err,
              ::testing::HasSubstr("only stress and displacement"));
}

TEST(Ranks, AgreeWithOneProcessAfterTenSteps) {
  Workspace here;
  here.write("part.toml", bracket);
  const std::string job = "run part.toml --iters 0 --max-steps 10 --json --force --out run";
  const Json alone = here.run(job).json();
  for (const int ranks : {3, 2, 1}) {
    const Outcome outcome = here.run_program(on_ranks(ranks, job));
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    Json shared = outcome.json();
    EXPECT_NEAR(shared["designs"][0]["compliance"].get<double>() / alone["designs"][0]["compliance"].get<double>(), 1,
                1e-4);
    for (const char* key : {"solver", "threads"}) shared["config"][key] = alone["config"][key];
    shared["designs"] = alone["designs"];
    EXPECT_EQ(shared, alone);
    EXPECT_FALSE(here.has("run/design_00.vti") || here.has("run/pieces/design_00." + std::to_string(ranks) + ".vti"));
  }
  const std::string evaluation = "evaluate part.toml --json --design run/design_00.pvti";
  EXPECT_NEAR(here.run_program(on_ranks(3, evaluation)).json()["compliance"].get<double>() /
                  here.run(evaluation).json()["compliance"].get<double>(),
              1, 1e-8);
}

TEST(Ranks, FindDistinctOptimaThatOneProcessConfirmsAndExports) {
  Workspace here;
  const std::string problem = "cantilever --nelx 61 --nely 31";
  const Outcome outcome = here.run_program(on_ranks(2, problem + " --iters 2 --out run"));
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  expect_confirmed_optima(here, problem, "run", 3);
  EXPECT_THAT(here.read("run/designs.pvd"), HasSubstr("design_02.pvti"));
  EXPECT_TRUE(here.has("run/index.html"));
  EXPECT_EQ(here.run("export run --format stl").status, 0);
  EXPECT_TRUE(here.has("run/design_02.stl"));

  here.write("run/pieces/design_01.1.vti", here.read("run/pieces/design_01.0.vti"));
  expect_refusal(here.run("gallery run"), {"design_01.1.vti", "extent"});
  std::filesystem::remove(here.path("run/pieces/design_01.1.vti"));
  expect_refusal(here.run("gallery run"), {"design_01.1.vti"});
  here.write("run/design_00.pvti", here.read("run/design_00.pvti").substr(0, 300));
  expect_refusal(here.run("gallery run"), {"design_00.pvti"});
}

/// 0 if it has none.
pid_t a_child_of(pid_t parent) {
  for (const auto& process : std::filesystem::directory_iterator("/proc")) {
    pid_t child = 0;
    pid_t its_parent = 0;
    std::string name;
    std::string state;
    if (std::ifstream(process.path() / "stat") >> child >> name >> state >> its_parent && its_parent == parent)
      return child;
  }
  return 0;
}

TEST(Ranks, ResumeOnAnotherNumberAfterOneIsKilled) {
  Workspace here;
  const std::string problem = "mbb --nelx 75 --nely 31";
  const std::string job = problem + " --out run --resume --iters ";
  const pid_t launcher = here.start_program(on_ranks(2, job + "30"));
  here.wait_for("run/design_00.pvti");
  // A stage that is stored after the first design has been entered.
  const auto snapshot = [](int attempt) {
    return "run/checkpoint/attempt_00" + std::to_string(attempt) + "_stage_1.snapshot";
  };
  int attempt = 1;
  while (here.has(snapshot(attempt))) ++attempt;
  here.wait_for(snapshot(attempt));
  const pid_t victim = a_child_of(launcher);
  kill(victim > 0 ? victim : launcher, victim > 0 ? SIGKILL : SIGTERM);
  ASSERT_GT(victim, 0);
  EXPECT_NE(here.wait(launcher).status, 0);
  const Json before = designs_of(here, "run");
  ASSERT_FALSE(before.empty());

  const std::size_t count = before.size() + 1;
  const Outcome on_three = here.run_program(on_ranks(3, job + std::to_string(count - 1)));
  ASSERT_EQ(on_three.status, 0) << on_three.err;
  const Outcome alone = here.run(job + std::to_string(count));
  ASSERT_EQ(alone.status, 0) << alone.err;
  expect_confirmed_optima(here, problem, "run", count + 1);
  const Json after = designs_of(here, "run")[0];
  for (const char* key : {"compliance", "file", "iterations", "status"}) EXPECT_EQ(after[key], before[0][key]) << key;
  for (const char* key : {"max_stress", "max_displacement", "mass"})
    EXPECT_NEAR(before[0][key].get<double>() / after[key].get<double>(), 1, 1e-4) << key << " on ranks";
  EXPECT_TRUE(before[0]["frequency"].is_null() && after["frequency"].is_number());
}

TEST(Ranks, TakeUpTheCheckpointOfOneProcess) {
  Workspace here;
  here.write("part.toml", bracket);
  const std::string job =
      "run part.toml --max-steps 40 --within 1000 --out run --iters ";  // --within keeps every state
  ASSERT_EQ(here.run(job + "0").status, 0);
  const Json first = designs_of(here, "run")[0];
  const std::string whole = here.read("run/design_00.vti");
  std::filesystem::remove(here.path("run/design_00.vti"));
  ASSERT_EQ(here.run_program(on_ranks(4, job + "1 --resume")).status, 0);
  EXPECT_EQ(designs_of(here, "run")[0]["seconds"], first["seconds"]);
  const std::string evaluation = "evaluate part.toml --design run/design_0";
  const std::string from_pieces = here.run(evaluation + "0.pvti").out + here.run(evaluation + "1.pvti").out;

  // And back: one process writes both designs from the checkpoint, the second from what the ranks put there.
  std::filesystem::remove_all(here.path("run/pieces"));
  ASSERT_EQ(here.run(job + "1 --resume").status, 0);
  EXPECT_TRUE(here.read("run/design_00.vti") == whole);
  EXPECT_THAT(from_pieces, HasSubstr("compliance"));
  EXPECT_EQ(here.run(evaluation + "0.vti").out + here.run(evaluation + "1.vti").out, from_pieces);
}

TEST(Ranks, RefuseBadInputOnce) {
  Workspace here;
  here.write("loose.toml", replaced(bracket, R"(["x", "y", "z"])", R"(["x"])"));
  here.write("taken/summary.json", "{}");
  for (const auto& [line, mention] :
       std::vector<std::pair<std::string, std::string>>{{"mbb --volfrac 50", "--volfrac"},
                                                        {"run loose.toml", "loose.toml:"},
                                                        {"mbb --out taken", "already holds"},
                                                        {"mbb --nelx 2 --nely 2", "would do is 2"},
                                                        {"run " + shipped("lug.toml"), "only a grid"},
                                                        {"mbb --overhang +y", "--overhang +y: making rules"},
                                                        {"mbb --solver cholmod", "PETSc"},
                                                        {"mbb -ksp_type nonsense", "nonsense"},
                                                        {"mbb -nelx 10", "--nelx"},
                                                        {"export taken", "one process"}}) {
    expect_one_message(here.run_program(on_ranks(3, line)), 2, mention);
  }
  EXPECT_FALSE(here.has("results"));
}

TEST(Ranks, AllEndWhenOneCannotWrite) {
  for (const char* obstacle : {"pieces/design_03.1.vti.partial", "checkpoint/attempt_003_stage_1.state.partial"}) {
    Workspace here;
    const pid_t launcher = here.start_program(on_ranks(2, "mbb --nelx 48 --nely 16 --out run"));
    here.wait_for("run/summary.json");
    here.write(std::string("run/") + obstacle + "/file", "");
    expect_one_message(here.wait(launcher), 1, "cannot write");
  }
}

TEST(Ranks, PassOptionsToPetsc) {
  Workspace here;
  const Outcome outcome =
      here.run_program(on_ranks(2, "evaluate mbb -ksp_converged_reason -no_such_option 3 --nelx 30"));
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out, HasSubstr("Linear solve converged"));
  EXPECT_THAT(outcome.err, HasSubstr("no use for the option -no_such_option"));
}

}  // namespace
}  // namespace topopt_deflate::testing
