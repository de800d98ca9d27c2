#include "io/vtk/design_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/base/errors.hpp"
#include "io/base/text_file.hpp"
#include "io/input/design_csv.hpp"
#include "io/vtk/vtk_reader.hpp"

namespace topopt_deflate::io {
namespace {

std::string describe(const fem::Geometry& geometry) {
  if (const auto* const mesh = std::get_if<fem::Mesh>(&geometry))
    return fmt::format("{} elements on {} nodes", mesh->elements.size(), mesh->nodes.size());
  const auto* const grid = std::get_if<fem::Grid>(&geometry);
  if (grid == nullptr) return fmt::format("{} bars", std::get<fem::Truss>(geometry).bars.size());
  const auto [nx, ny, nz] = grid->cells;
  return grid->dimension == 2 ? fmt::format("{}x{} cells", nx, ny) : fmt::format("{}x{}x{} cells", nx, ny, nz);
}

std::vector<double> from_vtk(const Path& file, const fem::Model& model) {
  StoredDesign stored = read_vtk_design(file);
  if (describe(stored.geometry) != describe(model.geometry)) {
    throw InputError(fmt::format("{}: the design has {}, but the model has {}", file.string(),
                                 describe(stored.geometry), describe(model.geometry)));
  }
  const auto bad = std::find_if_not(stored.variables.begin(), stored.variables.end(), is_fraction);
  if (bad != stored.variables.end()) {
    throw InputError(
        fmt::format("{}: cell {}: {} is not from 0 to 1", file.string(), bad - stored.variables.begin(), *bad));
  }
  return std::move(stored.variables);
}

}  // namespace

std::vector<double> read_design_variables(const Path& file, const fem::Model& model, const Messages& messages) {
  return extension_of(file).find("vt") != std::string::npos ? from_vtk(file, model)
                                                            : read_design_csv(file, model, messages);
}

}  // namespace topopt_deflate::io
