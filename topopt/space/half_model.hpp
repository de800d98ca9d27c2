#pragma once

#include <optional>
#include <span>
#include <vector>

#include "fem/partition.hpp"

namespace topopt_deflate::topopt {

/// Whether a mirror keeps a field or reverses it. Any field is the sum of one of each kind.
enum class Parity { even, odd };

/// The lower half of a grid across one axis, and the way between fields on it and on the whole.
class HalfGrid {
 public:
  /// The grid must have an even number of cells along the axis.
  HalfGrid(const fem::Model& model, int axis);

  [[nodiscard]] std::size_t mirrored_node(std::size_t node) const;

  /// The half of a field on the cells. Nothing if the field is not symmetric.
  [[nodiscard]] std::optional<std::vector<double>> cut(std::span<const double> on_cells) const;

  /// Adds a field on the half's cells to both halves of one on the whole.
  void add_to_cells(std::span<const double> half, std::span<double> whole) const;

  /// What the half bears of the even or odd part of these nodal forces.
  [[nodiscard]] std::vector<double> forces(std::span<const double> whole, Parity parity) const;

  /// Adds the half's displacements, and their image, to those of the whole.
  void add_to_nodes(std::span<const double> half, Parity parity, std::span<double> whole) const;

  /// The parity of a load case of a symmetric model.
  [[nodiscard]] Parity parity_of(const fem::Model& model, std::size_t load_case) const;

  /// The half of a symmetric model with these of its load cases, held on the plane as their parity demands.
  [[nodiscard]] fem::Model model_for(const fem::Model& model, std::span<const std::size_t> cases, Parity parity) const;

 private:
  /// The factor between an unknown and the same one at the mirrored node.
  [[nodiscard]] double sign(std::size_t unknown, Parity parity) const;

  /// A node on the plane belongs to both halves.
  [[nodiscard]] double share(const fem::Triple& node) const { return node[axis_] == half_cells_.end[axis_] ? 0.5 : 1; }

  int axis_;
  std::size_t per_node_;
  bool has_vectors_;  // whether the unknowns of a node are the components of a vector
  fem::Block cells_;
  fem::Block nodes_;
  fem::Block half_cells_;
  fem::Block half_nodes_;
};

/// Whether half of the model can stand for it: it is a grid with nodes on its middle plane across the axis, it is held
/// and loaded alike on both sides, and nothing in it couples distant nodes or prescribes a displacement.
bool can_be_halved(const fem::Model& model, int axis);

}  // namespace topopt_deflate::topopt
