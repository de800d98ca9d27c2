// Random combinations of the features. Each runs, resumes and exports, or is refused at once with the reason.

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <map>
#include <random>
#include <regex>

#include "io/base/text_file.hpp"
#include "io/options/option.hpp"
#include "tests/decks/block_deck.hpp"

namespace topopt_deflate::testing {
namespace {

class Combination {
 public:
  explicit Combination(unsigned seed) : random_(seed) {
    const int kind = pick(7);
    const int physics = pick(4);
    if (kind == 0) {
      problem = "truss --nelx 8 --nely 3";
    } else if (kind <= 2) {
      write_deck(kind == 1, physics == 0);
    } else {
      write_problem_file(kind <= 4 ? 2 : 3, physics);
    }
    options += one_of({"", "", "", " --max-stress 40", " --max-displacement 30 --minimize mass",
                       " --min-buckling 0.001", " --min-frequency 1e-5 --mass-density 1"});
    options += one_of({"", "", "", " --min-member 1.2"});
    options += one_of({"", "", "", " --symmetry y", " --extrude y", " --draw +y", " --draw x", " --overhang +y"});
  }

  std::string file;
  std::string content;
  std::string problem;
  std::string options = " --volfrac 0.6 --max-steps 15 --criteria static --threads 1";

 private:
  int pick(std::size_t count) { return static_cast<int>(random_() % count); }
  std::string one_of(const std::vector<std::string>& choices) { return choices[pick(choices.size())]; }

  void write_deck(bool is_flat, bool conducts) {
    const Block block = is_flat ? Block{"CPE4", {fem::ElementShape::quadrilateral}, "A", {12, 6, 1}}
                                : Block{"C3D10", {fem::ElementShape::tetrahedron, true}, "A", {4, 2, 2}};
    file = "part.inp";
    problem = "run " + file;
    content = conducts ? block.cards() +
                             "*MATERIAL, NAME=M\n*CONDUCTIVITY\n2.\n*BOUNDARY\nA_LEFT, 11, 11, 20.\n"
                             "*STEP\n*HEAT TRANSFER, STEADY STATE\n*DFLUX\nA, BF, 1.\n*END STEP\n"
                       : clamped(block) + static_step("*CLOAD\nA_RIGHT, 2, -0.1\n" +
                                                      one_of({"", "*DLOAD\nA, GRAV, 0.1, 0., -1., 0.\n",
                                                              "*BOUNDARY\nA_RIGHT, 1, 1, 0.01\n"}));
  }

  void write_problem_file(int dimension, int physics) {
    const auto vector = [&](double x, double y, double z) {
      return dimension == 2 ? fmt::format("[{}, {}]", x, y) : fmt::format("[{}, {}, {}]", x, y, z);
    };
    const auto box = [&](double left, double bottom, double right, double top) {
      return fmt::format("box = [{}, {}]\n", vector(left, bottom, 0), vector(right, top, 3));
    };
    file = "part.toml";
    problem = "run " + file;
    content = fmt::format("[domain]\nsize = {}\ncell = {}\n", vector(13, 7, 3), dimension == 2 ? 0.5 : 1);
    if (physics == 0) {
      content +=
          "[material]\nconductivity = 3\n[[sink]]\n" + box(0, 2, 0, 5) + "[[source]]\npower = 2\n" + box(0, 0, 13, 7);
      return;
    }
    content += "[material]\nyoung = 100\ndensity = 0.01\n[[support]]\nfix = '" + std::string("xyz", dimension) + "'\n" +
               box(0, 0, 0, 7) + "[[load]]\nforce = " + vector(0, -1, 0) + "\n" + box(13, 3, 13, 4);
    content += one_of({"", "[[load]]\nacceleration = " + vector(0, -1, 0) + "\n",
                       "[[load]]\npressure = 0.02\n" + box(9, 7, 11, 7),
                       "[[support]]\nstiffness = " + vector(1, 1, 1) + "\n" + box(6, 0, 7, 0),
                       "[[support]]\nfix = 'x'\ndisplacement = 0.1\n" + box(13, 3, 13, 4)});
    if (physics == 1) content += "[output]\nstiffness = 1\ndirection = " + vector(0, -1, 0) + "\n" + box(8, 7, 9, 7);
  }

  std::minstd_rand random_;
};

TEST(Together, EachCombinationWorksOrIsRefusedByName) {
  constexpr unsigned count = 40;
  unsigned worked = 0;
  for (unsigned seed = 1; seed <= count; ++seed) {
    const Combination drawn(seed * 7919);
    SCOPED_TRACE(drawn.problem + drawn.options + "\n" + (drawn.file == "part.toml" ? drawn.content : ""));
    Workspace here;
    if (!drawn.file.empty()) here.write(drawn.file, drawn.content);
    const std::string command = drawn.problem + drawn.options + " --out run --json --quiet";
    const Outcome first = here.run(command + " --iters 0");
    if (first.status == 2) {
      EXPECT_THAT(first.err, ::testing::ContainsRegex("error: --[a-z-]+ [^:]+: [a-z]"));
      EXPECT_FALSE(here.has("run"));
      continue;
    }
    ASSERT_EQ(first.status, 0) << first.err;
    const Outcome resumed = here.run(command + " --iters 1 --resume");
    ASSERT_EQ(resumed.status, 0) << resumed.err;
    EXPECT_EQ(resumed.json()["designs"][0]["compliance"], first.json()["designs"][0]["compliance"]);
    EXPECT_EQ(resumed.json()["designs"].size(), 2);
    const Outcome exported = here.run("export run --format stl --index 0");
    EXPECT_EQ(exported.status, 0) << exported.err;
    ++worked;
  }
  EXPECT_GT(worked, count / 2);
}

TEST(Together, TheTableInTheManualIsTrue) {
  Workspace here;
  const std::string plate = "[domain]\nsize = [12, 6]\ncell = 1\n";
  const std::string left = "box = [[0, 0], [0, 6]]\n";
  const std::string right = "box = [[12, 2], [12, 4]]\n";
  here.write("heat.toml",
             plate + "[material]\nconductivity = 1\n[[sink]]\n" + left + "[[source]]\npower = 1\n" + right);
  here.write("lever.toml", plate + "[material]\nyoung = 1\n[[support]]\nfix = 'xy'\n" + left +
                               "[[load]]\nforce = [0, -1]\n" + right + "[[support]]\nstiffness = [1, 1]\n" + right +
                               "[output]\nstiffness = 1\ndirection = [0, -1]\nbox = [[6, 6], [8, 6]]\n");
  here.write("mesh.inp", clamped({"CPE4", {fem::ElementShape::quadrilateral}, "A", {12, 6, 1}}) +
                             static_step("*CLOAD\nA_RIGHT, 2, -0.1\n"));
  const std::array<std::string, 5> columns{"mbb --nelx 12 --nely 6", "run mesh.inp", "truss --nelx 6 --nely 2",
                                           "run heat.toml", "run lever.toml"};
  std::map<std::string, std::string> values{{"--max-stress", "1e9"},
                                            {"--max-displacement", "1e9"},
                                            {"--min-buckling", "1e-9"},
                                            {"--min-frequency", "1e-9 --mass-density 1"},
                                            {"--minimize", "mass --max-stress 1e9"},
                                            {"--min-member", "1.2"},
                                            {"--symmetry", "y"},
                                            {"--extrude", "y"},
                                            {"--draw", "+y"},
                                            {"--overhang", "+y"},
                                            {"--avoid", "earlier"}};
  const std::vector<std::string> lines =
      io::lines_of(io::read_text(TOPOPT_DEFLATE_SOURCE_DIR "/docs/combinations.md", 1));
  const std::regex flag("--[a-z-]+");
  const std::regex answer("\\| (yes|no) ");
  int checked = 0;
  for (int column = 0; column < std::ssize(columns); ++column) {
    const std::string command = columns[column] + " --iters 0 --max-steps 2 --criteria none --quiet --force --json ";
    values["--start"] =
        "earlier/" + here.run(command + "--out earlier").json()["designs"][0]["file"].get<std::string>();
    for (const std::string& row : lines) {
      if (!row.starts_with("| `--")) continue;
      const bool works = (*std::next(std::sregex_iterator(row.begin(), row.end(), answer), column))[1] == "yes";
      for (std::sregex_iterator found(row.begin(), row.end(), flag); found != std::sregex_iterator();
           ++found, ++checked) {
        const std::string option = found->str() + " " + values.at(found->str());
        EXPECT_EQ(here.run(command + option).status, works ? 0 : 2) << command << option;
      }
    }
  }
  EXPECT_EQ(checked, columns.size() * values.size());
}

}  // namespace
}  // namespace topopt_deflate::testing
