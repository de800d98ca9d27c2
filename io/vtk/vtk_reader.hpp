#pragma once

#include <vector>

#include "io/base/files.hpp"
#include "topopt_deflate/fem/model.hpp"

namespace topopt_deflate::io {

/// What a design file holds. It has no materials, a 2D grid's thickness is its spacing in z, and a mesh's elements
/// are only counted.
struct StoredDesign {
  fem::Geometry geometry;
  std::vector<double> density;
  std::vector<double> variables;
};

/// Reads a .vti, .pvti, .vtp or .vtu file. It must have the cell array `design_variable`; `density` is empty where it
/// has none. Throws InputError.
StoredDesign read_vtk_design(const Path& file);

/// Whether the file exists, and so does every piece that it lists.
bool is_complete(const Path& file);

}  // namespace topopt_deflate::io
