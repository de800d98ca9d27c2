#include <gmock/gmock.h>

#include "benchmarks/rule_trials.hpp"
#include "tests/support/block_mesh.hpp"
#include "tests/support/numbers.hpp"
#include "tests/topopt/searching.hpp"
#include "topopt/rules/breaches.hpp"
#include "topopt/rules/conflicts.hpp"
#include "topopt/search/evaluator.hpp"
#include "topopt/search/verdict.hpp"
#include "topopt/shape/part.hpp"

namespace topopt_deflate::topopt {
namespace {

using benchmarks::count_breaches;

void fill_box(Problem& problem, const fem::Block& box, Fill fill) {
  const fem::Block cells{{}, std::get<fem::Grid>(problem.model.geometry).cells};
  problem.regions.resize(cells.size(), Fill::free);
  for (std::size_t k = 0; k < box.size(); ++k) problem.regions[cells.index(box.position(k))] = fill;
}

/// Odd and even sizes down to one cell, in 2D and 3D, and for most seeds a solid and a void box.
Problem random_grid(unsigned seed, int longest) {
  std::mt19937 engine(seed);
  const auto up_to = [&](int most) { return 1 + static_cast<int>(engine() % most); };
  Problem problem = cantilever({3 + up_to(longest), 2 + up_to(longest), seed % 2 == 0 ? 0 : up_to(longest / 2)});
  const fem::Triple cells = std::get<fem::Grid>(problem.model.geometry).cells;
  for (const Fill fill : {Fill::solid, Fill::empty}) {
    fem::Block box;
    for (int axis = 0; axis < 3; ++axis) {
      box.begin[axis] = up_to(cells[axis]) - 1;
      box.end[axis] = std::min(cells[axis], box.begin[axis] + up_to(1 + cells[axis] / 4));
    }
    if (engine() % 3 != 0) fill_box(problem, box, fill);
  }
  return problem;
}

Settings with_random_rules(const Problem& problem, unsigned seed) {
  Settings settings = default_settings(problem, 0.6);
  settings.rules = benchmarks::generate_rules(seed, problem, settings.volfrac);
  settings.rules.exempts_solid_regions = seed % 5 == 0;
  return settings;
}

Vector ruled_density(const Problem& problem, const Settings& settings, Vector x) {
  const DesignSpace space(problem, settings);
  Chain chain(problem, space, settings, {});
  space.impose_regions(x);
  chain.set_variables(x, {settings.beta});
  return chain.density();
}

/// Of all that the optimizer sees: the objective with the shortfall, and the volume.
double gradient_error(const Problem& problem, const Settings& settings, const StageParameters& stage, unsigned seed) {
  const DesignSpace space(problem, settings);
  Evaluator evaluator(problem, space, settings, 1);
  const deflation::Problem posed = evaluator.problem(stage);
  const auto sum_at = [&](const Vector& x, Vector& gradient) {
    Vector of_volume(x.size());
    const double objective = posed.objective(x, gradient);
    const double volume = posed.inequalities[0](x, of_volume);
    std::ranges::transform(gradient, of_volume, gradient.begin(), [](double a, double b) { return a + b / 8; });
    return objective + volume / 8;
  };
  Vector x = testing::random_vector(space.portion.size(), seed, 0.2, 0.8);
  space.impose_regions(x);
  Vector gradient(x.size());
  Vector unused(x.size());
  sum_at(x, gradient);
  Vector found;
  Vector expected;
  for (unsigned trial = 0; trial < 4; ++trial) {
    constexpr double step = 1e-6;
    Vector way = testing::random_vector(x.size(), seed + 1000 + trial, -1, 1);
    for (const std::size_t j : space.fixed) way[j] = 0;
    const auto moved = [&](double by) {
      Vector at = x;
      for (std::size_t j = 0; j < x.size(); ++j) at[j] += by * way[j];
      return sum_at(at, unused);
    };
    found.push_back(deflation::Team().dot(gradient, way));
    expected.push_back((moved(step) - moved(-step)) / (2 * step));
  }
  return testing::relative_error(found, expected);
}

TEST(MakingRules, HoldOnGridsForAnyVariables) {
  int broken_without = 0;
  for (unsigned seed = 0; seed < 600; ++seed) {
    const Problem problem = random_grid(seed, 14);
    Settings settings = with_random_rules(problem, seed);
    const MakingRules rules = settings.rules;
    SCOPED_TRACE(std::to_string(seed) + ": " + benchmarks::describe(rules));
    const Vector x =
        testing::random_vector(problem.model.element_count(), seed, 0.1 * (seed % 3), 0.7 + 0.1 * (seed % 4));
    const Vector density = ruled_density(problem, settings, x);
    const Blank blank(problem, rules);
    // What the rules make solid gets its support from the search, like the solid regions themselves.
    const Problem judged = rules.overhang ? Problem{problem.model, blank.element_fills(problem)} : problem;
    const Breaches found = find_breaches(blank, part_of(density));
    EXPECT_EQ(found.symmetry + found.extrude + found.draw, 0);
    // A drawn line may rest with its ends on solid regions that are exempt. That can only be reported.
    const bool may_span = rules.exempts_solid_regions && rules.draw && rules.overhang;
    EXPECT_LE(count_breaches(judged, rules, density), may_span ? found.overhang : 0);
    EXPECT_TRUE(may_span || found.overhang == 0);

    settings.rules = {};
    const Vector unruled = ruled_density(problem, settings, x);
    if (count_breaches(problem, rules, unruled) == 0) continue;
    ++broken_without;
    EXPECT_TRUE(find_breaches(blank, part_of(unruled)).any());
  }
  EXPECT_GT(broken_without, 400);
}

TEST(MakingRules, HaveExactGradientsOnGrids) {
  for (unsigned seed = 0; seed < 120; ++seed) {
    const Problem problem = random_grid(seed, 6);
    Settings settings = with_random_rules(problem, seed);
    settings.solver = fem::SolverKind::cholmod;
    settings.emin = 1e-3;
    EXPECT_LT(gradient_error(problem, settings, {.beta = 4, .roughness = seed % 3 == 0 ? 0.5 : 0}, seed), 1e-4)
        << seed << ": " << benchmarks::describe(settings.rules);
  }
}

TEST(MakingRules, HoldOnMeshesToTheSizeOfAnElementAndHaveExactGradients) {
  unsigned seed = 0;
  int broken_without = 0;
  for (const testing::ElementKind& kind : testing::all_element_kinds()) {
    if (kind.quadratic || kind.integration != fem::Integration::full) continue;
    for (int round = 0; round < 4; ++round, ++seed) {
      Problem problem{testing::clamped_block(testing::block_mesh(kind, {9, 8, 7}, 0.2))};
      Settings settings = with_random_rules(problem, seed);
      SCOPED_TRACE(std::to_string(seed) + ": " + benchmarks::describe(settings.rules));
      Vector x(problem.model.element_count());
      for (std::size_t e = 0; e < x.size(); ++e) {
        const fem::Point at = problem.model.element_centre(e);
        x[e] = ((at[0] < 4.5) != (at[1] < 4)) != (at[2] < 3.5) ? 1 : 0.1;
      }
      const Blank blank(problem, settings.rules);
      EXPECT_FALSE(find_breaches(blank, part_of(ruled_density(problem, settings, x))).any());
      broken_without += find_breaches(blank, part_of(x)).any() ? 1 : 0;

      problem = {testing::clamped_block(testing::block_mesh(kind, {4, 3, 2}, 0.2))};
      fill_n(back_inserter(problem.regions), problem.model.element_count(), Fill::free);
      problem.regions[0] = Fill::solid;
      EXPECT_LT(gradient_error(problem, settings, {.beta = 4}, seed), 1e-4);
    }
  }
  EXPECT_GT(broken_without, 10);
}

TEST(MakingRules, HoldExactlyOnAMeshThatHasTheirShape) {
  const Problem problem{testing::clamped_block(testing::block_mesh({fem::ElementShape::hexahedron}, {7, 4, 3}))};
  Settings settings = default_settings(problem, 0.5);
  settings.rules = {.symmetry = {true, false, false}, .extrude = Axis::z};
  const Vector density = ruled_density(problem, settings, testing::random_vector(84, 1));
  for (std::size_t e = 0; e < density.size(); ++e) EXPECT_NEAR(density[e], density[e / 7 % 4 * 7 + 6 - e % 7], 1e-12);
}

TEST(MakingRules, LetVoidRegionsForceNoGap) {
  Problem problem = cantilever({13, 11, 5});
  fill_box(problem, {{2, 3, 0}, {6, 7, 3}}, Fill::empty);
  for (unsigned seed = 0; seed < 40; ++seed) {
    const Settings settings = with_random_rules(problem, seed);
    const Vector density = ruled_density(problem, settings, Vector(problem.regions.size(), 1));
    EXPECT_EQ(std::ranges::count(part_of(density), false), 4 * 4 * 3) << benchmarks::describe(settings.rules);
  }
}

TEST(MakingRules, GiveSupportToASolidRegionThatCarriesNothing) {
  Problem problem = cantilever({48, 24, 0});
  fill_box(problem, {{38, 21, 0}, {48, 24, 1}}, Fill::solid);
  Settings settings = settings_for(problem, 0.4, 0);
  settings.rules.overhang = {Axis::y};
  const Design design = find_all(problem, settings).designs.at(0);
  EXPECT_EQ(design.part.value().breaches, Breaches());
  EXPECT_EQ(design.part.value().idle_regions, 0);
  EXPECT_NE(design.status, Status::unsound);
}

TEST(MakingRules, GoWithAMinimumMemberSizeAndWithLimits) {
  const Problem problem = mbb({60, 20, 0});
  Settings thick = settings_for(problem, 0.5, 0);
  thick.rules.overhang = {Axis::y};
  Settings lightest = thick;
  thick.min_member = 2.5;
  thick.rmin = min_member_radius(problem, 2.5);
  lightest.formulation = {.objective = mass(), .limits = {{max_displacement(), Side::at_most, 260}}};
  lightest.volfrac = 1;
  for (const Settings& settings : {thick, lightest}) {
    const Design design = find_all(problem, settings).designs.at(0);
    EXPECT_LE(rank_of(design.status), rank_of(Status::not_converged));
    EXPECT_EQ(count_breaches(problem, settings.rules, design.analysis.density), 0);
    EXPECT_LT(design.analysis.compliance, 265);
    EXPECT_LT(design.analysis.volume_fraction, 0.51);
  }
}

TEST(MakingRules, GiveASolidBeamWhereAGreyWebWouldBeStiffer) {
  for (const Sense sense : {Sense::positive, Sense::both}) {
    const Problem problem = sense == Sense::both ? cantilever({48, 16, 0}) : mbb({48, 16, 0});
    Settings settings = settings_for(problem, 0.4, 0);
    settings.rules.draw = {Axis::y, sense};
    const Design design = find_all(problem, settings).designs.at(0);
    EXPECT_LE(rank_of(design.status), rank_of(Status::not_converged));
    EXPECT_NEAR(design.part.value().swelling, 1, 0.05);
  }
}

TEST(MakingRules, DoNotPassAGreyWebOffAsALightPart) {
  const Problem problem = cantilever({6, 4, 0});
  const DesignSpace space(problem, default_settings(problem, 0.6));
  for (const double grey : {0.6, 0.95}) {
    Design design{.analysis = {.compliance = 1}, .part = inspect_part(problem, space.portion, Vector(24, grey))};
    design.part->compliance = 0.9;
    EXPECT_NEAR(design.part->swelling, 1 / grey, 1e-12);
    EXPECT_EQ(is_sound(design, 1, {}), grey > 0.9);
  }
}

TEST(MakingRules, ReportEachBreach) {
  Problem problem = cantilever({5, 4, 0});
  fill_box(problem, {{4, 3, 0}, {5, 4, 1}}, Fill::solid);
  Mask part(20);
  part[0] = part[11] = part[19] = true;
  const MakingRules rules{.symmetry = {true, false, false}, .draw = {{Axis::y}}, .overhang = {{Axis::y}}};
  Design design{.analysis = {.compliance = 1}, .part = Part{1.0}};
  design.part->breaches = find_breaches({problem, rules}, part);
  EXPECT_EQ(design.part->breaches, (Breaches{.symmetry = 3, .draw = 5, .overhang = 1, .overhanging_regions = 1}));
  using ::testing::HasSubstr;
  EXPECT_THAT(warnings_for(design, 1), ::testing::ElementsAre(HasSubstr("symmetry at 3"), HasSubstr("undercuts of 5"),
                                                              HasSubstr("under 1 cell."), HasSubstr("Solid regions")));
}

}  // namespace
}  // namespace topopt_deflate::topopt
