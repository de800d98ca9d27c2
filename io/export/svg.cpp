// One filled path. SVG's y runs downward, and a unit of the model is taken for a millimetre, as slicers do with STL.

#include <fmt/format.h>

#include <iterator>

#include "io/export/formats.hpp"
#include "io/export/part.hpp"
#include "io/run/own_files.hpp"

namespace topopt_deflate::io {

std::string to_svg(const Part& part) {
  const auto [low, high] = part.surface.vertices.empty() ? fem::Box{} : part.surface.bounds();
  std::string text = fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<!-- {0} -->
<svg xmlns="http://www.w3.org/2000/svg" width="{1:.9g}mm" height="{2:.9g}mm" viewBox="0 0 {1:.9g} {2:.9g}">
<path fill-rule="evenodd" d=")",
                                 maker_mark, high[0] - low[0], high[1] - low[1]);
  for (const std::vector<Point>& loop : part.outline) {
    for (const Point& corner : loop) {
      fmt::format_to(std::back_inserter(text), "{}{:.9g},{:.9g} ", &corner == loop.data() ? "\nM" : "L",
                     corner[0] - low[0], high[1] - corner[1]);
    }
    text += 'Z';
  }
  return text + "\"/>\n</svg>\n";
}

}  // namespace topopt_deflate::io
