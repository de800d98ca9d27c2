#include <fmt/core.h>
#include <gmock/gmock.h>

#include <csignal>

#include "fem/machine/cgroups.hpp"
#include "tests/support/workspace.hpp"

namespace topopt_deflate::testing {
namespace {

TEST(ControlGroups, OfVersion2CountWithAllTheirParents) {
  const Workspace here;
  here.write("proc/self/cgroup", "0::/slurm/job 7/step:0\n");
  here.write("proc/self/mountinfo",
             "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n30 22 0:26 / /sys/fs/c\\040groups rw shared:4 - cgroup2 none rw\n");
  EXPECT_EQ(fem::read_group_limits(here.path("")).bytes, HUGE_VAL);
  here.write("sys/fs/c groups/slurm/memory.max", "8000000000\n");
  here.write("sys/fs/c groups/slurm/cpu.max", "max 100000\n");
  here.write("sys/fs/c groups/slurm/job 7/memory.max", "2000000000\n");
  here.write("sys/fs/c groups/slurm/job 7/step:0/memory.max", "max\n");
  here.write("sys/fs/c groups/slurm/job 7/step:0/cpu.max", "250000 100000\n");
  here.write("sys/fs/c groups/slurm/job 8/memory.max", "1000\n");
  const fem::GroupLimits limits = fem::read_group_limits(here.path(""));
  EXPECT_EQ(limits.bytes, 2e9);
  EXPECT_EQ(limits.cores, 2.5);
}

TEST(ControlGroups, OfVersion1CountAlsoWhereAContainerMountsItsOwn) {
  const Workspace here;
  here.write("proc/self/cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/box/a\n3:memory:/box/b\n");
  here.write("proc/self/mountinfo",
             "31 22 0:27 / /cg/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
             "32 22 0:28 /box /cg/memory rw - cgroup cgroup rw,memory\n");
  for (const auto& [group, quota] : {std::pair{"other", "100"}, {"box", "150000"}, {"box/a", "-1"}}) {
    here.write(fmt::format("cg/cpu,cpuacct/{}/cpu.cfs_quota_us", group), quota);
    here.write(fmt::format("cg/cpu,cpuacct/{}/cpu.cfs_period_us", group), "50000");
  }
  here.write("cg/memory/memory.limit_in_bytes", "9223372036854771712\n");
  here.write("cg/memory/b/memory.limit_in_bytes", "500000000\n");
  const fem::GroupLimits limits = fem::read_group_limits(here.path(""));
  EXPECT_EQ(limits.bytes, 5e8);
  EXPECT_EQ(limits.cores, 3);
}

TEST(AddressSpace, AnyLimitLetsARunFinishOrRefusesIt) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "the sanitizer maps terabytes";
#endif
  Workspace here;
  std::vector<int> statuses;
  for (int megabytes = 120; megabytes <= 700; megabytes += 20) {
    // The time limit only ends a run that hangs.
    const Outcome outcome = here.run_program(
        {"/bin/sh", "-c",
         fmt::format(R"(ulimit -v {}; exec timeout -s KILL 60 "$0" mbb --nelx 12 --nely 6 --nelz 4 --iters 1 )"
                     "--max-steps 4 --solver cholmod --threads 2",
                     1000 * megabytes),
         TOPOPT_DEFLATE_BUILD_DIR "/topopt-deflate"});
    constexpr int not_loaded = 127;
    ASSERT_THAT(outcome.status, ::testing::AnyOf(0, 2, not_loaded)) << megabytes << " MB: " << outcome.err;
    EXPECT_TRUE(outcome.status != 2 || outcome.err.find("of memory") != std::string::npos) << outcome.err;
    statuses.push_back(outcome.status);
  }
  EXPECT_THAT(statuses, ::testing::Contains(2));
  EXPECT_EQ(statuses.back(), 0);
}

TEST(Signals, TwoAtOnceCountAsOne) {
  Workspace here;
  const pid_t process = here.start(words("mbb --nelx 60 --nely 20 --iters 5000 --out run"));
  here.wait_for("run/design_01.vti");
  kill(process, SIGINT);  // two of one kind might merge
  kill(process, SIGTERM);
  EXPECT_EQ(here.wait(process).status, 130);
  EXPECT_EQ(here.read_json("run/summary.json")["outcome"], "interrupted");
  EXPECT_TRUE(here.has("run/index.html"));
}

TEST(Signals, TerminationEndsARunThatIsStuck) {
  Workspace here;
  // Nobody reads this pipe, so once it is full the run cannot print.
  const pid_t process = here.start_program(
      {"/bin/sh", "-c",
       R"(mkfifo pipe; exec 3<>pipe; dd if=/dev/zero of=pipe bs=1 oflag=nonblock; exec "$0" truss --out run >&3)",
       TOPOPT_DEFLATE_BUILD_DIR "/topopt-deflate"});
  here.wait_for("run/design_00.vtp");
  kill(process, SIGTERM);
  EXPECT_EQ(here.wait(process).status, 130);
}

TEST(IdleSettings, AreNamed) {
  Workspace here;
  const std::string beam = "mbb --nelx 24 --nely 8 --iters 0 --max-steps 3 ";
  EXPECT_THAT(here.run(beam + "--retries 4").err, ::testing::HasSubstr("--retries 4 has no effect, since --max-steps"));
  EXPECT_THAT(here.run(beam + "--rmin 9").err, ::testing::HasSubstr("larger than the part is wide (8)"));
  EXPECT_THAT(here.run(beam + "--rmin 7 --retries 0").err,
              ::testing::Not(::testing::ContainsRegex("no effect|larger than")));
  expect_refusal(here.run(beam + "--rmin 25"), {"--rmin 25", "24 long"});
}

}  // namespace
}  // namespace topopt_deflate::testing
