#include "io/pictures/contact_sheet.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace topopt_deflate::io {
namespace {

constexpr int picture_width = 360;
constexpr int gap = 12;
constexpr int label_height = 22;
constexpr std::size_t most_designs = 1000;  // more would pass the largest picture that Cairo makes

std::string in_words(topopt::Status status) {
  std::string words(status_name(status));
  std::ranges::replace(words, '_', ' ');
  return words;
}

}  // namespace

std::string draw_contact_sheet(const topopt::Problem& problem, std::span<const DesignRow> rows,
                               std::span<const Shades> designs) {
  if (rows.empty()) {
    Canvas canvas(picture_width, 2 * label_height);
    canvas.text({picture_width / 2.0, 1.2 * label_height}, "The run has not finished a design.", Align::centre);
    return canvas.png();
  }
  const auto count = static_cast<int>(std::min(rows.size(), most_designs));
  const int picture_height =
      static_cast<int>(std::lround(picture_width * std::clamp(picture_aspect(problem.model), 0.05, 1.0)));
  const int cell_width = picture_width + gap;
  const int cell_height = label_height + picture_height + gap / 2;
  const int columns =
      std::clamp(static_cast<int>(std::lround(std::sqrt(1.3 * count * cell_height / cell_width))), 1, count);
  Canvas canvas(gap + columns * cell_width, gap / 2 + (count + columns - 1) / columns * cell_height);

  const double best = best_of(rows).compliance;
  for (int k = 0; k < count; ++k) {
    const int left = gap + k % columns * cell_width;
    const int top = label_height + k / columns * cell_height;
    const Frame frame{1.0 * left, 1.0 * top, picture_width, 1.0 * picture_height};
    const DesignRow& row = rows[k];
    canvas.text({frame.x, frame.y - 6},
                fmt::format("{}:  {:.6g}  ({:+.1f} %)", row.index, row.compliance, 100 * (row.compliance / best - 1)));
    if (row.status != topopt::Status::local_optimum) {
      canvas.text({frame.x + frame.width, frame.y - 6}, in_words(row.status), Align::right, colours::red);
    }
    draw_design(canvas, frame, problem, designs[k]);
  }
  return canvas.png();
}

}  // namespace topopt_deflate::io
