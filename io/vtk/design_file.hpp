#pragma once

#include <vector>

#include "io/base/files.hpp"
#include "io/base/messages.hpp"
#include "topopt_deflate/fem/model.hpp"

namespace topopt_deflate::io {

/// One design variable for each element of the model, from a run's design file or from a CSV. Throws InputError.
std::vector<double> read_design_variables(const Path& file, const fem::Model& model, const Messages& messages);

}  // namespace topopt_deflate::io
