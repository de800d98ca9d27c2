#pragma once

#include <string>
#include <vector>

#include "topopt_deflate/fem/model.hpp"

namespace topopt_deflate::io {

/// Replaces the elements that CalculiX gets wrong, and warns where it will still give another answer.
void suit_calculix(fem::Mesh& mesh, std::vector<std::string>& warnings);

}  // namespace topopt_deflate::io
