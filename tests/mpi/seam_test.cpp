// Each part of the chain, on the portions of several ranks, against the same part in one process.

#include <gmock/gmock.h>

#include <set>

#include "tests/support/numbers.hpp"
#include "topopt/analysis/coarse_solver.hpp"
#include "topopt/chain/filter.hpp"
#include "topopt/mpi/mpi_processes.hpp"
#include "topopt/search/evaluator.hpp"
#include "topopt/search/pipeline.hpp"
#include "topopt/shape/blemishes.hpp"

namespace topopt_deflate::topopt {
namespace {

using testing::random_vector;
using testing::relative_error;

class Seam : public ::testing::Test {
 protected:
  [[nodiscard]] Vector own(const Problem& problem, const Vector& whole) const {
    const Portion portion(problem.model.geometry, world);
    Vector values(portion.size());
    for (std::size_t j = 0; j < values.size(); ++j) values[j] = whole[portion.element(j)];
    return values;
  }

  const topopt::MpiProcesses world{MPI_COMM_WORLD};
};

/// A void notch and a solid patch. In 3D they keep the mirror in z.
Problem notched(Problem problem) {
  const fem::Block cells{{}, std::get<fem::Grid>(problem.model.geometry).cells};
  problem.regions.resize(cells.size());
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    const auto [i, j, k] = cells.position(cell);
    if (j < 2 && std::abs(2 * i - cells.end[0]) < 5) problem.regions[cell] = Fill::empty;
    if (j + 1 == cells.end[1] && i > 3) problem.regions[cell] = Fill::solid;
  }
  return problem;
}

TEST_F(Seam, FiltersWithAnyRadius) {
  for (const Problem& problem : {notched(mbb({23, 19})), notched(cantilever({9, 8, 7}))}) {
    for (const Settings& settings :
         {Settings{.rmin = 1.5}, Settings{.rmin = 30}, Settings{.rmin = 2.5, .filter = FilterKind::nodal},
          Settings{.rmin = 3.75, .min_member = 3}}) {
      Vector x = random_vector(problem.model.element_count(), 1);
      Vector part = own(problem, x);
      Vector expected(x.size());
      Vector actual(part.size());
      const auto alone = make_filter(problem, settings, 1);
      const auto shared = make_filter(problem, settings, 1, world);
      alone->apply(x, expected);
      shared->apply(part, actual);
      EXPECT_LT(relative_error(actual, own(problem, expected)), 1e-13);
      alone->pull_back(x, expected);
      shared->pull_back(part, actual);
      EXPECT_LT(relative_error(actual, own(problem, expected)), 1e-13);
    }
  }
}

TEST_F(Seam, FindsTheSameBlemishesAcrossTheCuts) {
  for (const Problem& problem : {notched(mbb({47, 41})), cantilever({19, 18, 17})}) {
    for (const unsigned seed : {1, 2, 3}) {
      // Smoothed noise has pieces and holes of all sizes.
      Vector density(problem.model.element_count());
      make_filter(problem, {.rmin = 1.2 + 0.4 * seed}, 1)->apply(random_vector(density.size(), seed), density);
      for (double& value : density) value = std::clamp(0.3 + 0.1 * seed + 8 * (value - 0.5), 0.0, 1.0);
      const Blemishes expected = find_blemishes(problem, 4, density, 1);
      const Blemishes actual = find_blemishes(problem, 4, own(problem, density), 1, world);
      ASSERT_GT(expected.count, 3);
      EXPECT_EQ(actual.count, expected.count);
      for (const auto list : {&Blemishes::to_fill, &Blemishes::to_clear}) {
        Vector whole(density.size());
        for (const std::size_t cell : expected.*list) whole[cell] = 1;
        Vector part = own(problem, Vector(density.size()));
        for (const std::size_t cell : actual.*list) part[cell] = 1;
        EXPECT_EQ(part, own(problem, whole));
      }
    }
  }
}

/// The values of the deflated problem's functions at `x`, each followed by its gradient.
std::vector<Vector> linearize(const Problem& problem, const fem::Model* coarse, const Processes& processes,
                              const std::vector<Vector>& known, const Vector& x) {
  const Settings settings = default_settings(problem, 0.4);
  const DesignSpace space(problem, settings, processes);
  Evaluator evaluator(problem, space, settings, 1);
  evaluator.restart(coarse);
  std::vector<Snapshot> snapshots;
  snapshots.reserve(known.size());
  for (const Vector& field : known) snapshots.emplace_back(field.begin(), field.end());
  deflation::Problem posed =
      deflate(evaluator.problem({4, 3}), x.size(), evaluator.distances({snapshots.begin(), snapshots.end()}),
              known.size(), {.radius = 1});
  posed.inequalities.insert(posed.inequalities.begin(), posed.objective);
  std::vector<Vector> rows;
  for (const deflation::Function& function : posed.inequalities) {
    Vector gradient(x.size());
    rows.push_back({function(x, gradient)});
    rows.push_back(std::move(gradient));
  }
  return rows;
}

TEST_F(Seam, GivesTheSameFunctionsAndGradientsWithMirrorsAndCoarseGrids) {
  for (const Problem& problem : {cantilever({27, 23}), cantilever({15, 14, 13}), notched(cantilever({17, 11, 9}))}) {
    const std::size_t size = problem.model.element_count();
    const Vector x = random_vector(size, 9, 0.3, 0.7);
    std::vector<Vector> known;
    std::vector<Vector> known_here;
    for (const unsigned seed : {1, 2, 3, 4, 5})
      known_here.push_back(own(problem, known.emplace_back(random_vector(size, seed))));
    const auto coarse = coarsen(problem, 2.3, world);
    ASSERT_EQ(coarse == nullptr, coarsen(problem, 2.3) == nullptr);
    ASSERT_TRUE(coarse || !problem.regions.empty());
    for (const fem::Model* const model : std::set<const fem::Model*>{nullptr, coarse.get()}) {
      const std::vector<Vector> expected = linearize(problem, model, lone_process(), known, x);
      const std::vector<Vector> actual = linearize(problem, model, world, known_here, own(problem, x));
      for (std::size_t row = 0; row < expected.size(); ++row)
        EXPECT_LT(relative_error(actual[row], row % 2 == 0 ? expected[row] : own(problem, expected[row])), 1e-4) << row;
    }
  }
}

TEST_F(Seam, FollowsThePathOfOneProcessInBothForms) {
  const Problem problem = cantilever({21, 11});
  for (const deflation::Form form : {deflation::Form::constant, deflation::Form::slack}) {
    Settings settings = default_settings(problem, 0.4);
    settings.iters = 1;
    settings.max_steps = 12;
    settings.deflation.form = form;
    const auto path = [&](const Processes& processes) {
      Vector compliances;
      const auto note = [&](const Design& design) {
        for (const Step& step : design.effort.steps) compliances.push_back(step.compliance);
        compliances.pop_back();  // the last analysis sharpens a grey design, which magnifies the solvers' differences
      };
      find_designs(problem, settings, {.on_design = note}, processes);
      return compliances;
    };
    EXPECT_LT(relative_error(path(world), path(lone_process())), 1e-3);
  }
}

TEST_F(Seam, AllStopWhenOneIsAskedTo) {
  const Problem problem = mbb({20, 10});
  int steps = 0;
  const Observer observer{.on_step = [&](const Step&) { return ++steps < 3 || world.rank() + 1 < world.size(); }};
  EXPECT_EQ(find_designs(problem, default_settings(problem, 0.5), observer, world).ending, Ending::interrupted);
  EXPECT_EQ(steps, 3);
}

}  // namespace
}  // namespace topopt_deflate::topopt
