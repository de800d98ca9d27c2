#pragma once

#include <array>
#include <cstdint>
#include <optional>

namespace topopt_deflate::topopt {

enum class Axis : std::uint8_t { x, y, z };
enum class Sense : std::uint8_t { positive, negative, both };

struct Direction {
  Axis axis = Axis::z;
  Sense sense = Sense::positive;

  bool operator==(const Direction&) const = default;
};

/// What a process of manufacture asks of the part, which is the elements of density 0.5 or more. The rules hold exactly
/// on a grid, and to the size of an element on a mesh. Void regions count as machined afterwards, so they force no gap.
/// Solid regions count as material, so the design gives them their mirror image, their backing or their support.
struct MakingRules {
  /// For each axis, whether the part is the same on both sides of the middle plane across it.
  std::array<bool, 3> symmetry{};

  /// The part is the same all along this axis.
  std::optional<Axis> extrude{};

  /// The way in which a mould or cutter leaves: along it, no material follows a gap. If two halves leave both ways,
  /// each line along the axis meets the part in one stretch.
  std::optional<Direction> draw{};

  /// The way in which the part is printed, from the first layer of a grid: each cell rests on the cell below it, or on
  /// a face neighbour of that cell in its layer.
  std::optional<Direction> overhang{};

  /// Whether symmetry, extrusion and draw hold for the free elements alone, as if solid regions were fitted afterwards.
  bool exempts_solid_regions = false;

  [[nodiscard]] bool any() const { return symmetry != std::array<bool, 3>{} || extrude || draw || overhang; }
  bool operator==(const MakingRules&) const = default;
};

/// For each rule, the number of cells at which a part breaks it.
struct Breaches {
  int symmetry = 0;
  int extrude = 0;
  int draw = 0;
  int overhang = 0;             ///< Free cells.
  int overhanging_regions = 0;  ///< Cells of solid regions, and those to which the other rules spread them.
  int exempt = 0;               ///< Further cells at which it would break a rule, if the solid regions were not exempt.

  [[nodiscard]] bool any() const { return *this != Breaches{.exempt = exempt}; }
  bool operator==(const Breaches&) const = default;
};

}  // namespace topopt_deflate::topopt
