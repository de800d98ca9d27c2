// Files of format version 2, as release 1.1 read and wrote them. The processor here may round differently.

#include <gmock/gmock.h>

#include <filesystem>
#include <map>

#include "tests/support/workspace.hpp"

namespace topopt_deflate::testing {
namespace {

class FormatVersion2 : public ::testing::Test {
 protected:
  FormatVersion2() {
    copy(std::filesystem::path(TOPOPT_DEFLATE_SOURCE_DIR "/tests/fixtures"), here.path(""),
         std::filesystem::copy_options::recursive);
  }

  [[nodiscard]] nlohmann::json first_row(const std::string& folder) const {
    return here.read_json(folder + "/summary.json")["designs"][0];
  }

  const std::string beam = "cantilever --nelx 30 --nely 12";
  const std::map<std::string, std::string> problems{{"v2/cooler", "v2/cooler.toml"},
                                                    {"v2/hanger", "v2/hanger.toml"},
                                                    {"v2/lever", "v2/lever.toml"},
                                                    {"v2/tied", "v2/tied.inp"},
                                                    {"v2/refined", beam}};
  Workspace here;
};

TEST_F(FormatVersion2, EveryProblemAndItsDesignGiveTheStoredFigures) {
  for (const auto& [folder, problem] : problems) {
    const nlohmann::json row = first_row(folder);
    const Outcome outcome =
        here.run("evaluate " + problem + " --json --design " + folder + "/" + row["file"].get<std::string>());
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    for (const char* figure :
         {"compliance", "volume_fraction", "max_stress", "max_temperature", "output_displacement"}) {
      if (row[figure].is_null()) continue;
      EXPECT_NEAR(outcome.json()[figure].get<double>() / row[figure].get<double>(), 1, 1e-4) << folder << figure;
    }
  }
}

TEST_F(FormatVersion2, EveryRunOpensExportsAndKeepsItsDesignWhenExtended) {
  for (const auto& [folder, problem] : problems) {
    SCOPED_TRACE(folder);
    EXPECT_EQ(here.run("gallery " + folder).status, 0);
    EXPECT_EQ(here.run("export " + folder).status, 0);
    const nlohmann::json before = first_row(folder);
    const std::string file = folder + "/" + before["file"].get<std::string>();
    const std::string design = here.read(file);
    const std::string history = here.read(folder + "/history.csv");
    const std::string job =
        problem == beam ? beam + " --start v1/interrupted/design_00.vti --avoid v1/wreck" : "run " + problem;
    const Outcome outcome = here.run(job + " --iters 1 --retries 0 --resume --json --out " + folder);
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_EQ(outcome.json()["designs"].size(), 2);
    // The seconds would differ if the design had been worked out again.
    for (const char* key : {"compliance", "iterations", "status", "seconds"})
      EXPECT_EQ(first_row(folder)[key], before[key]) << key;
    EXPECT_TRUE(here.read(file) == design);
    EXPECT_TRUE(here.read(folder + "/history.csv").starts_with(history));
  }
}

}  // namespace
}  // namespace topopt_deflate::testing
