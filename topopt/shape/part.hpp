#pragma once

#include <span>
#include <vector>

#include "topopt/shape/raster.hpp"
#include "topopt_deflate/topopt/search.hpp"

namespace topopt_deflate::topopt {

/// The density from which an element belongs to the part.
inline constexpr double part_level = 0.5;

/// Whether the load can cross void, as heat can. Then it needs no material under it, and the design is a tree that
/// grows from each sink and whose branches thin out to nothing.
inline bool void_carries_load(const fem::Model& model) { return model.physics == fem::Physics::heat; }

/// The elements of the part.
Mask part_of(std::span<const double> density);

/// For each loaded node, the densest element that has it, as far as those are in this portion. Solid regions are left
/// out, since a load on them needs no help.
std::vector<std::size_t> load_seats(const Problem& problem, const Portion& portion, std::span<const double> density);

/// The elements of those pieces that have neither a load nor a solid region.
std::vector<std::size_t> stray_elements(const Problem& problem, const Portion& portion, const Mask& part);

/// All about the part of a grid or mesh design but its compliance.
Part inspect_part(const Problem& problem, const Portion& portion, std::span<const double> density);

}  // namespace topopt_deflate::topopt
