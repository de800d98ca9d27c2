#pragma once

#include <vector>

#include "io/pictures/contact_sheet.hpp"

namespace topopt_deflate::benchmarks {

/// Draws the designs side by side, as `gallery.png` does.
inline void draw_sheet(const io::Path& file, const topopt::Problem& problem,
                       const std::vector<topopt::Design>& designs) {
  std::vector<io::DesignRow> rows;
  std::vector<io::Shades> shades;
  for (const topopt::Design& design : designs) {
    io::DesignRow& row = rows.emplace_back();
    row.index = static_cast<int>(shades.size());
    row.compliance = design.analysis.compliance;
    row.status = design.status;
    shades.push_back(io::to_shades(design.analysis.density));
  }
  io::replace_file(file, draw_contact_sheet(problem, rows, shades));
}

}  // namespace topopt_deflate::benchmarks
