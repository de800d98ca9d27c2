#include "io/surfaces/struts.hpp"

#include <algorithm>
#include <clipper.hpp>
#include <map>
#include <numbers>

namespace topopt_deflate::io {
namespace {

constexpr int round_sides = 12;

// Struts in a line overlap by this share of their length. Ends that met exactly would put four facets on an edge.
constexpr double overrun = 0.004;

struct Prism {
  std::vector<Point> base;  ///< Convex, and counter-clockwise as seen from the far end.
  Point rise;
};

Prism flat_bar(const fem::Truss& truss, const Strut& strut, double depth) {
  const Point along = truss.nodes[strut.nodes[1]] - truss.nodes[strut.nodes[0]];
  const Point from = truss.nodes[strut.nodes[0]] - overrun * along;
  const Point to = truss.nodes[strut.nodes[1]] + overrun * along;
  const Point left = strut.section / depth / 2 * unit({-along[1], along[0], 0});
  return {{from - left, to - left, to + left, from + left}, {0, 0, depth}};
}

Prism round_bar(const fem::Truss& truss, const Strut& strut) {
  const Point along = truss.nodes[strut.nodes[1]] - truss.nodes[strut.nodes[0]];
  const Point from = truss.nodes[strut.nodes[0]] - overrun * along;
  const Point u = unit(cross(along, std::abs(along[2]) < strut.length / 2 ? Point{0, 0, 1} : Point{1, 0, 0}));
  const Point v = cross(unit(along), u);
  const double step = 2 * std::numbers::pi / round_sides;
  const double radius = std::sqrt(2 * strut.section / (round_sides * std::sin(step)));  // the polygon has the section
  Prism prism{{}, (1 + 2 * overrun) * along};
  for (int k = 0; k < round_sides; ++k) {
    prism.base.push_back(from + radius * (std::cos(k * step) * u + std::sin(k * step) * v));
  }
  return prism;
}

void append(const Prism& prism, Surface& surface) {
  const auto sides = static_cast<int>(prism.base.size());
  const auto bottom = static_cast<int>(surface.vertices.size());
  const int top = bottom + sides;
  for (const Point& corner : prism.base) surface.vertices.push_back(corner);
  for (const Point& corner : prism.base) surface.vertices.push_back(corner + prism.rise);
  for (int k = 0; k < sides; ++k) {
    const int next = (k + 1) % sides;
    surface.triangles.push_back({bottom + k, bottom + next, top + next});
    surface.triangles.push_back({bottom + k, top + next, top + k});
    if (k == 0 || next == 0) continue;
    surface.triangles.push_back({bottom, bottom + next, bottom + k});
    surface.triangles.push_back({top, top + k, top + next});
  }
}

}  // namespace

std::vector<Strut> struts_of(const fem::Truss& truss, std::span<const double> density) {
  std::map<std::array<int, 2>, Strut> by_nodes;
  for (std::size_t e = 0; e < truss.bars.size(); ++e) {
    const fem::Bar& bar = truss.bars[e];
    const auto [from, to] = std::minmax(bar.nodes[0], bar.nodes[1]);
    Strut& strut = by_nodes[{from, to}];
    strut = {{from, to},
             norm(truss.nodes[to] - truss.nodes[from]),
             strut.section + bar.area * density[e],
             strut.full_section + bar.area};
  }
  std::vector<Strut> struts;
  struts.reserve(by_nodes.size());
  for (const auto& entry : by_nodes) struts.push_back(entry.second);
  return struts;
}

StrutScale::StrutScale(std::span<const Strut> struts) {
  for (const Strut& strut : struts) {
    section = std::max(section, strut.full_section);
    width += 0.25 * strut.length / static_cast<double>(struts.size());
  }
}

Surface strut_surface(const fem::Truss& truss, std::span<const Strut> struts, double depth) {
  Surface surface;
  for (const Strut& strut : struts) {
    append(truss.dimension == 2 ? flat_bar(truss, strut, depth) : round_bar(truss, strut), surface);
  }
  return surface;
}

std::vector<std::vector<Point>> strut_outline(const fem::Truss& truss, std::span<const Strut> struts, double depth) {
  const fem::Box box = fem::bounding_box(truss.nodes);
  const double quantum = 1e-9 * box.diagonal();  // Clipper counts in integers
  ClipperLib::Clipper clipper;
  for (const Strut& strut : struts) {
    ClipperLib::Path path;
    for (const Point& corner : flat_bar(truss, strut, depth).base) {
      const Point steps = 1 / quantum * (corner - box.low);
      path.emplace_back(std::llround(steps[0]), std::llround(steps[1]));
    }
    clipper.AddPath(path, ClipperLib::ptSubject, true);
  }
  ClipperLib::Paths paths;
  clipper.Execute(ClipperLib::ctUnion, paths, ClipperLib::pftNonZero);
  ClipperLib::CleanPolygons(paths, 100);  // removes the steps between struts of nearly one width

  std::vector<std::vector<Point>> loops;
  for (const ClipperLib::Path& path : paths) {
    if (path.empty()) continue;
    std::vector<Point>& loop = loops.emplace_back();
    for (const ClipperLib::IntPoint& at : path) {
      loop.push_back(box.low + quantum * Point{static_cast<double>(at.X), static_cast<double>(at.Y), 0});
    }
  }
  return loops;
}

}  // namespace topopt_deflate::io
