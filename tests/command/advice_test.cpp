#include <gmock/gmock.h>

#include <regex>

#include "tests/support/browser.hpp"

namespace topopt_deflate::testing {
namespace {

using ::testing::HasSubstr;

TEST(Advice, NamesUnsoundDesignsAndAResolutionThatGivesSoundOnes) {
  Workspace here;
  const Outcome coarse = here.run("cantilever --nelx 24 --nely 12 --volfrac 0.1 --iters 0 --retries 0 --out run");
  ASSERT_EQ(coarse.status, 0) << coarse.err;
  const nlohmann::json row = here.read_json("run/summary.json")["designs"][0];
  EXPECT_EQ(row["status"], "unsound");
  ASSERT_FALSE(row["warnings"].empty());
  EXPECT_THAT(coarse.err, HasSubstr("Design 0 is unsound. " + row["warnings"][0].get<std::string>()));

  Browser browser(here);
  browser.open(here.path("run/index.html"));
  const std::string shown = browser.evaluate("document.querySelector('#advice').innerText");
  EXPECT_THAT(shown, HasSubstr("Design 0 is unsound"));
  EXPECT_THAT(shown, HasSubstr("too coarse"));

  std::smatch flags;
  ASSERT_TRUE(std::regex_search(coarse.err, flags, std::regex("(--nelx.*) would resolve")));
  const Outcome fine = here.run("cantilever --volfrac 0.1 --iters 0 --json " + flags[1].str());
  EXPECT_EQ(fine.json()["designs"][0]["status"], "local_optimum");
  EXPECT_THAT(fine.err, ::testing::Not(HasSubstr("too coarse")));
}

TEST(Advice, NamesTheDesignsThatAreMuchSofterAndARadiusThatShrank) {
  Workspace here;
  const Outcome given = here.run("truss --volfrac 0.05 --iters 2 --radius 6 --json");
  EXPECT_THAT(given.err, HasSubstr("Designs 1 and 2 are more than 25 % over the best"));
  EXPECT_EQ(given.json()["config"]["radius"], 6);

  const Outcome automatic = here.run("truss --volfrac 0.05 --iters 2 --json");
  EXPECT_THAT(automatic.err, HasSubstr("radius shrank"));
  EXPECT_LT(automatic.json()["config"]["radius"], automatic.json()["automatic_radius"]);

  EXPECT_THAT(here.run("mbb --nelx 60 --nely 20 --iters 1").err, ::testing::Not(HasSubstr("warning")));
}

}  // namespace
}  // namespace topopt_deflate::testing
