#pragma once

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "io/base/errors.hpp"
#include "io/export/formats.hpp"
#include "io/export/part.hpp"
#include "io/input/inp/inp_file.hpp"
#include "tests/support/block_mesh.hpp"
#include "tests/support/calculix.hpp"
#include "topopt_deflate/fem/solver.hpp"

namespace topopt_deflate::testing {

/// A box of 4 x 2 x 2 from x = `start` on, as cards. Its elements are the set NAME. The node sets NAME_LEFT and
/// NAME_RIGHT and the surfaces NAME_BACK and NAME_FRONT are its two ends. Nodes count x fastest.
struct Block {
  std::string type = "C3D8";
  ElementKind kind{fem::ElementShape::hexahedron};
  std::string name = "A";
  std::array<int, 3> cells{4, 2, 2};
  double start = 0;
  int first_label = 1;

  [[nodiscard]] std::string cards() const {
    fem::Mesh mesh = block_mesh(kind, cells, 0.1);
    std::string text = "*NODE\n";
    std::array<std::string, 2> sets{"*NSET, NSET=" + name + "_LEFT\n", "*NSET, NSET=" + name + "_RIGHT\n"};
    std::array<std::string, 2> ends{"*SURFACE, NAME=" + name + "_BACK\n", "*SURFACE, NAME=" + name + "_FRONT\n"};
    const auto is_on = [&](int end, int node) { return mesh.nodes[node][0] == end * cells[0]; };
    for (int node = 0; node < std::ssize(mesh.nodes); ++node) {
      const auto [x, y, z] = mesh.nodes[node];
      text += fmt::format("{}, {:.9f}, {:.9f}, {:.9f}\n", first_label + node, start + 4 * x / cells[0],
                          2 * y / cells[1], 2 * z / cells[2]);
      for (const int end : {0, 1}) sets[end] += is_on(end, node) ? fmt::format("{}\n", first_label + node) : "";
    }
    text += fmt::format("*ELEMENT, TYPE={}, ELSET={}\n", type, name);
    for (int e = 0; e < std::ssize(mesh.elements); ++e) {
      const fem::Element& element = mesh.elements[e];
      text += std::to_string(first_label + e);
      for (std::size_t k = 0; k < element.nodes.size(); ++k)
        text += fmt::format(",{}{}", k == 15 ? "\n" : " ", first_label + element.nodes[k]);
      text += "\n";
      for (int face = 0; face < element.face_count(); ++face) {
        for (const int end : {0, 1}) {
          if (std::ranges::all_of(element.face_corners(face), [&](int node) { return is_on(end, node); }))
            ends[end] += fmt::format("{}, S{}\n", first_label + e, face + 1);
        }
      }
    }
    return text + sets[0] + sets[1] + ends[0] + ends[1] + "*SOLID SECTION, ELSET=" + name + ", MATERIAL=M\n" +
           (mesh.dimension == 2 ? "0.5\n" : "");
  }
};

inline const std::string material_cards = "*MATERIAL, NAME=M\n*ELASTIC\n1000., 0.3\n*DENSITY\n0.2\n";

/// A block clamped on the left, with two nodes beside its right end. The energy is printed for the set ALL.
inline std::string clamped(const Block& block = {}) {
  const bool flat = block.kind.shape == fem::ElementShape::quadrilateral;
  return block.cards() + material_cards +
         fmt::format("*NODE, NSET=REF\n901, 5., 1.3, {}\n*NODE, NSET=ROT\n902, 0., 0., 0.\n", flat ? 0 : 0.6) +
         "*ELSET, ELSET=ALL\nA\n*BOUNDARY\nA_LEFT, 1, " + (flat ? "2\n" : "3\n");
}

inline std::string static_step(const std::string& cards) {
  return "*STEP\n*STATIC\n" + cards + "*EL PRINT, ELSET=ALL, TOTALS=ONLY\nELSE\n*END STEP\n";
}

class Deck : public ::testing::Test {
 protected:
  io::InpFile read(const std::string& deck) {
    here.write("deck.inp", deck);
    return io::read_inp(here.path("deck.inp"));
  }

  std::vector<double> energies(const std::string& deck) {
    const fem::Model model = read(deck).model;
    model.validate();
    const std::vector<double> solid(model.element_count(), 1.0);
    const auto solver = fem::make_solver(model);
    if (model.has_body_loads()) solver->weigh(solid);
    return solver->analyze(solid).strain_energies;
  }

  static void expect_near(const std::vector<double>& found, const std::vector<double>& expected, double tolerance) {
    ASSERT_EQ(found.size(), expected.size());
    for (std::size_t c = 0; c < found.size(); ++c) EXPECT_NEAR(found[c] / expected[c], 1, tolerance) << "case " << c;
  }

  /// The deck has the energies that ccx finds in `twin`, and keeps them through an export, for ccx and for the reader.
  void expect_as_calculix(const std::string& deck, const std::string& twin) {
    SCOPED_TRACE(deck.substr(deck.find("*MATERIAL")));
    const std::vector<double> ours = energies(deck);
    expect_near(ours, calculix_energies(twin), 1e-4);
    const fem::Model model = read(deck).model;
    const std::string exported =
        io::to_inp(io::select_elements(model, std::vector<double>(model.element_count(), 1.0)));
    expect_near(calculix_energies(exported), ours, 1e-4);
    expect_near(energies(exported), ours, 1e-6);
  }
  void expect_as_calculix(const std::string& deck) { expect_as_calculix(deck, deck); }

  void expect_refused(const std::string& deck, const std::string& mention) {
    EXPECT_THAT([&] { read(deck); }, ::testing::ThrowsMessage<io::InputError>(::testing::HasSubstr(mention))) << deck;
  }

  void expect_warning(const std::string& deck, const std::string& mention) {
    EXPECT_THAT(read(deck).warnings, ::testing::Contains(::testing::HasSubstr(mention)));
  }

  Workspace here;
  const Block plate{"CPE4", {fem::ElementShape::quadrilateral}};
  const Block bricks{"C3D20R", {fem::ElementShape::hexahedron, true}};
  const Block tetrahedra{"C3D10", {fem::ElementShape::tetrahedron, true}};
  const std::string pull = static_step("*CLOAD\nA_RIGHT, 1, 0.3\nA_RIGHT, 2, -0.1\n");
};

}  // namespace topopt_deflate::testing
