#include "topopt/space/half_model.hpp"

#include <algorithm>
#include <cmath>

#include "topopt/space/mirrored_loads.hpp"

namespace topopt_deflate::topopt {
namespace {

/// Calls `visit(index in the half, index in the whole, index of the image, place)` for each cell or node of the half.
template <class Visit>
void for_half(const fem::Block& half, const fem::Block& whole, int axis, const Visit& visit) {
  std::size_t own = 0;
  half.for_rows([&](fem::Triple at, std::size_t length) {
    const std::size_t first = whole.index(at);
    fem::Triple image = at;
    image[axis] = whole.end[axis] - 1 - at[axis];
    const std::size_t first_image = whole.index(image);
    for (std::size_t i = 0; i < length; ++i, ++at[0])
      visit(own++, first + i, axis == 0 ? first_image - i : first_image + i, at);
  });
}

double squares_of(const std::vector<double>& values) {
  double sum = 0;
  for (const double value : values) sum += value * value;
  return sum;
}

}  // namespace

HalfGrid::HalfGrid(const fem::Model& model, int axis)
    : axis_(axis),
      per_node_(model.unknowns_per_node()),
      has_vectors_(model.physics == fem::Physics::elasticity),
      cells_{{}, std::get<fem::Grid>(model.geometry).cells},
      nodes_(cells_.nodes(model.dimension())),
      half_cells_(cells_) {
  half_cells_.end[axis] /= 2;
  half_nodes_ = half_cells_.nodes(model.dimension());
}

std::size_t HalfGrid::mirrored_node(std::size_t node) const {
  fem::Triple at = nodes_.position(node);
  at[axis_] = cells_.end[axis_] - at[axis_];
  return nodes_.index(at);
}

double HalfGrid::sign(std::size_t unknown, Parity parity) const {
  const bool is_normal = has_vectors_ && static_cast<int>(unknown) == axis_;
  return is_normal == (parity == Parity::even) ? -1 : 1;
}

std::optional<std::vector<double>> HalfGrid::cut(std::span<const double> on_cells) const {
  constexpr double rounding = 1e-11;
  std::vector<double> half(half_cells_.size());
  bool is_symmetric = on_cells.size() == cells_.size();
  if (!is_symmetric) return std::nullopt;
  for_half(half_cells_, cells_, axis_, [&](std::size_t own, std::size_t cell, std::size_t image, const fem::Triple&) {
    half[own] = on_cells[cell];
    is_symmetric = is_symmetric && std::abs(on_cells[cell] - on_cells[image]) <= rounding * on_cells[cell];
  });
  return is_symmetric ? std::optional(std::move(half)) : std::nullopt;
}

void HalfGrid::add_to_cells(std::span<const double> half, std::span<double> whole) const {
  for_half(half_cells_, cells_, axis_, [&](std::size_t own, std::size_t cell, std::size_t image, const fem::Triple&) {
    whole[cell] += half[own];
    whole[image] += half[own];
  });
}

std::vector<double> HalfGrid::forces(std::span<const double> whole, Parity parity) const {
  std::vector<double> half(per_node_ * half_nodes_.size());
  for_half(half_nodes_, nodes_, axis_,
           [&](std::size_t own, std::size_t node, std::size_t image, const fem::Triple& at) {
             for (std::size_t k = 0; k < per_node_; ++k)
               half[per_node_ * own + k] =
                   share(at) * (whole[per_node_ * node + k] + sign(k, parity) * whole[per_node_ * image + k]) / 2;
           });
  return half;
}

void HalfGrid::add_to_nodes(std::span<const double> half, Parity parity, std::span<double> whole) const {
  for_half(half_nodes_, nodes_, axis_, [&](std::size_t own, std::size_t node, std::size_t image, const fem::Triple&) {
    for (std::size_t k = 0; k < per_node_; ++k) {
      whole[per_node_ * node + k] += half[per_node_ * own + k];
      if (image != node) whole[per_node_ * image + k] += sign(k, parity) * half[per_node_ * own + k];
    }
  });
}

Parity HalfGrid::parity_of(const fem::Model& model, std::size_t load_case) const {
  std::vector<double> load = model.load_vector(load_case);
  for (const auto& [node, force] : model.body_forces(load_case)) {
    for (std::size_t k = 0; k < per_node_; ++k) load[per_node_ * node + k] += force[k];
  }
  return squares_of(forces(load, Parity::even)) >= squares_of(forces(load, Parity::odd)) ? Parity::even : Parity::odd;
}

fem::Model HalfGrid::model_for(const fem::Model& model, std::span<const std::size_t> cases, Parity parity) const {
  fem::Model half = model;
  half.geometry = subgrid(std::get<fem::Grid>(model.geometry), half_cells_);
  half.masses.clear();
  half.output.clear();
  // Gives a node its number in the half, and returns the half's share of it.
  const auto take = [&](int& node) {
    const fem::Triple at = nodes_.position(node);
    if (!half_nodes_.holds(at)) return 0.0;
    node = static_cast<int>(half_nodes_.index(at));
    return share(at);
  };

  half.supports.clear();
  for (fem::Support support : model.supports) {
    if (take(support.node) > 0) half.supports.push_back(support);
  }
  for_half(half_nodes_, nodes_, axis_, [&](std::size_t own, std::size_t node, std::size_t image, const fem::Triple&) {
    for (std::size_t k = 0; k < per_node_ && node == image; ++k) {
      if (sign(k, parity) < 0) half.supports.push_back({static_cast<int>(own), static_cast<int>(k)});
    }
  });
  half.springs.clear();
  for (fem::Spring spring : model.springs) {
    spring.stiffness *= take(spring.stretch[0].node);
    if (spring.stiffness > 0) half.springs.push_back(std::move(spring));
  }
  half.load_cases.clear();
  for (const std::size_t index : cases) {
    fem::LoadCase& load = half.load_cases.emplace_back(model.load_cases[index]);
    load.forces.clear();
    for (fem::NodalForce nodal : model.load_cases[index].forces) {
      const double borne = take(nodal.node);
      for (double& component : nodal.force) component *= borne;
      if (borne > 0) load.forces.push_back(nodal);
    }
  }
  if (cases.empty()) half.load_cases.emplace_back();  // a model must have one
  return half;
}

bool can_be_halved(const fem::Model& model, int axis) {
  const auto* const grid = std::get_if<fem::Grid>(&model.geometry);
  if (grid == nullptr || grid->cells[axis] % 2 != 0 || !model.constraints.empty()) return false;
  const auto is_grounded = [](const fem::Spring& spring) { return spring.stretch.size() == 1; };
  const auto is_simple = [](const fem::LoadCase& load) {
    return load.prescriptions.empty() &&
           std::ranges::all_of(load.body_loads, [](const fem::BodyLoad& body) { return body.elements.empty(); });
  };
  std::array<bool, 3> axes{};
  axes[axis] = true;
  const HalfGrid half(model, axis);
  return std::ranges::all_of(model.springs, is_grounded) && std::ranges::all_of(model.load_cases, is_simple) &&
         is_held_and_loaded_alike(model, axes, [&](std::size_t node) { return half.mirrored_node(node); });
}

}  // namespace topopt_deflate::topopt
