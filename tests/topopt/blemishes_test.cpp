#include "topopt/shape/blemishes.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "tests/topopt/searching.hpp"

namespace topopt_deflate::topopt {
namespace {

/// A 40x24 frame with walls 6 cells thick.
class Blemished : public ::testing::Test {
 protected:
  Blemished() { paint(6, 6, 28, 12, 0); }

  void paint(int left, int bottom, int width, int height, double value) {
    for (int j = bottom; j < bottom + height; ++j) std::fill_n(&density[j * 40 + left], width, value);
  }
  [[nodiscard]] Blemishes find() const { return find_blemishes(problem, 4, density, 1); }
  static bool lists(const std::vector<std::size_t>& cells, int i, int j) {
    return std::ranges::count(cells, j * 40 + i) > 0;
  }

  Problem problem = mbb({40, 24});
  std::vector<double> density = std::vector<double>(960, 1.0);
};

TEST_F(Blemished, NotByLargeHolesNotchesStoutMembersOrVoidRegions) {
  paint(20, 6, 2, 12, 1);
  paint(10, 0, 2, 1, 0);
  paint(2, 2, 2, 2, 0);
  problem.regions.assign(960, Fill::free);
  problem.regions[2 * 40 + 2] = Fill::empty;
  EXPECT_EQ(find().count, 0);
}

TEST_F(Blemished, ByAPinhole) {
  paint(12, 2, 3, 2, 0.1);
  EXPECT_EQ(find().count, 1);
  EXPECT_TRUE(lists(find().to_fill, 13, 2));
  EXPECT_TRUE(find().to_clear.empty());
}

TEST_F(Blemished, ByALoosePiece) {
  paint(15, 10, 4, 4, 1);
  EXPECT_EQ(find().count, 1);
  EXPECT_TRUE(lists(find().to_clear, 16, 11));
}

TEST_F(Blemished, ByAHairlineSolidOrGrey) {
  for (const double value : {1.0, 0.35}) {
    paint(20, 6, 1, 12, value);
    EXPECT_EQ(find().count, 1);
    EXPECT_TRUE(lists(find().to_clear, 20, 12));
    EXPECT_FALSE(lists(find().to_clear, 20, 5)) << "the wall stays";
  }
}

TEST(Blemishes, AreAbsentFromReportedDesigns) {
  const Problem problem = cantilever({75, 25});
  const Settings settings = settings_for(problem, 0.4, 9);
  for (const Design& design : find_all(problem, settings).designs) {
    EXPECT_EQ(design.blemishes, 0);
    EXPECT_EQ(find_blemishes(problem, settings.rmin, design.analysis.density, 1).count, 0);
  }
}

}  // namespace
}  // namespace topopt_deflate::topopt
