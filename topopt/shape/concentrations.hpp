#pragma once

#include "topopt/shape/raster.hpp"

namespace topopt_deflate::topopt {

/// The elements whose centres are further than `reach` from every concentrated force and support.
Mask clear_of_concentrations(const fem::Model& model, const Portion& portion, double reach);

}  // namespace topopt_deflate::topopt
