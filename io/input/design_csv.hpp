#pragma once

#include <vector>

#include "io/base/files.hpp"
#include "io/base/messages.hpp"
#include "topopt_deflate/fem/model.hpp"

namespace topopt_deflate::io {

inline bool is_fraction(double value) { return value >= 0 && value <= 1; }

/// One design variable for each element of the model. Throws InputError.
///
/// A grid's CSV is laid out like its picture, top row first, and in 3D one layer after the other from z = 0. Other
/// models take one column or one row. Title rows may stand above the values.
std::vector<double> read_design_csv(const Path& file, const fem::Model& model, const Messages& messages);

}  // namespace topopt_deflate::io
