#include <gmock/gmock.h>

#include <random>

#include "io/base/errors.hpp"
#include "io/export/formats.hpp"
#include "io/export/part.hpp"
#include "io/input/inp/inp_file.hpp"
#include "tests/decks/block_deck.hpp"
#include "tests/support/workspace.hpp"
#include "topopt_deflate/fem/solver.hpp"

namespace topopt_deflate::testing {
namespace {

/// A bar of 2 x 1 x 1 on rollers, with E = 1000. A pull of F along x has the compliance F^2 / 500.
const std::string bar_model = R"(*NODE, NSET=ALL
1, 0, 0, 0
2, 1, 0, 0
3, 2, 0, 0
4, 0, 1, 0
5, 1, 1, 0
6, 2, 1, 0
11, 0, 0, 1
12, 1, 0, 1
13, 2, 0, 1
14, 0, 1, 1
15, 1, 1, 1
16, 2, 1, 1
*ELEMENT, TYPE=C3D8, ELSET=BAR
1, 1, 2, 5, 4, 11, 12, 15, 14
7, 2, 3, 6, 5, 12, 13, 16, 15
*NSET, NSET=WALL
1, 4, 11, 14
*NSET, NSET=TIP
3, 6, 13, 16
*SURFACE, NAME=END
7, S4
*MATERIAL, NAME=STEEL
*ELASTIC
1000, 0.25
*SOLID SECTION, ELSET=BAR, MATERIAL=STEEL
*BOUNDARY
WALL, 1
1, 2, 3
4, 3
)";

std::string step(const std::string& cards) { return "*STEP\n*STATIC\n" + cards + "*END STEP\n"; }

const std::string bar_deck = bar_model + step("*CLOAD\nTIP, 1, 2.5\n");

/// A plate of 2 x 1 x 0.5 with the same E, pulled by a stress of 10: the compliance is 0.1 in plane stress.
const std::string plate_deck = R"(*NODE
1, 0, 0
2, 2, 0
3, 2, 1
4, 0, 1
*ELEMENT, TYPE=CPS4, ELSET=PLATE
1, 1, 2, 3, 4
*MATERIAL, NAME=STEEL
*ELASTIC
1000, 0.25
*SOLID SECTION, ELSET=PLATE, MATERIAL=STEEL
0.5
*BOUNDARY
1, 1, 2
4, 1
)" + step("*DLOAD\n1, P2, -10\n");

const std::string shell_deck =
    replaced(replaced(replaced(plate_deck, "CPS4", "S4"), "*SOLID", "*SHELL"), "P2, -10", "EDNOR2, -5");

class Inp : public Deck {
 protected:
  void expect_compliances(const std::string& deck, const std::vector<double>& expected) {
    const fem::Model model = read(deck).model;
    EXPECT_THAT(fem::make_solver(model)->analyze(std::vector<double>(model.element_count(), 1.0)).compliances,
                ::testing::Pointwise(::testing::DoubleNear(1e-9), expected))
        << deck;
  }
};

TEST_F(Inp, ReadsADeckHoweverItIsSpelled) {
  const std::vector<std::pair<std::string, std::string>> spellings{
      {"\n", "\r\n"},
      {"\n", ",\n"},
      {"\n", "\n\n** a comment\n"},
      {", ", "\t,  "},
      {"*SOLID SECTION, ELSET=BAR", " *solidsection, elset = \"Bar\""},
      {"ELSET=BAR, MATERIAL", "ELSET=BAR,\nMATERIAL"},
      {"1000,", "1.D3,"},
      {"1000,", "+.1+4,"},
      {"0.25\n", "0.25, 293\n*DENSITY\n7.8e-9\n"},
      {"1, 2, 5, 4, 11", "1, 2, 5,\n4, 11"},
      {"1, 0, 0, 0", "1, , ,\n99, 5, 5, 5"},
      {"*NODE,", "*HEADING\nA bar, pulled\n*SYSTEM\n*NODE,"},
      {"NSET=TIP\n3, 6, 13, 16", "NSET=LOW, GENERATE\n3, 9, 3\n*NSET, NSET=TIP\nLOW, 13\n*NSET, NSET=TIP\n16"},
      {"WALL, 1\n", "WALL, XSYMM\n"},
      {"WALL, 1\n", "WALL, 1, 1, 0.\nWALL, 4, 6\n"},
      {"*STEP\n*STATIC\n", "*Step, name=Pull, nlgeom=NO\n*Static, solver=SPOOLES\n1., 1.\n*NODE FILE\nU\n"},
      {"*CLOAD\nTIP, 1, 2.5", "*DLOAD\n7, P4, -10"},
      {"*CLOAD\nTIP, 1, 2.5", "*DSLOAD\nEND, P, -10"},
  };
  for (const auto& [old, fresh] : spellings) {
    ASSERT_THAT(bar_deck, ::testing::HasSubstr(old));
    expect_compliances(replaced(bar_deck, old, fresh), {0.2});
  }
  expect_compliances(utf16(bar_deck), {0.2});
  here.write("mesh, part.inp", bar_model);
  expect_compliances("*INCLUDE, INPUT=\"mesh, part.inp\"\n" + step("*CLOAD\nTIP, 1, 2.5\n"), {0.2});
}

TEST_F(Inp, LoadsCarryOverAsInCalculix) {
  expect_compliances(bar_model + step("*CLOAD\nTIP, 1, 1\n*CLOAD\nTIP, 1, 1.5\n")  // within a step they add up
                         + step("*DLOAD\n7, P4, -10\n")                            // the force stays
                         + step("*CLOAD\nTIP, 1, 5\n")                             // and is replaced
                         + step("*CLOAD, OP=NEW\n")                                // the pressure stays
                         + step("*DLOAD\n*DLOAD, OP=NEW\n")                        // only a first card counts
                         + step("*DSLOAD, OP=NEW\n*CLOAD\nTIP, 1, 1.25\n*BOUNDARY\nWALL, 1\n"),
                     {0.2, 0.8, 1.8, 0.2, 0.2, 0.05});
}

TEST_F(Inp, ReadsSeveralMaterialsAndMixedShapes) {
  expect_compliances(replaced(replaced(bar_deck, "0.25", "0."), "*BOUNDARY",
                              "*ELSET, ELSET=SOFT\n7\n*MATERIAL, NAME=LEAD\n*ELASTIC\n250, 0.\n*SOLID SECTION, "
                              "ELSET=SOFT, MATERIAL=LEAD\n*BOUNDARY"),
                     {0.5});
  expect_compliances(replaced(bar_deck, "1, 1, 2, 5, 4, 11, 12, 15, 14\n",
                              "*ELEMENT, TYPE=C3D6, ELSET=BAR\n1, 1, 2, 5, 11, 12, 15\n2, 1, 5, 4, 11, 15, "
                              "14\n*ELEMENT, TYPE=C3D8I, ELSET=BAR\n"),
                     {0.2});
}

TEST_F(Inp, ReadsPlatesAndFlatShells) {
  expect_compliances(plate_deck, {0.1});
  expect_compliances(replaced(plate_deck, "CPS4", "CPE4"), {0.1 * (1 - 0.25 * 0.25)});
  expect_compliances(shell_deck, {0.1});
  expect_compliances(replaced(replaced(shell_deck, "1, 1, 2, 3, 4", "1, 1, 4, 3, 2"), "EDNOR2", "EDNOR3"), {0.1});
  const std::string upright = replaced(shell_deck, "3, 2, 1\n4, 0, 1", "3, 2, 0, 1\n4, 0, 0, 1");
  expect_compliances(replaced(upright, "1, 1, 2\n", "1, 1, 3\n"), {0.1});

  expect_refused(replaced(plate_deck, "1, 1, 2, 3, 4", "1, 1, 4, 3, 2"),
                 ":7: *ELEMENT: element 1, a CPS4, is inverted");
  expect_refused(replaced(shell_deck, "3, 2, 1\n", "3, 2, 1, 0.1\n"), ":6: *ELEMENT: TYPE=S4");
  expect_refused(replaced(shell_deck, "EDNOR2", "P"), ":19: *DLOAD");
  expect_refused(replaced(shell_deck, "*DLOAD\n1, EDNOR2", "*CLOAD\n3, 3"), ":19: *CLOAD: a force out of the plane");
  expect_refused(replaced(plate_deck, "0.5", "1,5"), ":12: *SOLID SECTION");
}

TEST_F(Inp, KeepsTheSetsOfAPartAndOfItsAssemblyApart) {
  const std::size_t cut = bar_model.find("*MATERIAL");
  const std::string deck =
      "*Part, name=P\n" + bar_model.substr(0, cut) +
      "*Solid Section, elset=BAR, material=STEEL\n,\n*End Part\n*Assembly, name=A\n"
      "*Instance, name=P-1, part=P\n5., 0., 0.\n*End Instance\n"
      "*Nset, nset=WALL, instance=P-1\nTIP\n*End Assembly\n"
      "*Material, name=STEEL\n*Elastic\n1000, 0.25\n*Boundary\nP-1.WALL, 1\nP-1.1, 2, 3\nP-1.4, 3\n" +
      step("*Cload\nWALL, 1, 1.25\n*Dsload\nP-1.END, P, -5\n");
  expect_compliances(deck, {0.2});
  EXPECT_EQ(read(deck).model.node(0)[0], 5);
  expect_refused(replaced(deck, "*End Assembly", "*Instance, name=P-1, part=P"), "the instance P-1 is defined twice");
}

TEST_F(Inp, WarnsOfWhatItFillsInOrLeavesOut) {
  const std::string bare =
      replaced(bar_model, "*SOLID SECTION, ELSET=BAR, MATERIAL=STEEL", "*ELEMENT, TYPE=CPS4\n9, 3, 6, 16, 13") +
      "*CLOAD\nTIP, 1, 2.5\n";
  expect_compliances(bare, {0.2});
  using ::testing::HasSubstr;
  EXPECT_THAT(read(bare).warnings,
              ::testing::ElementsAre(HasSubstr("no section"), HasSubstr("left out"), HasSubstr("outside any *STEP")));
  EXPECT_THAT(read(bar_deck).warnings, ::testing::IsEmpty());
}

TEST_F(Inp, RefusesByKeywordAndLine) {
  const std::vector<std::array<std::string, 3>> faults{
      {"*STEP\n", "*STEP, NLGEOM\n", ":31: *STEP: NLGEOM"},
      {"*STEP\n", "*STEP,\nNLGEOM=YES\n", ":31: *STEP: NLGEOM"},
      {"*STATIC", "*FREQUENCY", ":32: *FREQUENCY"},
      {"*STATIC\n", "", ":31: *STEP: the step has no *STATIC"},
      {"*END STEP\n", "", ":31: *STEP: the step has no *END STEP"},
      {"*BOUNDARY", "*CONTACT PAIR", ":27: *CONTACT PAIR"},
      {"*BOUNDARY", "*SYSTEM\n1, 0, 0\n*BOUNDARY", ":28: *SYSTEM"},
      {"*BOUNDARY", "*EXPANSION\n1e-5\n*TEMPERATURE", ":29: *TEMPERATURE"},
      {"*CLOAD", "*CLOAD, AMPLITUDE=A", ":33: *CLOAD: AMPLITUDE"},
      {"*CLOAD", "*CLAOD", ":33: *CLAOD"},
      {"*CLOAD\n", "", ":33: *STATIC"},
      {"*ELASTIC", "*ELASTIC, TYPE=ORTHO", ":24: *ELASTIC: TYPE=ORTHO"},
      {"0.25\n", "0.25, 20\n900, 0.25, 300\n", ":26: *ELASTIC"},
      {"0.25", "0,25", ":25: *ELASTIC"},
      {"0.25", "0.5", ":25: *ELASTIC"},
      {"2.5", "2,5", ":34: *CLOAD"},
      {"2.5", "nan", ":34: *CLOAD"},
      {"2.5", "0", "no load does work"},
      {"TIP, 1,", "TIP, 4,", ":34: *CLOAD: moments"},
      {"TIP, 1,", "TOP, 1,", ":34: *CLOAD: the node set 'TOP' is not defined"},
      {"3, 6, 13, 16", "3, 6, 13, 17", ":20: *NSET: node 17 is not defined"},
      {"3, 6, 13, 16", "3, 6, 13, 16, 3", ":34: *CLOAD: the set 'TIP' lists node 3 twice"},
      {"3, 6, 13, 16", "3, 6, 13, 17\n*NODE\n17, 2, 1, 1", "node 17 is loaded, but belongs to no element"},
      {"*CLOAD\nTIP, 1, 2.5", "*DLOAD\nBAR, GRAV, 9810, 0, 0, -1", ":34: *DLOAD: GRAV"},
      {"*CLOAD\nTIP, 1, 2.5", "*DLOAD\n7, P7, 1", "has no face 7"},
      {"*CLOAD\nTIP, 1, 2.5", "*DSLOAD\nSIDE, P, 1", ":34: *DSLOAD"},
      {"4, 3\n", "", ":27: *BOUNDARY: the supports leave a rigid-body motion"},
      {"*END STEP\n", "*END STEP\n*CLOAD\n3, 2, 1\n", ":36: *CLOAD"},
      {"C3D8", "B31", ":14: *ELEMENT: TYPE=B31"},
      {"C3D8", "C3D4", ":15: *ELEMENT"},
      {"C3D8", "C3D10", ":15: *ELEMENT"},
      {"1, 2, 5, 4, 11, 12, 15, 14", "11, 12, 15, 14, 1, 2, 5, 4", ":15: *ELEMENT: element 1, a C3D8, is inverted"},
      {"15, 14\n", "15, 44\n", ":15: *ELEMENT: node 44 is not defined"},
      {"7, 2, 3", "*ELEMENT, TYPE=C3D8\n7, 2, 3", ":17: *ELEMENT: element 7, a C3D8, has no section"},
      {"6, 2, 1, 0", "5, 2, 1, 0", ":7: *NODE: node 5 is defined twice"},
      {"ELSET=BAR, MATERIAL", "ELSET=7, MATERIAL", ":26: *SOLID SECTION: the element set '7'"},
      {"MATERIAL=STEEL", "MATERIAL=IRON", ":26: *SOLID SECTION"},
      {"*BOUNDARY", "*INCLUDE, INPUT=deck.inp\n*BOUNDARY", ":27: *INCLUDE"},
      {"*BOUNDARY", "*INCLUDE, INPUT=missing.inp\n*BOUNDARY", ":27: *INCLUDE"},
  };
  for (const auto& [old, fresh, mention] : faults) expect_refused(replaced(bar_deck, old, fresh), mention);
}

TEST_F(Inp, RefusesWhereCalculixAndAbaqusDisagree) {
  const std::string pressed = step("*DSLOAD\nEND, P, -10\n");
  expect_refused(replaced(bar_model, "7, S4", "TWICE, S4\n*ELSET, ELSET=TWICE\n7, BAR") + pressed,
                 "lists element 7 twice");
  expect_refused(replaced(bar_model, "7, S4", "7, S4\nBAR, S4") + pressed, "face 4 of element 7 is listed twice");
  expect_refused(bar_model + "*ELSET, ELSET=END\n1\n" + pressed, "names a surface and an element set");
  expect_refused(replaced(bar_deck, "TIP\n3, 6, 13, 16", "TIP, GENERATE\n3, 6, 2"), ":20: *NSET: GENERATE");
  expect_refused(replaced(bar_deck, "TIP\n3, 6, 13, 16", "TIP, GENERATE\n3, 33, 10"), "miss node 16");
  expect_refused(replaced(bar_deck, "ELSET=BAR, MATERIAL=STEEL",
                          "ELSET=ODD, MATERIAL=STEEL\n*ELSET, ELSET=ODD, GENERATE\n1, 7, 4"),
                 "miss element 7");
  expect_refused(bar_model + "*NSET, NSET=\"TIP\"\n2\n" + pressed, "two names to CalculiX");
  expect_refused("*NSET, NSET=\"a b\"\n1\n*NSET, NSET=\"ab\"\n2\n" + bar_deck, "one name to CalculiX");
  expect_refused(bar_deck + "*SOLID SECTION, ELSET=BAR, MATERIAL=STEEL\n", ":36: *SOLID SECTION: after a step");
  expect_refused(bar_deck + "*NSET, NSET=TIP\n2\n", ":36: *NSET: the set 'TIP' grows");
  expect_refused(bar_model + pressed + "*SURFACE, NAME=END\n1, S1\n", "the surface grows");
  expect_refused(replaced(bar_deck + pressed, "*STEP\n", "*STEP, PERTURBATION\n"), ":31: *STEP: PERTURBATION");
}

TEST_F(Inp, QuotedBlanksCountAndASectionKeepsTheThickness) {
  expect_compliances("*NSET, NSET=TIP\n2\n" + replaced(bar_deck, "TIP", "\"T ip\""), {0.2});
  expect_compliances("*ELSET, ELSET=BAR\n7\n" + replaced(bar_deck, "BAR", "\"B ar\""), {0.2});
  const std::string softer = "*MATERIAL, NAME=LEAD\n*ELASTIC\n500, 0.25\n*SOLID SECTION, ELSET=PLATE, MATERIAL=LEAD\n";
  expect_compliances(replaced(plate_deck, "*BOUNDARY", softer + "*BOUNDARY"), {0.2});
}

TEST_F(Inp, ReadsWhatChangesNothing) {
  const std::vector<std::pair<std::string, std::string>> changes{
      {"*BOUNDARY\nWALL, 1\n", "*BOUNDARY, FIXED\nWALL, 1, 1, 0.5\n"},
      {"WALL, 1\n", "WALL, 1\nWALL, 4, 6, 0.1\nWALL, 11, 11, 20\n"},
      {"MATERIAL=STEEL", "MATERIAL=STEEL, CONTROLS=C\n*SECTION CONTROLS, NAME=C\n1., 1., 1."},
      {"*SOLID", "*EXPANSION\n1e-5\n*INITIAL CONDITIONS, TYPE=TEMPERATURE\nALL, 20\n*SOLID"},
      {"*CLOAD", "*TEMPERATURE\nALL, 90\n*CLOAD"},
      {"*MATERIAL", "*MATERIAL, NAME=WOOD\n*ELASTIC, TYPE=ORTHO\n1, 2, 3\n*PLASTIC\n5, 0\n*MATERIAL"},
      {"MATERIAL=", "MAT="},
      {"TIP\n3, 6, 13, 16", "TIP, GEN\n3, 6, 3\n13, 16, 3"},
      {"3, 6, 13, 16", "3, 6, 13, 16, TIP"},
      {"*STEP\n", "*STEP, PERTURBATION\n"},
      {"1000,", "1 000.,"},
      {"2.5", "+ 25. E -1"},
      {"2.5\n", "2.5\nTIP, 5, 1e-15\n"},
  };
  for (const auto& [old, fresh] : changes) {
    ASSERT_THAT(bar_deck, ::testing::HasSubstr(old));
    expect_compliances(replaced(bar_deck, old, fresh), {0.2});
  }
  expect_compliances(replaced(shell_deck, "*DLOAD", "*CLOAD\n3, 3, 2e-14\n*DLOAD"), {0.1});
  expect_compliances(bar_deck + "*STEP\n*NSET, NSET=NEW\nTIP\n*CLOAD\nNEW, 1, 5\n*END STEP\n", {0.2, 0.8});
  expect_refused(replaced(bar_deck, "*SOLID", "*PLASTIC\n5, 0\n*SOLID"), ":26: *PLASTIC");
}

TEST_F(Inp, AStepTakesAnAmplitudeAtItsEnd) {
  const std::string load = "*CLOAD, AMPLITUDE=A\nTIP, 1, 2.5\n";
  const std::string deck =
      bar_model + "*AMPLITUDE, NAME=A\n0, 0, 4, 4\n" + step("1, 2\n" + load) + step("") + step("1, 9\n");
  expect_compliances(deck, {0.8, 0.8, 0.8});
  expect_compliances(replaced(deck, "NAME=A", "NAME=A, TIME=TOTAL TIME"), {0.8, 1.8, 3.2});
  expect_compliances(replaced(deck, "NAME=A", "NAME=A, SHIFTX=0.5, SHIFTY=1"), {1.25, 1.25, 1.25});
  expect_compliances(replaced(deck, "AMPLITUDE=A", "AMPLITUDE=A, TIME DELAY=0.5"), {0.45, 0.45, 0.45});
  expect_refused(replaced(deck, "NAME=A", "NAME=A, DEFINITION=PERIODIC"), ":31: *AMPLITUDE: DEFINITION");
  expect_refused(replaced(deck, load, load + "*CLOAD\n3, 1, 1\n"), "another amplitude");
  expect_refused(deck + "*STEP\n" + load + "*END STEP\n", "a step without *STATIC");
}

TEST_F(Inp, NamesLoadsThatActOnNothingAndDoubtfulNumbers) {
  const auto expect_warning = [&](const std::string& old, const std::string& fresh, const std::string& mention) {
    EXPECT_THAT(read(replaced(bar_deck, old, fresh)).warnings, ::testing::ElementsAre(::testing::HasSubstr(mention)));
  };
  expect_warning("*CLOAD", "*DLOAD\n*CLOAD", ":33: *DLOAD: the card has no lines");
  expect_warning("4, 3\n", "4, 3\nWALL, 13\n", "no degree of freedom 13");
  expect_warning("2.5", "2 5", "Is a comma missing?");
  expect_warning("2.5", "2.500000000000000000e+01", "only 20 characters");
  expect_refused(bar_model + step("*CLOAD\n"), ":33: *CLOAD: the card has no lines");
  expect_refused(replaced(bar_deck, "3, 6, 13, 16\n", ""), "'TIP' is empty");
  expect_refused(replaced(bar_model, "7, S4", "7, S4\nNONE, S1\n*ELSET, ELSET=NONE") + step("*DSLOAD\nEND, P, 1\n"),
                 "'NONE' is empty");
}

TEST_F(Inp, TellsCurvedElementsFromMisnumberedOnes) {
  const std::string deck = replaced(
      replaced(plate_deck, "*ELEMENT, TYPE=CPS4", "5, 1, 3\n6, 2, 0.5\n7, 1, 1\n8, 0, 0.5\n*ELEMENT, TYPE=CPS8"),
      "1, 1, 2, 3, 4", "1, 1, 2, 3, 4, 5, 6, 7, 8");
  expect_refused(deck, "midside nodes turn it inside out (1 of the 1 elements): mesh finer");
  expect_refused(replaced(deck, "1, 1, 2, 3, 4", "1, 1, 4, 3, 2"), "check the order of its nodes");
}

TEST_F(Inp, ExportsCollapsedElementsAndThickPlatesForCalculix) {
  const auto exported = [&](const std::string& deck) {
    const fem::Model model = read(deck).model;
    return io::select_elements(model, std::vector<double>(model.element_count(), 1.0));
  };
  using ::testing::HasSubstr;
  const std::string triangles =
      io::to_inp(exported(replaced(plate_deck, "1, 1, 2, 3, 4", "1, 1, 2, 3, 3\n2, 1, 3, 4, 1")));
  EXPECT_THAT(triangles, HasSubstr("TYPE=CPS3, ELSET=SECTION1\n1, 1, 2, 3\n2, 1, 3, 4\n"));
  expect_compliances(triangles, {0.1});

  const std::string wedges = replaced(replaced(bar_deck, "C3D8", "C3D8I"), "1, 1, 2, 5, 4, 11, 12, 15, 14",
                                      "1, 1, 2, 5, 5, 11, 12, 15, 15\n2, 1, 5, 4, 4, 11, 15, 14, 14");
  EXPECT_THAT(read(wedges).warnings, ::testing::ElementsAre(HasSubstr("2 C3D8I or C3D8R elements are collapsed")));
  EXPECT_THAT(io::to_inp(exported(wedges)), HasSubstr("TYPE=C3D8, ELSET=SECTION1\n1, "));

  EXPECT_THAT(exported(plate_deck).warnings, ::testing::IsEmpty());
  const std::string thick = replaced(plate_deck, "0.5", "50");
  EXPECT_THAT(exported(thick).warnings, ::testing::ElementsAre(HasSubstr("*ELASTIC becomes 960, 0.2")));
  expect_compliances(replaced(replaced(thick, "CPS4", "CPE4"), "1000, 0.25", "960, 0.2"), {10});
}

TEST_F(Inp, SetsThatDoubleOrSpanAllNumbersStaySmall) {
  std::string sets = "*NSET, NSET=BIG, GENERATE\n1, 2147483647\n*NSET, NSET=BIG\n";
  for (int k = 0; k < 100; ++k) sets += "BIG\n*NSET, NSET=MORE\nBIG, BIG\n*NSET, NSET=BIG\nMORE\n";
  expect_compliances(sets + bar_deck, {0.2});
}

TEST_F(Inp, AMutatedDeckIsRefusedOrGivesAValidModel) {
  const std::vector<std::string> pieces{",",
                                        "\n",
                                        "*",
                                        "-",
                                        "0",
                                        "9",
                                        ".",
                                        "=",
                                        "\"",
                                        "1e59",
                                        "2147483647",
                                        ", GENERATE",
                                        "*STEP\n",
                                        "*END STEP\n",
                                        "*PART, NAME=P\n",
                                        "*BOUNDARY, OP=NEW\n",
                                        "BAR",
                                        "R"};
  std::mt19937 random(9);
  int accepted = 0;
  constexpr int trials = 3000;
  for (int trial = 0; trial < trials; ++trial) {
    std::string deck = std::array{bar_deck + step("*DSLOAD\nEND, P, 1\n"), plate_deck, shell_deck}[trial % 3];
    for (int edit = 0; edit <= trial % 4; ++edit) {
      const std::size_t at = random() % deck.size();
      const std::size_t length = random() % 2 == 0 ? 1 : random() % 30;
      const std::array<std::string, 3> insertions{"", pieces[random() % pieces.size()],
                                                  deck.substr(random() % deck.size(), length)};
      deck.replace(at, random() % 2 * length, insertions[random() % 3]);
    }
    try {
      const fem::Model model = read(deck).model;
      EXPECT_NO_THROW(model.validate()) << deck;
      ++accepted;
    } catch (const io::InputError& error) {
      EXPECT_THAT(error.what(), ::testing::HasSubstr("deck.inp"));
    }
  }
  EXPECT_GT(accepted, trials / 20);
  EXPECT_LT(accepted, trials / 2);
}

}  // namespace
}  // namespace topopt_deflate::testing
