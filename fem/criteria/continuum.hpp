#pragma once

#include <vector>

#include "fem/mesh/shape_functions.hpp"

namespace topopt_deflate::fem {

/// The elements of a grid or a mesh, seen alike. A grid's cells share one element, which is worked out once.
class Continuum {
 public:
  /// Keeps a reference to the model. Throws std::invalid_argument for a truss.
  explicit Continuum(const Model& model);

  /// In the order of a mesh's element, which the shape functions have too.
  [[nodiscard]] std::vector<int> nodes(std::size_t element) const;
  [[nodiscard]] const Section& section(std::size_t element) const;

  /// The element of a mesh that has the same shape.
  [[nodiscard]] const Element& pattern(std::size_t element) const { return mesh().elements[is_grid_ ? 0 : element]; }

  /// What these give is valid until the next call.
  const ShapeSample& centre(std::size_t element);
  const std::vector<ShapeSample>& integration_points(std::size_t element, Integrand integrand);

 private:
  [[nodiscard]] const Mesh& mesh() const { return is_grid_ ? cell_ : std::get<Mesh>(model_.geometry); }

  const Model& model_;
  bool is_grid_;
  Mesh cell_;
  ShapeSample centre_;
  std::vector<ShapeSample> points_;
};

}  // namespace topopt_deflate::fem
