#pragma once

#include <vector>

#include "src/report/contact_sheet.hpp"

namespace topopt_deflate::benchmarks {

/// Draws the designs side by side, as `gallery.png` does.
inline void draw_sheet(const app::Path& file, const topopt::Problem& problem,
                       const std::vector<topopt::Design>& designs) {
  std::vector<app::DesignRow> rows;
  std::vector<app::Shades> shades;
  for (const topopt::Design& design : designs) {
    app::DesignRow& row = rows.emplace_back();
    row.index = static_cast<int>(shades.size());
    row.compliance = design.analysis.compliance;
    row.status = design.status;
    shades.push_back(app::to_shades(design.analysis.density));
  }
  app::replace_file(file, draw_contact_sheet(problem, rows, shades));
}

}  // namespace topopt_deflate::benchmarks
