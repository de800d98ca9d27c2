#pragma once

#include <span>
#include <vector>

#include "topopt/parallel/portion.hpp"

namespace topopt_deflate::topopt {

/// Carries a field on the elements of one grid or mesh over to this process's portion of another, with the one's
/// bounding box laid on the other's. Where the first has no elements, the field is 0.
std::vector<float> resample(const fem::Model& from, std::span<const double> field, const fem::Model& to,
                            const Portion& portion);

}  // namespace topopt_deflate::topopt
