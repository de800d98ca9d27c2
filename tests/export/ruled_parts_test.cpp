// The smoothed part of a design keeps the design's making rules.

#include <numbers>
#include <random>

#include "io/export/part.hpp"
#include "tests/export/sound_surface.hpp"
#include "topopt/chain/chain.hpp"

namespace topopt_deflate::testing {
namespace {

using topopt::Axis;
using topopt::Sense;

/// Random waves that have gone through the rules, on cells that are neither of size 1 nor at the origin.
struct RuledDesign {
  RuledDesign(unsigned seed, const topopt::MakingRules& making, int depth = 11) : rules(making) {
    const int odd = static_cast<int>(seed % 2);
    problem = topopt::cantilever({20 + odd, 14 + odd, depth});
    auto& grid = std::get<fem::Grid>(problem.model.geometry);
    grid.spacing = {cell, cell, cell};
    grid.origin = {-3, 7, 0};
    topopt::Settings settings = default_settings(problem, 0.5);
    settings.rules = rules;
    settings.rmin = 2 * cell;
    std::mt19937 engine(seed);
    Point phases{};
    for (double& phase : phases) phase = 0.1 * static_cast<double>(engine() % 60);
    const std::vector<double> x = sampled(problem.model, [&](const Point& at) {
      const Point turn = 0.45 / cell * at + phases;
      const double wave = std::sin(turn[0] + 0.4 * turn[2]) + std::sin(turn[1] + 0.3 * turn[0]) + std::sin(turn[2]);
      return wave > (rules.draw ? 1 : -0.5);
    });
    const topopt::DesignSpace space(problem, settings);
    topopt::Chain chain(problem, space, settings, {});
    chain.set_variables(x, {settings.beta});
    density = chain.density();
    room = bounding_box(problem.model);
  }

  [[nodiscard]] io::Surface surface(const io::Drawing& drawing = {}) const {
    const io::DesignShape shape = io::shape_of(problem, drawing, density, {.rules = rules});
    expect_closed_and_untangled(shape.body.surface);
    if (drawing.empty()) {
      EXPECT_NEAR(shape.body.surface.volume() / io::volume_of(problem.model, density), 1, 0.03);
    }
    return shape.body.surface;
  }

  /// The share of the area whose unit normal has a component in (low, high) along the axis, but for the domain's sides.
  [[nodiscard]] double share_facing(const io::Surface& surface, Axis along, double low, double high) const {
    const auto axis = static_cast<int>(along);
    double all = 0;
    double found = 0;
    for (const io::Corners& corners : surface.triangles) {
      const Point normal = surface.normal(corners);
      const double height = surface.vertices[corners[0]][axis];
      const double facing = io::unit(normal)[axis];
      const bool is_side =
          std::abs(facing) > 0.9999 && std::min(height - room.low[axis], room.high[axis] - height) < 1e-3 * cell;
      all += io::norm(normal);
      found += !is_side && facing > low && facing < high ? io::norm(normal) : 0;
    }
    return found / all;
  }

  static constexpr double cell = 0.25;
  topopt::MakingRules rules;
  topopt::Problem problem;
  std::vector<double> density;
  fem::Box room;
};

double sine_of(double degrees) { return std::sin(degrees * std::numbers::pi / 180); }

/// The share of the corners whose mirror image is no corner.
double share_without_image(const io::Surface& surface, const io::MirrorPlane& plane) {
  const auto lacks_image = [&](const Point& corner) {
    return std::ranges::none_of(surface.vertices,
                                [&](const Point& other) { return io::norm(plane.image(corner) - other) < 1e-9; });
  };
  return static_cast<double>(std::ranges::count_if(surface.vertices, lacks_image)) /
         static_cast<double>(surface.vertices.size());
}

TEST(RuledParts, AreTruePrismsWhenExtruded) {
  for (unsigned seed = 0; seed < 6; ++seed) {
    const auto axis = static_cast<Axis>(seed % 3);
    const RuledDesign design(seed, {.extrude = axis});
    const io::Surface surface = design.surface();
    EXPECT_EQ(design.share_facing(surface, axis, 1e-3, 2) + design.share_facing(surface, axis, -2, -1e-3), 0) << seed;
  }
}

TEST(RuledParts, AreTheirOwnMirrorImagesUnlessTheirShapesAreNot) {
  for (unsigned seed = 0; seed < 4; ++seed) {
    const RuledDesign design(seed, {.symmetry = {true, seed >= 2, false}});
    const Point middle = 0.5 * (design.room.low + design.room.high);
    const auto bore_at = [&](double aside) {
      const Point centre = middle + Point{aside, 0, 0};
      return io::Drawing::Region{io::Cylinder{centre - Point{0, 0, 9}, centre + Point{0, 0, 9}, 0.5},
                                 topopt::Fill::empty};
    };
    for (const io::Drawing& drawing : {io::Drawing(), io::Drawing{.regions = {bore_at(-1), bore_at(1)}}}) {
      const io::Surface surface = design.surface(drawing);
      for (int axis = 0; axis < (seed >= 2 ? 2 : 1); ++axis)
        EXPECT_EQ(share_without_image(surface, {axis, middle[axis]}), 0) << seed;
    }
    RuledDesign full = design;
    std::ranges::fill(full.density, 1.0);
    const io::Surface lopsided = full.surface({.regions = {bore_at(1)}});
    EXPECT_FALSE(holds_point(lopsided, middle + Point{1, 0, 0}));
    EXPECT_TRUE(holds_point(lopsided, middle - Point{1, 0, 0}));
  }
}

TEST(RuledParts, HaveNoUndercutsAndNoFlatOverhangs) {
  for (unsigned seed = 0; seed < 10; ++seed) {
    const int depth = seed < 6 ? 11 : 0;
    const topopt::Direction way{static_cast<Axis>(seed % (depth > 0 ? 3 : 2)),
                                seed % 4 < 2 ? Sense::positive : Sense::negative};
    for (const bool is_printed : {false, true}) {
      const RuledDesign design(
          seed, is_printed ? topopt::MakingRules{.overhang = way} : topopt::MakingRules{.draw = way}, depth);
      const double limit = sine_of(is_printed ? 50 : 5);
      const io::Surface surface = design.surface();
      EXPECT_LT(way.sense == Sense::positive ? design.share_facing(surface, way.axis, -2, -limit)
                                             : design.share_facing(surface, way.axis, limit, 2),
                0.003)
          << seed << (is_printed ? " printed" : " drawn");
    }
  }
}

TEST(RuledParts, WarnOfARuleThatTheDesignBreaks) {
  const topopt::Problem problem = topopt::cantilever({12, 12, 12});
  const std::vector<double> table =
      sampled(problem.model, [](const Point& at) { return at[2] > 8 || (at[0] < 3 && at[1] < 3); });
  const auto warnings_under = [&](Sense sense) {
    return ::testing::PrintToString(io::make_part(problem, table, {}, {}, {.draw = {{Axis::z, sense}}}).warnings);
  };
  EXPECT_THAT(warnings_under(Sense::positive), ::testing::HasSubstr("breaks a making rule"));
  EXPECT_THAT(warnings_under(Sense::negative), ::testing::Not(::testing::HasSubstr("breaks a making rule")));
}

}  // namespace
}  // namespace topopt_deflate::testing
