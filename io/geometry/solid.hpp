#pragma once

#include <span>
#include <vector>

#include "io/geometry/surface.hpp"

namespace topopt_deflate::io {

/// A closed set of triangles of a surface.
struct Shell {
  /// What is inside: where the triangles agree on their outside, all that they wind around, and else all that lies
  /// behind an odd number of them.
  enum class Rule { winding, parity };
  enum class Role { body, cavity };

  std::vector<std::array<int, 3>> triangles;
  fem::Box bounds{};
  Rule rule = Rule::winding;
  Role role = Role::body;
};

/// Material is wherever there are more bodies than cavities.
struct Solid {
  std::vector<Point> vertices;
  std::vector<Shell> shells;

  [[nodiscard]] fem::Box bounds() const { return fem::bounding_box(vertices); }
};

/// Evenly spaced rays along x, numbered with y fastest. The entries for x are not used.
struct Rays {
  /// Scattered rays each leave their place by up to one spacing, so that walls along them are measured fairly.
  enum class Pattern { regular, scattered };

  std::array<int, 3> counts;
  Point first;
  Point spacing;
  Pattern pattern = Pattern::regular;
};

/// A stretch of a ray. Lists of them are in the order of their rays, and then of x.
struct Span {
  std::size_t ray;
  double from;
  double to;
};

std::vector<Span> spans_in(const Shell& shell, std::span<const Point> vertices, const Rays& rays);
std::vector<Span> spans_in(const Solid& solid, const Rays& rays);

/// Where more spans of `added` lie than of `removed`. These two may be in any order.
std::vector<Span> net_spans(const std::vector<Span>& added, const std::vector<Span>& removed);

double length_of(const std::vector<Span>& spans);

}  // namespace topopt_deflate::io
