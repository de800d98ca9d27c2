#include "io/input/problem_file/description.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/base/errors.hpp"
#include "io/base/text_file.hpp"
#include "io/base/words.hpp"
#include "io/input/problem_file/toml_value.hpp"
#include "io/input/source.hpp"
#include "io/input/stl_reader.hpp"

namespace topopt_deflate::io {
namespace {

constexpr int problem_format_version = 1;
const std::vector<std::string> shape_keys{"box", "ball", "cylinder", "stl"};
const std::vector<std::string> selector_keys{"point", "box", "ball", "cylinder", "stl"};

std::vector<std::string> joined(std::vector<std::string> keys, const std::vector<std::string>& more) {
  keys.insert(keys.end(), more.begin(), more.end());
  return keys;
}

std::string bare_word(std::string_view text) { return lowercase(trim(plain_spaces(text))); }

/// The one of `keys` that the table has.
std::string one_of(const TomlValue& table, const std::vector<std::string>& keys) {
  const auto present = [&](const std::string& key) { return table.find(key).has_value(); };
  if (std::ranges::count_if(keys, present) != 1) table.refuse("expected exactly one of " + list_alternatives(keys));
  return *std::ranges::find_if(keys, present);
}

class Reader {
 public:
  Reader(const Path& file, const Messages& messages)
      : messages_(messages), folder_(file.parent_path()), root_(TomlValue::read(file)) {}

  /// Nothing unless the file's domain is a mesh or truss file.
  std::optional<Source> read_mesh_source() {
    const std::optional<TomlValue> domain = root_.find("domain");
    if (!domain || !domain->find("mesh")) return std::nullopt;
    check_version();
    for (const char* key : {"material", "support", "load", "region"}) {
      if (const auto table = root_.find(key)) table->refuse("with domain.mesh, the mesh file holds all of the model");
    }
    root_.allow_keys({"domain", "optimize", "deflation", "format_version"});
    domain->allow_keys({"mesh", "design-set", "solid-set"});
    for (const char* key : {"design-set", "solid-set"}) {
      if (const auto sets = domain->find(key)) set_names(key, *sets);
    }
    read_settings();
    const TomlValue name = domain->at("mesh");
    const Path file = beside(name);
    if (extension_of(file) != ".inp" && extension_of(file) != ".json")
      name.refuse("expected a file that ends in .inp or .json");
    try {
      Source source = open_source(file, messages_);
      source.settings = std::move(result_.settings);
      return source;
    } catch (const InputError& error) {
      name.refuse(error.what());
    }
  }

  Description read() {
    check_version();
    root_.allow_keys({"domain", "material", "support", "load", "region", "optimize", "deflation", "format_version"});
    read_domain(root_.at("domain"));
    read_material();
    if (const auto regions = root_.find("region")) {
      for (const TomlValue& region : regions->items()) read_region(region);
    }
    for (const TomlValue& support : at_least_one("support")) read_support(support);
    for (const TomlValue& load : at_least_one("load")) read_load(load);
    read_settings();
    return std::move(result_);
  }

 private:
  void check_version() const {
    if (const auto version = root_.find("format_version"); version && version->number() != problem_format_version) {
      version->refuse(fmt::format("this program reads version {}, not {}", problem_format_version, version->number()));
    }
  }

  void read_settings() {
    for (const char* name : {"optimize", "deflation"}) {
      if (const auto table = root_.find(name)) read_settings(*table);
    }
    result_.settings.try_emplace("volfrac", default_volfrac(root_.place()));
  }

  [[nodiscard]] std::vector<TomlValue> at_least_one(const std::string& key) const {
    const std::optional<TomlValue> list = root_.find(key);
    if (!list || list->items().empty()) root_.refuse(fmt::format("the file has no [[{}]]", key));
    return list->items();
  }

  void set(const std::string& option, const TomlValue& value) {
    if (!result_.settings.try_emplace(option, Given{value.as_typed(), value.place() + " ="}).second)
      value.refuse("this is set twice");
  }

  void set_names(const std::string& option, const TomlValue& list) {
    std::string names;
    for (const TomlValue& name : list.items()) names += (names.empty() ? "" : ",") + name.text();
    result_.settings[option] = {names, list.place() + " ="};
  }

  void read_domain(const TomlValue& domain) {
    domain.allow_keys({"size", "cells", "thickness", "plane", "origin", "stl", "mesh"});
    result_.domain_place = domain.place();
    const std::vector<TomlValue> cells = domain.at("cells").items();
    if (cells.size() != 2 && cells.size() != 3) domain.at("cells").refuse("expected a list of two or three counts");
    const int dimension = result_.dimension = static_cast<int>(cells.size());
    for (int axis = 0; axis < dimension; ++axis) {
      if (cells[axis].number() < 1)
        cells[axis].refuse(fmt::format("expected counts of at least 1, not {}", cells[axis].number()));
      set(std::string("nel") + "xyz"[axis], cells[axis]);
    }

    result_.size = {1, 1, 1};
    if (const auto stl = domain.find("stl")) {
      const auto surface = read_surface(*stl);
      result_.outline = surface;
      result_.outline_place = stl->place();
      result_.size = surface->bounds().high - surface->bounds().low;
      std::copy_n(surface->bounds().low.begin(), dimension, result_.origin.begin());
      if (std::ranges::min(result_.size) <= 0) stl->refuse("the surface is flat");
    }
    if (!result_.outline || domain.find("size")) {
      const TomlValue size = domain.at("size");
      std::copy_n(size.point(dimension).begin(), dimension, result_.size.begin());
      for (const TomlValue& side : size.items()) static_cast<void>(side.positive());
    }
    if (const auto origin = domain.find("origin")) result_.origin = origin->point(dimension);
    if (const auto plane = domain.find("plane")) set("plane", *plane);
    if (const auto thickness = domain.find("thickness")) {
      if (dimension == 3) thickness->refuse("a 3D domain has no thickness");
      result_.size[2] = thickness->positive();
    }
  }

  void read_material() {
    const std::optional<TomlValue> material = root_.find("material");
    if (material) material->allow_keys({"young", "poisson", "density", "yield"});
    if (material && material->find("young")) {
      result_.material.young = material->at("young").positive();
    } else {
      messages_.warn(root_.place() + ": material.young is not given, so it is 1");
    }
    if (material && material->find("density")) result_.substance.density = material->at("density").positive();
    if (material && material->find("yield")) result_.substance.yield = material->at("yield").positive();
    if (const auto poisson = material ? material->find("poisson") : std::nullopt) {
      result_.material.poisson = poisson->number();
      if (poisson->number() <= -1 || poisson->number() >= 0.5) {
        poisson->refuse(fmt::format("expected a number above -1 and below 0.5, not {}", poisson->number()));
      }
    }
  }

  /// Paths start at the file's folder, and may be written as on Windows.
  [[nodiscard]] Path beside(const TomlValue& name) const {
    std::string path = name.text();
    if (std::error_code ignored; !exists(folder_ / path, ignored)) std::replace(path.begin(), path.end(), '\\', '/');
    return folder_ / path;
  }

  [[nodiscard]] std::shared_ptr<const Solid> read_surface(const TomlValue& name) const {
    const Path file = beside(name);
    try {
      return std::make_shared<const Solid>(read_closed_stl(file, messages_));
    } catch (const InputError& error) {
      name.refuse(error.what());
    }
  }

  [[nodiscard]] Shape read_shape(const std::string& kind, const TomlValue& value) const {
    const int dimension = result_.dimension;
    if (kind == "stl") return read_surface(value);
    if (kind == "box") {
      const std::vector<TomlValue> corners = value.items();
      if (corners.size() != 2 || !corners[0].is_list()) value.refuse("expected two corners, such as [[0, 0], [10, 5]]");
      return fem::bounding_box(std::array{corners[0].point(dimension), corners[1].point(dimension)});
    }
    if (kind == "ball") {
      value.allow_keys({"centre", "radius"});
      return Ball{value.at("centre").point(dimension), value.at("radius").positive()};
    }
    value.allow_keys({"from", "to", "radius"});
    const Cylinder cylinder{value.at("from").point(dimension), value.at("to").point(dimension),
                            value.at("radius").positive()};
    if (cylinder.from == cylinder.to) value.refuse("'from' and 'to' are the same point; for a disc in 2D, use a ball");
    return cylinder;
  }

  [[nodiscard]] Selector read_selector(const TomlValue& table) const {
    const std::string kind = one_of(table, selector_keys);
    const TomlValue value = table.at(kind);
    if (kind == "point") return {value.point(result_.dimension), value.place()};
    return {read_shape(kind, value), value.place()};
  }

  void read_region(const TomlValue& table) {
    table.allow_keys(joined({"fill"}, shape_keys));
    const std::string fill = bare_word(table.at("fill").text());
    if (fill != "solid" && fill != "void")
      table.at("fill").refuse(fmt::format("expected solid or void, not \"{}\"", fill));
    const std::string kind = one_of(table, shape_keys);
    result_.regions.push_back({read_shape(kind, table.at(kind)),
                               fill == "solid" ? topopt::Fill::solid : topopt::Fill::empty, table.at(kind).place()});
  }

  void read_support(const TomlValue& table) {
    table.allow_keys(joined({"fix"}, selector_keys));
    const std::string_view known = std::string_view("xyz").substr(0, result_.dimension);
    std::vector<int> axes;
    for (const TomlValue& entry : table.at("fix").items()) {
      for (const char letter : bare_word(entry.text())) {
        if (known.find(letter) == std::string_view::npos) {
          entry.refuse(fmt::format("expected {} in {}D, not \"{}\"", known.size() == 2 ? "x or y" : "x, y or z",
                                   known.size(), entry.text()));
        }
        axes.push_back(static_cast<int>(known.find(letter)));
      }
    }
    if (axes.empty()) table.at("fix").refuse("it names no axis");
    result_.supports.push_back({read_selector(table), std::move(axes)});
  }

  void read_load(const TomlValue& table) {
    table.allow_keys(joined({"force", "case"}, selector_keys));
    const std::optional<TomlValue> label = table.find("case");
    const std::string name = label ? label->as_typed() : "load";
    auto& cases = result_.load_cases;
    auto found = std::ranges::find(cases, bare_word(name), [](const auto& other) { return bare_word(other.name); });
    if (found == cases.end()) found = cases.insert(cases.end(), {name, {}});
    if (found->name != name) {
      (label ? *label : table)
          .refuse(fmt::format(R"("{}" and "{}" differ only in letter case or spaces: are they one case or two?)", name,
                              found->name));
    }
    found->loads.push_back({read_selector(table), table.at("force").point(result_.dimension)});
  }

  void read_settings(const TomlValue& table) {
    std::vector<const Option*> options;
    std::vector<std::string> names;
    for (const Option& option : all_options()) {
      if (!describes_run(option.group) || option.group == Group::size || option.group == Group::preset) continue;
      options.push_back(&option);
      names.push_back(option.name);
    }
    table.allow_keys(names);
    for (const Option* option : options) {
      const std::optional<TomlValue> value = table.find(option->name);
      if (!value) continue;
      if (option->binding.numeric()) static_cast<void>(value->number());
      set(option->name, *value);
    }
  }

  const Messages& messages_;
  Path folder_;
  TomlValue root_;
  Description result_;
};

}  // namespace

Source problem_file_source(const Path& file, const Messages& messages) {
  Reader reader(file, messages);
  if (std::optional<Source> source = reader.read_mesh_source()) {
    source->name = file.stem();
    source->file = file;
    return *std::move(source);
  }
  const auto description = std::make_shared<const Description>(reader.read());
  return {
      .name = file.stem(),
      .file = file,
      .settings = description->settings,
      .size = [description](const Config& config) { return grid_size(config.cells, description->load_cases.size()); },
      .build = [description, messages](const Config& config) { return build_problem(*description, config, messages); }};
}

}  // namespace topopt_deflate::io
