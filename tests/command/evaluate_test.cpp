#include <gmock/gmock.h>

#include "tests/support/workspace.hpp"

namespace topopt_deflate::testing {
namespace {

const std::string tiny = "evaluate mbb --nelx 3 --nely 2 --beta 0 --rmin 0.5 --json --design ";
const std::string clean_csv = "1,0.75,0.25\n0.5,1,1\n";

TEST(Evaluate, GivesKnownValues) {
  Workspace here;
  const nlohmann::json result = here.run("evaluate mbb --density 0.5 --json").json();
  EXPECT_NEAR(result["compliance"].get<double>(), 1026.84306, 1e-5);
  EXPECT_NEAR(result["volume_fraction"].get<double>(), 0.5, 1e-12);
  EXPECT_EQ(result["load_cases"].size(), 1);
  EXPECT_THAT(here.run("evaluate truss --density 0.3").out, ::testing::HasSubstr("56579645."));
}

TEST(Evaluate, ConfirmsARunsDesignFiles) {
  Workspace here;
  for (const std::string problem : {"mbb --nelx 24 --nely 9", "truss --nelx 8 --nely 3"}) {
    const nlohmann::json row = here.run(problem + " --iters 1 --json --force --out run").json()["designs"][1];
    const std::string file = "run/" + row["file"].get<std::string>();
    const std::string design = " --json --design " + file;
    const std::string command = "evaluate " + problem + design;
    EXPECT_EQ(here.run(command).json()["compliance"], row["compliance"]);
    expect_refusal(here.run(command + " --nelx 9 --nely 24"), {file, "but the model has"});
    here.write(file, here.read(file).substr(0, 1500));
    expect_refusal(here.run(command), {file});
  }
}

TEST(Evaluate, TakesTheTopRowFirst) {
  Workspace here;
  // The load is at the top left and the support at the bottom right, so only one of these leaves them in the void.
  here.write("good.csv", "1,1,0\n0,1,1\n");
  here.write("flipped.csv", "0,1,1\n1,1,0\n");
  EXPECT_LT(here.run(tiny + "good.csv").json()["compliance"], 1e3);
  EXPECT_GT(here.run(tiny + "flipped.csv").json()["compliance"], 1e8);
}

TEST(Evaluate, ReadsACsvHoweverItWasSaved) {
  Workspace here;
  here.write("clean.csv", clean_csv);
  const std::string expected = here.run(tiny + "clean.csv").out;
  for (const std::string& variant :
       {"\xEF\xBB\xBF" + clean_csv, utf16(clean_csv), "# x; top row first\n" + clean_csv,
        std::string("1;0,75;0,25\r\n\r\n0,5;1;1\r\n;;\r\n"), std::string("1\t0.75\t2.5E-01\r0.5\t1\t+1"),
        std::string("sep=;\n1;0,75;0,25;\n0,5;1;1;\n"), std::string("\"1\",\"0,75\",\"0,25\"\n\"0,5\",1,1\n"),
        std::string("\t1, .75, .25\t\n 0.5 ,1,1 \n\n"), std::string("1  0.75 0.25\n0.5 1 1\n")}) {
    here.write("variant.CSV", variant);
    EXPECT_EQ(here.run(tiny + "variant.CSV").out, expected) << variant;
  }
}

TEST(Evaluate, SkipsTitleRowsButNoValues) {
  Workspace here;
  here.write("clean.csv", clean_csv);
  const std::string expected = here.run(tiny + "clean.csv").out;
  for (const std::string title :
       {"Bracket; 3\" wide | draft\n\n", "Design,,\nSaved,2024-05-01,\n,,\nx1,x2,x3\n", "volfrac,0.4\n", "0,1,2\n"}) {
    here.write("titled.csv", title + clean_csv);
    const Outcome outcome = here.run(tiny + "titled.csv");
    EXPECT_EQ(outcome.out, expected) << title << outcome.err;
    EXPECT_THAT(outcome.err, ::testing::HasSubstr("titles"));
  }
  here.write("titled.csv", "Bracket, second try\n1 0.75 0.25\n0.5 1 1\n");
  EXPECT_EQ(here.run(tiny + "titled.csv").out, expected);
  for (const auto& [content, place] : {std::pair{"Title\n1,1,1\n", "too few follow"},
                                       {"1,n/a,1\n1,1,1\n1,1,1\n", "row 1, column 2"},
                                       {"Title\n1,1,1\n1,1,1\n1,1,1\n", "row 4, column 1"},
                                       {"1,1,1\nTitle\n1,1,1\n", "row 2, column 1"}}) {
    here.write("bad.csv", content);
    expect_refusal(here.run(tiny + "bad.csv"), {"bad.csv", place});
  }

  const std::string truss = "evaluate truss --nelx 2 --nely 2 --json ";
  const int bars = here.run("check truss --nelx 2 --nely 2 --json").json()["elements"];
  for (const std::string value : {"0.5\n", "0.5,"}) {
    here.write("bars.csv", "Areas, as a share\n" + replaced(std::string(bars, 'v'), "v", value));
    EXPECT_EQ(here.run(truss + "--design bars.csv").out, here.run(truss + "--density 0.5").out);
  }
}

TEST(Evaluate, RefusesABadCsvWithRowAndColumn) {
  Workspace here;
  for (const auto& [content, place] : {std::pair{"1,1,1\n\n1,1.5,1\n", "row 3, column 2"},
                                       {"1,1,-0.1\n1,1,1\n", "row 1, column 3"},
                                       {"1,nan,1\n1,1,1\n", "row 1, column 2"},
                                       {"1,,1\n1,1,1\n", "row 1, column 2"},
                                       {"1,1,1\n1,1\n", "row 2, column 3"},
                                       {"1,1,1,1\n1,1\n", "row 1, column 4"},
                                       {"1,1\n1,1\n1,1\n", "row 1, column 3"},
                                       {"1,1,1\n", "row 2, column 1"},
                                       {"1,1,1\n1,1,1\n1,1,1\n", "row 3, column 1"},
                                       {"", "row 1, column 1"}}) {
    here.write("bad.csv", content);
    expect_refusal(here.run(tiny + "bad.csv"), {"bad.csv", place});
  }
  expect_refusal(here.run(tiny + "absent.csv"), {"absent.csv"});
  expect_refusal(here.run(tiny + "/dev/zero"), {"limit"});
  expect_refusal(here.run(tiny + "bad.csv --density 1"), {"--density", "--design"});
}

}  // namespace
}  // namespace topopt_deflate::testing
