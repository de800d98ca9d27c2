#include "io/run/drawing_json.hpp"

#include <algorithm>
#include <stdexcept>

#include "io/run/model_json.hpp"

namespace topopt_deflate::io {
namespace {

Json shape_json(const fem::Box& box) { return {{"kind", "box"}, {"low", box.low}, {"high", box.high}}; }

Json shape_json(const Ball& ball) { return {{"kind", "ball"}, {"centre", ball.centre}, {"radius", ball.radius}}; }

Json shape_json(const Cylinder& cylinder) {
  return {{"kind", "cylinder"}, {"from", cylinder.from}, {"to", cylinder.to}, {"radius", cylinder.radius}};
}

Json shape_json(const std::shared_ptr<const Solid>& solid) {
  Json shells = Json::array();
  for (const Shell& shell : solid->shells) {
    shells.push_back({{"cavity", shell.role == Shell::Role::cavity},
                      {"oriented", shell.rule == Shell::Rule::winding},
                      {"triangles", shell.triangles}});
  }
  return {{"kind", "stl"}, {"vertices", solid->vertices}, {"shells", shells}};
}

Json any_shape_json(const Shape& shape) {
  return std::visit([](const auto& kind) { return shape_json(kind); }, shape);
}

void require_of_shape(bool holds, const std::string& fault) {
  if (!holds) throw std::invalid_argument("one of its shapes " + fault);
}

Shape solid_from(const Json& json) {
  Solid solid{.vertices = json.at("vertices"), .shells = {}};
  for (const Json& entry : json.at("shells")) {
    Shell shell{.triangles = entry.at("triangles"),
                .rule = entry.at("oriented").get<bool>() ? Shell::Rule::winding : Shell::Rule::parity,
                .role = entry.at("cavity").get<bool>() ? Shell::Role::cavity : Shell::Role::body};
    std::vector<Point> corners;
    for (const auto& triangle : shell.triangles) {
      for (const int corner : triangle) {
        require_of_shape(corner >= 0 && corner < std::ssize(solid.vertices), "names a vertex that it does not have");
        corners.push_back(solid.vertices[corner]);
      }
    }
    require_of_shape(!corners.empty() && edge_census({{}, shell.triangles}).open.empty(), "is not closed");
    shell.bounds = fem::bounding_box(corners);
    solid.shells.push_back(std::move(shell));
  }
  require_of_shape(!solid.shells.empty(), "has no triangles");
  return std::make_shared<const Solid>(std::move(solid));
}

Shape shape_from(const Json& json) {
  const std::string kind = json.at("kind");
  if (kind == "stl") return solid_from(json);
  if (kind == "box") return fem::bounding_box(std::array<Point, 2>{json.at("low"), json.at("high")});
  require_of_shape(kind == "ball" || kind == "cylinder", "is of an unknown kind");
  const double radius = json.at("radius");
  require_of_shape(radius > 0, "has a radius that is not positive");
  if (kind == "ball") return Ball{json.at("centre"), radius};
  const Cylinder cylinder{json.at("from"), json.at("to"), radius};
  require_of_shape(cylinder.from != cylinder.to, "has no length");
  return cylinder;
}

}  // namespace

Json drawing_json(const Drawing& drawing) {
  Json regions = Json::array();
  for (const auto& [shape, fill] : drawing.regions)
    regions.push_back({{"fill", fill_name(fill)}, {"shape", any_shape_json(shape)}});
  return {{"domain", drawing.outline ? any_shape_json(*drawing.outline) : Json()}, {"regions", regions}};
}

Drawing drawing_from(const Json& json) {
  Drawing drawing;
  if (!json.at("domain").is_null()) drawing.outline = shape_from(json.at("domain"));
  for (const Json& region : json.at("regions")) {
    const std::string name = region.at("fill");
    const topopt::Fill fill = name == fill_name(topopt::Fill::solid) ? topopt::Fill::solid : topopt::Fill::empty;
    require_of_shape(name == fill_name(fill), "is neither solid nor void");
    drawing.regions.push_back({shape_from(region.at("shape")), fill});
  }
  return drawing;
}

}  // namespace topopt_deflate::io
