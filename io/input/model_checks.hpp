#pragma once

#include <optional>
#include <string>

#include "topopt_deflate/fem/model.hpp"

namespace topopt_deflate::io {

std::string format_point(const fem::Point& point, int dimension);

/// Words to follow "it can".
std::string describe(const fem::RigidMotion& motion, int dimension);

/// How the model, or a part of it, can move without strain, naming a node. Nothing if it is held.
std::optional<std::string> describe_free_motion(const fem::Model& model);

/// False where the forces are zero, cancel, or all act on supports.
bool does_work(const fem::Model& model, std::size_t load_case);

}  // namespace topopt_deflate::io
