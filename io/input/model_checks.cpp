#include "io/input/model_checks.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/geometry/points.hpp"

namespace topopt_deflate::io {

std::string format_point(const Point& point, int dimension) {
  return fmt::format("({:.6g})", fmt::join(std::span(point).first(dimension), ", "));
}

std::string describe(const fem::RigidMotion& motion, int dimension) {
  const int axis = static_cast<int>(std::ranges::max_element(motion.direction) - motion.direction.begin());
  if (!motion.through) return fmt::format("slide along {} (a translation)", "xyz"[axis]);
  const std::string through = format_point(*motion.through, dimension);
  if (dimension == 2) return fmt::format("rotate about the point {} (a rotation about z)", through);
  return fmt::format(
      "rotate about the axis along {} through {} (a rotation)",
      motion.direction[axis] > 1 - 1e-9 ? std::string(1, "xyz"[axis]) : format_point(motion.direction, 3), through);
}

std::optional<std::string> describe_free_motion(const fem::Model& model) {
  const std::optional<int> node = find_loose_node(model);
  if (!node) return std::nullopt;
  const auto* const mesh = std::get_if<fem::Mesh>(&model.geometry);
  const std::string named =
      fmt::format("node {} at {}", mesh != nullptr && !mesh->node_labels.empty() ? mesh->node_labels[*node] : *node,
                  format_point(model.node(*node), model.dimension()));
  if (const auto motion = find_rigid_motion(model, model.supports)) {
    return fmt::format("the supports leave a rigid-body motion, so {} can move freely: the model can {}", named,
                       describe(*motion, model.dimension()));
  }
  return fmt::format("the model is a mechanism: {} can move freely{}", named,
                     mesh != nullptr ? ", since its piece of the mesh is loose, or joined only at a node or an edge"
                                     : " without stretching a bar");
}

bool does_work(const fem::Model& model, std::size_t load_case) {
  double largest = 0;
  for (const fem::NodalForce& nodal : model.load_cases[load_case].forces)
    largest = std::max(largest, norm(nodal.force));
  return std::ranges::any_of(model.sparse_load(load_case),
                             [&](const auto& entry) { return std::abs(entry.second) > 1e-12 * largest; });
}

}  // namespace topopt_deflate::io
