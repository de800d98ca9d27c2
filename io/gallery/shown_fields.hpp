#pragma once

#include "io/gallery/shown_model.hpp"
#include "io/run/summary.hpp"
#include "io/vtk/vtk_reader.hpp"

namespace topopt_deflate::io {

/// The points at which the page knows a motion, and between which it interpolates. A truss has its nodes instead.
Lattice motion_lattice(const ShownModel& shown);

/// A design's stress, displacements and modes with a byte for each value. page/fields.js reads them.
Json fields_json(const ShownModel& shown, const DesignRow& row, const StoredDesign& design, const Shades& shades);

}  // namespace topopt_deflate::io
