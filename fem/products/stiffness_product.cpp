#include "fem/products/stiffness_product.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "fem/loads/restraints.hpp"
#include "fem/products/mesh_product.hpp"

namespace topopt_deflate::fem {

namespace {

Product elements_product(const Model& model, std::span<const double> factors) {
  if (std::holds_alternative<Mesh>(model.geometry)) {
    return [factors, elements = MeshProduct(model, 1)](std::span<const double> u, std::span<double> product) mutable {
      elements.multiply(factors, u, product);
    };
  }
  return [&model, factors](std::span<const double> u, std::span<double> product) {
    const bool shares_matrix = std::holds_alternative<Grid>(model.geometry);
    const int axes = model.unknowns_per_node();
    std::ranges::fill(product, 0.0);
    std::vector<double> matrix;
    std::vector<double> relative;
    for (std::size_t element = 0; element < factors.size(); ++element) {
      if (element == 0 || !shares_matrix) matrix = model.element_stiffness(element);
      const std::vector<int> nodes = model.element_nodes(element);
      relative.clear();  // to the first node, so that a large rigid motion costs no digits
      for (const int node : nodes) {
        for (int axis = 0; axis < axes; ++axis) relative.push_back(u[node * axes + axis] - u[nodes[0] * axes + axis]);
      }
      const double* row = matrix.data();
      for (const int node : nodes) {
        for (int axis = 0; axis < axes; ++axis, row += relative.size())
          product[node * axes + axis] +=
              factors[element] * std::transform_reduce(relative.begin(), relative.end(), row, 0.0);
      }
    }
  };
}

}  // namespace

void add_spring_forces(std::span<const Spring> springs, int axes, std::span<const double> u, std::span<double> forces,
                       double unit) {
  for (const auto& [stretch, stiffness] : springs)
    add_along(stretch, stiffness / unit * value_of(stretch, u, axes), forces, axes);
}

Product stiffness_product(const Model& model, std::span<const double> factors) {
  if (factors.size() != model.element_count()) throw std::invalid_argument("need one factor for each element");
  return
      [&model, of_elements = elements_product(model, factors)](std::span<const double> u, std::span<double> product) {
        of_elements(u, product);
        add_spring_forces(model.springs, model.unknowns_per_node(), u, product);
      };
}

}  // namespace topopt_deflate::fem
