#include "io/vtk/problem_vtk.hpp"

#include "io/vtk/vtk_files.hpp"

namespace topopt_deflate::io {

std::string problem_to_vtk(const topopt::Problem& problem) {
  const fem::Model& model = problem.model;
  std::vector<double> regions(model.element_count());
  for (std::size_t element = 0; element < regions.size(); ++element) {
    const topopt::Fill fill = problem.fill(element);
    regions[element] = fill == topopt::Fill::free ? 0.5 : fill == topopt::Fill::solid ? 1 : 0;
  }
  const std::vector<bool> held = model.fixed_dofs();
  const std::vector<double> fixed(held.begin(), held.end());
  std::vector<std::vector<double>> loads(model.load_cases.size());
  std::vector<NamedField> node_fields;
  for (std::size_t c = 0; c < loads.size(); ++c) {
    loads[c] = model.load_vector(c);
    node_fields.push_back({"force " + model.load_cases[c].name, loads[c]});
  }
  node_fields.push_back({"fixed", fixed});
  return to_vtk(model, {{"region", regions}}, node_fields);
}

}  // namespace topopt_deflate::io
