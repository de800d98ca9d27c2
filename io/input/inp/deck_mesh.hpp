#pragma once

#include "io/input/inp/deck.hpp"

namespace topopt_deflate::io::inp {

/// The mesh that a deck's sections make of its elements, and where each thing of the deck went.
struct DeckMesh {
  fem::Mesh mesh{};
  std::vector<int> nodes{};     ///< For each of the deck's, its index in the mesh, or -1.
  std::vector<int> elements{};  ///< Likewise.

  /// For the deck's x, y and z, the axis of the mesh. A flat mesh has its normal as axis 2.
  std::array<int, 3> axes{0, 1, 2};

  /// For each element of the mesh, whether it is a shell that ran clockwise, so that its sides are now in reverse
  /// order.
  std::vector<bool> flipped{};

  std::vector<fem::Substance> substances{};  ///< As a model has them.
};

DeckMesh make_mesh(const Deck& deck, std::vector<std::string>& warnings);

/// The supports, and a load case for each step.
fem::Model make_model(const Deck& deck, const DeckMesh& placed, std::vector<std::string>& warnings);

}  // namespace topopt_deflate::io::inp
