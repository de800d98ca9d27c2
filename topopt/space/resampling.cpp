#include "topopt/space/resampling.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "topopt/rules/sampling.hpp"

namespace topopt_deflate::topopt {

std::vector<float> resample(const fem::Model& from, std::span<const double> field, const fem::Model& to,
                            const Portion& portion) {
  std::optional<Sampling> sampling;
  std::vector<double> sampled;
  if (std::holds_alternative<fem::Mesh>(from.geometry)) {
    sampled.resize(sampling.emplace(from).is_inside.size());
    sampling->to_cells.apply(field, sampled);
    field = sampled;
  }
  const fem::Block cells{{}, sampling ? sampling->counts : std::get<fem::Grid>(from.geometry).cells};
  const auto* const grid = std::get_if<fem::Grid>(&to.geometry);
  const auto [low, high] = bounding_box(to);

  // Each element takes the mean over a box of its own size, but at least a cell, which interpolates linearly.
  std::vector<float> found(portion.size());
  for (std::size_t j = 0; j < found.size(); ++j) {
    const fem::Point centre = to.element_centre(portion.element(j));
    const double side = std::pow(to.element_volume(portion.element(j)), 1.0 / to.dimension());
    fem::Box box{{}, {1, 1, 1}};
    fem::Block covered = cells;
    for (int axis = 0; axis < to.dimension(); ++axis) {
      const double scale = cells.end[axis] / (high[axis] - low[axis]);
      const double width = std::max(1.0, scale * (grid != nullptr ? grid->spacing[axis] : side));
      box.low[axis] = scale * (centre[axis] - low[axis]) - width / 2;
      box.high[axis] = box.low[axis] + width;
      covered.begin[axis] = static_cast<int>(std::floor(box.low[axis]));
      covered.end[axis] = static_cast<int>(std::ceil(box.high[axis]));
    }
    covered = covered.within(cells);
    double sum = 0;
    double volume = 0;
    for (std::size_t k = 0; k < covered.size(); ++k) {
      const fem::Triple at = covered.position(k);
      double overlap = !sampling || sampling->is_inside[cells.index(at)] ? 1 : 0;
      for (int axis = 0; axis < 3; ++axis)
        overlap *= std::min(box.high[axis], at[axis] + 1.0) - std::max<double>(box.low[axis], at[axis]);
      sum += overlap * field[cells.index(at)];
      volume += overlap;
    }
    found[j] = volume > 0 ? static_cast<float>(sum / volume) : 0;
  }
  return found;
}

}  // namespace topopt_deflate::topopt
