// An input file for CalculiX. It reads 20 characters of a number and 16 fields of a line, and no more.

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <map>

#include "io/export/formats.hpp"
#include "io/export/part.hpp"
#include "io/input/inp/element_types.hpp"
#include "io/run/own_files.hpp"

namespace topopt_deflate::io {
namespace {

constexpr std::size_t nodes_on_first_line = 15;

std::string_view type_name(const fem::Mesh& mesh, const fem::Element& element) {
  using enum inp::Family;
  const bool strain = mesh.sections[element.section].plane == fem::Plane::strain;
  const inp::Family family = mesh.dimension == 3 ? solid : strain ? plane_strain : plane_stress;
  std::string_view name;
  for (const inp::ElementType& type : inp::element_types()) {
    if (type.family != family || type.shape != element.shape || type.node_count != element.nodes.size()) continue;
    const bool in_calculix = family == solid || type.integration != fem::Integration::incompatible;
    if (name.empty() || (type.integration == element.integration && in_calculix)) name = type.name;
  }
  return name;
}

class Writer {
 public:
  explicit Writer(const fem::Model& model) : model_(model), mesh_(std::get<fem::Mesh>(model.geometry)) {}

  std::string write() {
    put("** {}\n*NODE, NSET=NALL\n", maker_mark);
    for (std::size_t node = 0; node < mesh_.nodes.size(); ++node)
      put("{}, {:.13g}\n", mesh_.node_labels[node], fmt::join(mesh_.nodes[node], ", "));
    write_elements();
    put("*BOUNDARY\n");
    for (const auto& [node, axis] : model_.supports) put("{}, {}\n", mesh_.node_labels[node], axis + 1);
    for (std::size_t c = 0; c < model_.load_cases.size(); ++c) write_step(c);
    return std::move(text_);
  }

 private:
  template <class... Values>
  void put(fmt::format_string<Values...> format, Values&&... values) {
    fmt::format_to(std::back_inserter(text_), format, std::forward<Values>(values)...);
  }

  void write_elements() {
    std::map<int, std::map<std::string_view, std::vector<std::size_t>>> groups;  // by section and type
    for (std::size_t k = 0; k < mesh_.elements.size(); ++k)
      groups[mesh_.elements[k].section][type_name(mesh_, mesh_.elements[k])].push_back(k);
    int number = 0;
    for (const auto& [index, types] : groups) {
      ++number;
      for (const auto& [type, elements] : types) {
        put("*ELEMENT, TYPE={}, ELSET=SECTION{}\n", type, number);
        for (const std::size_t element : elements) write_element(element);
      }
      const fem::Section& section = mesh_.sections[index];
      put("*ELSET, ELSET=EALL\nSECTION{0}\n*MATERIAL, NAME=MATERIAL{0}\n", number);
      put("*ELASTIC\n{:.13g}, {:.13g}\n", section.material.young, section.material.poisson);
      put("*SOLID SECTION, ELSET=SECTION{0}, MATERIAL=MATERIAL{0}\n", number);
      if (mesh_.dimension == 2) put("{:.13g}\n", section.thickness);
    }
  }

  void write_element(std::size_t element) {
    const std::vector<int>& nodes = mesh_.elements[element].nodes;
    put("{}", mesh_.element_labels[element]);
    for (std::size_t k = 0; k < nodes.size(); ++k)
      put(",{}{}", k == nodes_on_first_line ? '\n' : ' ', mesh_.node_labels[nodes[k]]);
    put("\n");
  }

  void write_step(std::size_t load_case) {
    std::string name = model_.load_cases[load_case].name.substr(0, 100);
    std::ranges::replace_if(
        name, [](unsigned char letter) { return letter < ' '; }, ' ');
    put("** Load case: {}. Its compliance is twice the internal energy.\n*STEP\n*STATIC\n*CLOAD, OP=NEW\n", name);
    const std::vector<double> forces = model_.load_vector(load_case);
    for (std::size_t dof = 0; dof < forces.size(); ++dof) {
      if (forces[dof] != 0)
        put("{}, {}, {:.13g}\n", mesh_.node_labels[dof / mesh_.dimension], dof % mesh_.dimension + 1, forces[dof]);
    }
    put("*NODE FILE\nU\n*EL FILE\nS\n*EL PRINT, ELSET=EALL, TOTALS=ONLY\nELSE\n*END STEP\n");
  }

  const fem::Model& model_;
  const fem::Mesh& mesh_;
  std::string text_;
};

}  // namespace

std::string to_inp(const Part& part) { return Writer(part.elements.value()).write(); }

}  // namespace topopt_deflate::io
