#pragma once

#include <span>
#include <string>
#include <vector>

#include "fem/partition.hpp"

namespace topopt_deflate::io {

struct NamedField {
  std::string name;
  std::span<const double> values;
};

/// ".vti", ".vtp" or ".vtu".
std::string vtk_extension(const fem::Model& model);

/// The model as a VTK XML file, with one value for each element in `cell_fields`, and one for each degree of freedom
/// in `node_fields`. The first of each is what ParaView shows at first.
std::string to_vtk(const fem::Model& model, const std::vector<NamedField>& cell_fields,
                   const std::vector<NamedField>& node_fields);

/// The same for some of a grid's cells, with the fields on those cells and their corners.
std::string to_vtk_piece(const fem::Grid& grid, const fem::Block& cells, const std::vector<NamedField>& cell_fields,
                         const std::vector<NamedField>& node_fields);

struct VtkPiece {
  std::string file;  ///< It must need no escaping.
  fem::Block cells;
};

/// The .pvti file that joins such pieces. It takes only the names of the fields.
std::string to_pvti(const fem::Grid& grid, std::span<const VtkPiece> pieces, const std::vector<NamedField>& cell_fields,
                    const std::vector<NamedField>& node_fields);

/// A ParaView collection of the files, with their index as time. The names must need no escaping.
std::string to_pvd(std::span<const std::string> files);

}  // namespace topopt_deflate::io
