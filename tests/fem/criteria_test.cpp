#include "topopt_deflate/fem/criteria.hpp"

#include <gmock/gmock.h>

#include <numbers>

#include "tests/support/block_mesh.hpp"

namespace topopt_deflate::fem {
namespace {

using testing::ElementKind;

TEST(Criteria, EveryElementHasTheStressOfAUniformStrain) {
  for (const ElementKind& kind : testing::all_element_kinds()) {
    for (const Plane plane : {Plane::stress, Plane::strain}) {
      Mesh mesh = testing::block_mesh(kind, {3, 2, 2}, 0.2);
      mesh.sections = {{{2.6, 0.3}, plane, 0.5}};  // mu is 1 and lambda 1.5, or 6/7 in plane stress
      std::vector<double> u;
      for (const auto& [x, y, z] : mesh.nodes) {
        const Point moved{2 * x + 3 * y, -y, 5 * x};
        u.insert(u.end(), moved.begin(), moved.begin() + mesh.dimension);
      }
      const bool thin = mesh.dimension == 2 && plane == Plane::stress;
      const double lambda = thin ? 6.0 / 7 : 1.5;
      const Stress expected{lambda + 4, lambda - 2, thin ? 0 : lambda, 3, mesh.dimension == 3 ? 5.0 : 0.0, 0};
      for (const Stress& stress : centre_stresses({mesh}, u))
        ASSERT_THAT(stress, ::testing::Pointwise(::testing::DoubleNear(1e-10), expected));
    }
  }
  EXPECT_DOUBLE_EQ(von_mises({7, 0, 0, 0, 0, 0}), 7);
  EXPECT_DOUBLE_EQ(von_mises({5, 5, 5, 0, 2, 0}), 2 * std::numbers::sqrt3);
}

/// A steel rod of 40 by 1 by 1 mm in SI units, clamped at one end.
Model steel_column(const ElementKind& kind) {
  Mesh mesh = testing::block_mesh(kind, {40, 1, 1});
  mesh.sections = {{{2.1e11, 0}, Plane::stress, 1e-3}};
  Model model = testing::clamped_block(mesh);
  for (Point& node : std::get<Mesh>(model.geometry).nodes) {
    for (double& coordinate : node) coordinate *= 1e-3;
  }
  return model;
}

TEST(Criteria, AColumnHasEulersLoadAndTheFrequencyOfABeam) {
  constexpr double length = 0.04;
  constexpr double bending_stiffness = 2.1e11 * 1e-12 / 12;
  const double euler = std::pow(std::numbers::pi / (2 * length), 2) * bending_stiffness;
  const double beam =
      std::pow(1.8751041 / length, 2) * std::sqrt(bending_stiffness / (7850 * 1e-6)) / (2 * std::numbers::pi);
  for (const ElementKind& kind : testing::all_element_kinds()) {
    if (!kind.quadratic && kind.integration != Integration::incompatible) continue;  // those lock in bending
    if (kind.shape == ElementShape::hexahedron && kind.integration == Integration::reduced)
      continue;  // one row of them is a mechanism
    const Model model = steel_column(kind);
    const std::unique_ptr<Solver> solver = make_solver(model);
    const std::vector<double> solid(model.element_count(), 1);
    solver->update(solid);
    const std::vector<Stress> stresses(model.element_count(), Stress{-1e6});  // of 1 N
    EXPECT_NEAR(lowest_buckling(model, *solver, solid, stresses, 1e-4).value_or(Mode()).value / euler, 1, 0.01);
    const std::vector<double> steel(model.element_count(), 7850);
    EXPECT_NEAR(lowest_vibration(model, *solver, solid, steel, 1e-4).value_or(Mode()).value / beam, 1, 0.005);
  }
}

TEST(Criteria, AColumnInTensionHasNoBucklingFactor) {
  const Model model = steel_column({ElementShape::quadrilateral});
  const std::unique_ptr<Solver> solver = make_solver(model);
  const std::vector<double> solid(model.element_count(), 1);
  solver->update(solid);
  for (const double pull : {1e6, 0.0}) {
    const std::vector<Stress> stresses(model.element_count(), Stress{pull});
    const std::optional<Mode> mode = lowest_buckling(model, *solver, solid, stresses, 1e-3);
    EXPECT_EQ(mode.value_or(Mode()).value, HUGE_VAL) << pull;
  }
}

TEST(Criteria, ALittleCompressionAmidMuchTensionIsFound) {
  const Model model = steel_column({ElementShape::quadrilateral, true});
  const std::unique_ptr<Solver> solver = make_solver(model);
  const std::vector<double> solid(model.element_count(), 1);
  solver->update(solid);
  // Tension at the root holds the rest like a clamp, so the last quarter buckles a little sooner than a clamped column.
  std::vector<Stress> stresses(model.element_count(), Stress{3e7});
  std::fill(stresses.begin() + 30, stresses.end(), Stress{-1e6});
  const double clamped = std::pow(std::numbers::pi / (2 * 0.01), 2) * 2.1e11 * 1e-12 / 12;
  const double factor = lowest_buckling(model, *solver, solid, stresses, 1e-4).value_or(Mode()).value;
  EXPECT_GT(factor, 0.7 * clamped);
  EXPECT_LT(factor, clamped);
}

TEST(Criteria, OnlyLoadsAndSupportsOffAWholeFaceAreConcentrated) {
  for (const ElementKind& kind : testing::all_element_kinds()) {
    const Mesh mesh = testing::block_mesh(kind, {3, 2, 2});
    Model model = testing::clamped_block(mesh);
    model.load_cases.push_back({"pressure", mesh.pressure_forces(2, 0, 1)});
    EXPECT_THAT(concentrated_nodes(model), ::testing::IsEmpty());
    model.supports.push_back({2, 1});
    model.load_cases.push_back({"point", {{5, {1, 0, 0}}}});
    EXPECT_THAT(concentrated_nodes(model), ::testing::ElementsAre(2, 5));
  }
}

}  // namespace
}  // namespace topopt_deflate::fem
