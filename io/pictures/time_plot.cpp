#include "io/pictures/time_plot.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/pictures/canvas.hpp"

namespace topopt_deflate::io {
namespace {

/// 1, 2 or 5 times a power of ten, such that at most eight steps reach `top`.
double tick_step(double top) {
  const double decade = std::pow(10, std::floor(std::log10(top / 8)));
  for (const double factor : {1, 2, 5}) {
    if (8 * factor * decade >= top) return factor * decade;
  }
  return 10 * decade;
}

}  // namespace

std::string time_plot(std::span<const DesignRow> designs, const std::string& title) {
  Canvas canvas(760, 400);
  const Frame plot{64, 44, 672, 300};
  const double longest = std::max(1e-6, std::ranges::max(designs, {}, &DesignRow::seconds).seconds);
  const double step = tick_step(longest);
  const int ticks = static_cast<int>(std::ceil(longest / step));
  const auto height_of = [&](double seconds) { return plot.height * seconds / (ticks * step); };
  const double bottom = plot.y + plot.height;

  canvas.text({plot.x, 24}, "Seconds for each design: " + title);
  for (int tick = 0; tick <= ticks; ++tick) {
    const double y = std::round(bottom - height_of(tick * step)) + 0.5;
    canvas.line({plot.x, y}, {plot.x + plot.width, y}, 1, colours::faint);
    canvas.text({plot.x - 8, y + 4}, fmt::format("{:.4g}", tick * step), Align::right);
  }
  const double pitch = plot.width / static_cast<double>(designs.size());
  for (const DesignRow& design : designs) {
    const double centre = plot.x + (design.index + 0.5) * pitch;
    canvas.rectangle(
        {centre - 0.35 * pitch, bottom - height_of(design.seconds), 0.7 * pitch, height_of(design.seconds)},
        design.index == 0 ? colours::ink : colours::blue);
    if (design.index % (1 + designs.size() / 24) == 0)
      canvas.text({centre, bottom + 18}, std::to_string(design.index), Align::centre);
  }
  canvas.text({plot.x + plot.width / 2, bottom + 42}, "Deflation (0 is the undeflated problem)", Align::centre);
  return canvas.png();
}

}  // namespace topopt_deflate::io
