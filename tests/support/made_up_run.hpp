#pragma once

#include <string>
#include <vector>

#include "io/run/model_json.hpp"
#include "io/run/summary.hpp"
#include "io/vtk/vtk_files.hpp"
#include "tests/support/workspace.hpp"

namespace topopt_deflate::testing {

using Densities = std::vector<std::vector<double>>;

/// Writes a run folder with designs that no search needs to find.
inline void make_up_run(const Workspace& here, const std::string& folder, const topopt::Problem& problem,
                        const Densities& designs) {
  io::Summary summary;
  for (const std::vector<double>& density : designs) {
    const int index = summary.requested++;
    const std::string file = io::design_stem(index) + io::vtk_extension(problem.model);
    summary.designs.push_back({.index = index, .file = file, .compliance = 1.0 + index, .nearest_distance = {}});
    here.write(io::Path(folder) / file,
               io::to_vtk(problem.model, {{"density", density}, {"design_variable", density}}, {}));
  }
  here.write(folder + "/model.json", io::to_json(problem));
  here.write(folder + "/summary.json", io::to_json(summary));
  here.write(folder + "/history.csv", std::string(io::history_columns));
}

/// A mast of two bars in line on three legs, with a sideways load where they meet.
inline topopt::Problem tripod() {
  fem::Model model{
      .geometry =
          fem::Truss{3,
                     {{0, 0, 0}, {900, 0, 0}, {400, 800, 0}, {400, 300, 700}, {400, 300, 1000}, {400, 300, 1300}},
                     {{{0, 3}, 1, 400}, {{1, 3}, 1, 400}, {{2, 3}, 1, 250}, {{3, 4}, 1, 90}, {{4, 5}, 1, 90}}},
      .load_cases = {{"wind", {{3, {1, 2, -5}}}}}};
  for (int dof = 0; dof < 9; ++dof) model.supports.push_back({dof / 3, dof % 3});
  return {.model = model};
}

}  // namespace topopt_deflate::testing
