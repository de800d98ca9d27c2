#include "io/gallery/shown_part.hpp"

#include <stdexcept>
#include <utility>

#include "io/run/rules.hpp"

namespace topopt_deflate::io {
namespace {

/// The problem on the blocks. One is free if at least half of its cells are.
topopt::Problem in_blocks(const topopt::Problem& problem, const ShownModel& shown,
                          std::span<const double> block_density) {
  using topopt::Fill;
  fem::Grid grid = std::get<fem::Grid>(problem.model.geometry);
  grid.cells = shown.cells().counts;
  grid.spacing = shown.cells().spacing;
  topopt::Problem coarse{.model = {.geometry = grid}};
  if (problem.regions.empty()) return coarse;
  std::vector<double> is_free(problem.regions.size());
  std::ranges::transform(problem.regions, is_free.begin(), [](Fill fill) { return fill == Fill::free ? 1.0 : 0.0; });
  const Shades free_shares = shown.shades(is_free);
  for (std::size_t block = 0; block < free_shares.size(); ++block)
    coarse.regions.push_back(free_shares[block] >= 127     ? Fill::free
                             : block_density[block] >= 0.5 ? Fill::solid
                                                           : Fill::empty);
  return coarse;
}

/// Whole numbers in groups of seven bits, the lowest first, with the sign in the lowest bit.
class NumberWriter {
 public:
  void put(long number) {
    auto bits = static_cast<unsigned long>(number < 0 ? -2 * number - 1 : 2 * number);
    for (; bits >= 128; bits >>= 7) bytes.push_back(static_cast<std::uint8_t>(bits | 128));
    bytes.push_back(static_cast<std::uint8_t>(bits));
  }

  /// Their count, and each as the steps from the one before.
  void put(std::span<const Point> points, const fem::Box& box, int dimension) {
    constexpr double steps = 16384;  // along the box
    put(std::ssize(points));
    std::array<long, 3> before{};
    for (const Point& point : points) {
      for (int axis = 0; axis < dimension; ++axis) {
        const long place = std::lround(steps * (point[axis] - box.low[axis]) / (box.high[axis] - box.low[axis]));
        put(place - std::exchange(before[axis], place));
      }
    }
  }

  std::vector<std::uint8_t> bytes;
};

}  // namespace

std::optional<PartPicture> shown_part(const StoredRun& run, const ShownModel& shown, std::span<const double> density) {
  const fem::Model& model = run.problem.model;
  if (std::holds_alternative<fem::Truss>(model.geometry) || (model.dimension() == 2 && is_grey(density)))
    return std::nullopt;
  const auto picture_of = [&](const topopt::Problem& problem, std::span<const double> values) {
    DesignShape shape =
        shape_of(problem, run.drawing, values, {.use = ShapeRequest::Use::to_show, .rules = rules_of(run.summary)});
    return PartPicture(std::move(shape.body), std::move(shape.outline));
  };
  try {
    const auto* const grid = std::get_if<fem::Grid>(&model.geometry);
    if (grid == nullptr || grid->dimension == 2 || grid->cells == shown.cells().counts)
      return picture_of(run.problem, density);
    const std::vector<double> means = to_density(shown.shades(density));
    return picture_of(in_blocks(run.problem, shown, means), means);
  } catch (const std::runtime_error&) {
    return std::nullopt;  // its elements are shown instead, and its export names the cause
  }
}

std::string pack(const PartPicture& part, const fem::Box& box) {
  NumberWriter writer;
  for (const Loop& loop : part.outline) writer.put(loop, box, 2);
  if (!part.surface.triangles.empty()) writer.put(part.surface.vertices, box, 3);
  int before = 0;
  for (std::size_t t = 0; t < part.origins.size(); ++t) {
    const auto [a, b, c] = part.surface.triangles[t];
    writer.put(2 * (a - std::exchange(before, a)) + (part.origins[t] == Facet::Origin::design ? 0 : 1));
    writer.put(b - a);
    writer.put(c - a);
  }
  return to_base64(writer.bytes);
}

}  // namespace topopt_deflate::io
