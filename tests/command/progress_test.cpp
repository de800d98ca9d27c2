#include <gmock/gmock.h>

#include "tests/support/workspace.hpp"

namespace topopt_deflate::testing {
namespace {

const std::string short_job = "mbb --nelx 30 --nely 10 --iters 1";

TEST(Progress, IsABarOnATerminalAndPlainLinesElsewhere) {
  Workspace here;
  const Outcome terminal =
      here.run_program({"/usr/bin/env", "TERM=xterm", "script", "-qec",
                        "'" TOPOPT_DEFLATE_BUILD_DIR "/topopt-deflate' " + short_job, "/dev/null"});
  EXPECT_THAT(terminal.out,
              ::testing::ContainsRegex("\r\\[[# ]+\\] design 1/2  stage 1/[0-9]  compliance [0-9. ]+ [0-9]+ s left"));

  const Outcome plain = here.run(short_job);
  EXPECT_EQ((plain.out + plain.err).find_first_of("\r\x1b"), std::string::npos);
  EXPECT_THAT(plain.out, ::testing::ContainsRegex("design  1 .*The best is design [01].*index.html"));
}

TEST(Progress, QuietLeavesOnlyTheResult) {
  Workspace here;
  const Outcome quiet = here.run(short_job + " --volfrac 0.7 --quiet");
  EXPECT_EQ(quiet.err, "");
  EXPECT_THAT(quiet.out, ::testing::StartsWith("Finished 2 of 2"));
  const Outcome json = here.run(short_job + " --volfrac 0.7 --quiet --json");
  EXPECT_EQ(json.err, "");
  EXPECT_EQ(json.json()["designs"].size(), 2);
}

}  // namespace
}  // namespace topopt_deflate::testing
