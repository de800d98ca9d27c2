#pragma once

#include <vector>

#include "src/system/files.hpp"
#include "topopt_deflate/fem/model.hpp"

namespace topopt_deflate::app {

/// One design variable for each element of the model, from a run's design file or from a CSV. Throws InputError.
///
/// A grid's CSV is laid out like its picture, top row first, and in 3D one layer after the other from z = 0. Other
/// models take one column or one row. Title rows may stand above the values.
std::vector<double> read_design_variables(const Path& file, const fem::Model& model);

}  // namespace topopt_deflate::app
