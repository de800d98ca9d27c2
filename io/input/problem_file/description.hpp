#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/base/files.hpp"
#include "io/base/messages.hpp"
#include "io/geometry/shapes.hpp"
#include "io/options/option.hpp"

namespace topopt_deflate::io {

/// What a support or a load acts on: the node nearest to a point, or the nodes in a shape.
struct Selector {
  std::variant<Point, Shape> where;
  std::string place;  ///< In the file, for messages.
};

/// A problem file, as read: each value is valid by itself, but nothing is on a grid yet.
struct Description {
  struct Region {
    Shape shape;
    topopt::Fill fill;
    std::string place;
  };
  struct Support {
    Selector selector;
    std::vector<int> axes;
  };
  struct Load {
    Selector selector;
    Point force;
  };
  struct LoadCase {
    std::string name;
    std::vector<Load> loads;
  };

  int dimension = 2;
  Point origin{};
  Point size{};  ///< In 2D the last entry is the thickness.
  std::optional<Shape> outline;
  std::string outline_place;
  std::string domain_place;
  fem::Material material;
  fem::Substance substance;
  std::vector<Region> regions;
  std::vector<Support> supports;
  std::vector<LoadCase> load_cases;
  Request settings;
};

/// Throws InputError with the file, the line and the cause.
topopt::Problem build_problem(const Description& description, const Config& config, const Messages& messages);

}  // namespace topopt_deflate::io
