#include <gmock/gmock.h>

#include "tests/support/workspace.hpp"

namespace topopt_deflate::testing {
namespace {

/// Two bars in line, of length 1, under a force of 1.
const std::string tagged_bars = R"({"dimension": 2,
 "nodes": [{"point": [0, 0]}, {"point": [1, 0]}, {"point": [2, 0]}],
 "elements": [{"end_node_inds": [0, 1], "elem_tag": "top leg"}, {"end_node_inds": [1, 2], "elem_tag": ""}],
 "materials": [{"E": 1, "elem_tags": []}],
 "cross_secs": [{"A": 2, "elem_tags": []}, {"A": 4, "elem_tags": ["top leg"]}],
 "supports": [{"node_ind": 0, "condition": [1, 1]}, {"node_ind": 1, "condition": [0, 1]},
              {"node_ind": 2, "condition": [0, 1]}],
 "loadcases": {"0": {"ploads": [{"node_ind": 2, "force": [1, 0]}]}}})";

Outcome evaluate_bars(const std::string& text) {
  Workspace here;
  here.write("bars.json", text);
  return here.run("evaluate bars.json --json");
}

std::string with_first_tag(const std::string& tag) {
  return replaced(tagged_bars, R"("elem_tag": "top leg")", R"("elem_tag": ")" + tag + "\"");
}

TEST(TrussTags, NullStandsForAllOtherBars) {
  for (const std::string& text :
       {tagged_bars, replaced(tagged_bars, "[]", "[null]"), replaced(tagged_bars, "[]", "null"),
        replaced(replaced(tagged_bars, "[]", "[null]"), "\"\"", "null"),
        replaced(tagged_bars, R"(1, "elem_tags": [])", R"(1, "elem_tags": ["top leg", null])"),
        replaced(replaced(tagged_bars, R"(["top leg"])", "[7.0]"), R"("top leg")", "7"),
        replaced(tagged_bars, ": ", ":\u00A0")}) {
    const Outcome outcome = evaluate_bars(text);
    ASSERT_EQ(outcome.err, "") << text;
    EXPECT_NEAR(outcome.json()["compliance"], 1.0 / 4 + 1.0 / 2, 1e-9) << text;
  }
  expect_refusal(evaluate_bars(replaced(tagged_bars, R"(["top leg"])", "[null]")), {"cross_secs[1]", "second"});
}

TEST(TrussTags, ANearMissIsRefused) {
  for (const char* tag : {"top leg.", "Top Leg", "top_leg", "topleg", "top\u00A0leg", "top leg\u200B", "\uFF54op leg"})
    expect_refusal(evaluate_bars(with_first_tag(tag)), {"elements[0]", "\"top leg\""});
  expect_refusal(evaluate_bars(replaced(tagged_bars, "\"elem_tag\"", "\"Elem_Tag\"")), {"elements[0]", "Elem_Tag"});
}

TEST(TrussTags, AnUnlistedTagTakesTheDefaultWithAWarning) {
  const Outcome outcome = evaluate_bars(replaced(tagged_bars, "\"\"", "\"top lge\""));
  EXPECT_NEAR(outcome.json()["compliance"], 1.0 / 4 + 1.0 / 2, 1e-9);
  EXPECT_THAT(outcome.err, ::testing::ContainsRegex("elements.1.: .*\"top lge\".*nearest listed one is \"top leg\""));
}

}  // namespace
}  // namespace topopt_deflate::testing
