#pragma once

#include <vector>

#include "io/geometry/solid.hpp"

namespace topopt_deflate::io {

/// A shell that could be meant as a body or as a cavity.
struct ShellDoubt {
  enum class Kind {
    buried_body,    ///< Within another that faces the same way. Taken as a body.
    inverted_body,  ///< Inverted, but only partly in material, or in a cavity. Taken as a body.
    likely_cavity,  ///< Within another, but its facets do not say how it faces, or it juts out a little.
    tangled,        ///< Its facets cannot be made to agree on an outside. Where it overlaps itself, it is empty.
  };

  Kind kind;
  fem::Box bounds;
};

struct SortedShells {
  Solid solid;
  std::vector<ShellDoubt> doubts;
};

/// Splits a closed surface into shells, and orients each by most of its area. A shell within another that faces the
/// other way is a cavity, and all others are bodies.
SortedShells sort_shells(Surface surface);

}  // namespace topopt_deflate::io
