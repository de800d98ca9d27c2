#include "io/input/problem_file/description.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/base/errors.hpp"
#include "io/base/text_file.hpp"
#include "io/input/problem_file/tables.hpp"
#include "io/input/source.hpp"

namespace topopt_deflate::io {
namespace {

constexpr int problem_format_version = 1;

/// Without a list of counts, the other keys of [domain] tell how many dimensions it has.
int dimension_of(const TomlValue& domain) {
  for (const char* key : {"cells", "size", "origin"}) {
    const std::optional<TomlValue> list = domain.find(key);
    if (!list) continue;
    const std::size_t count = list->items().size();
    if (count != 2 && count != 3)
      list->refuse(fmt::format("expected a list of two or three {}", domain.find("cells") ? "counts" : "numbers"));
    return static_cast<int>(count);
  }
  return domain.find("thickness") || domain.find("plane") ? 2 : 3;
}

class Reader {
 public:
  Reader(TomlValue root, Path folder, const Messages& messages)
      : messages_(messages), folder_(std::move(folder)), root_(std::move(root)) {}

  /// Nothing unless the file's domain is a mesh or truss file.
  std::optional<Source> read_mesh_source() {
    const std::optional<TomlValue> domain = root_.find("domain");
    if (!domain || !domain->find("mesh")) return std::nullopt;
    check_version();
    for (const char* key : {"material", "support", "load", "mass", "region", "sink", "source", "output"}) {
      if (const auto table = root_.find(key)) table->refuse("with domain.mesh, the mesh file holds all of the model");
    }
    root_.allow_keys({"domain", "optimize", "deflation", "format_version"});
    domain->allow_keys({"mesh", "design-set", "solid-set"});
    for (const char* key : {"design-set", "solid-set"}) {
      if (const auto sets = domain->find(key)) set_names(key, *sets);
    }
    read_settings();
    const TomlValue name = domain->at("mesh");
    const Path file = file_beside(folder_, name);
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
    root_.allow_keys({"domain", "material", "support", "load", "mass", "region", "sink", "source", "output", "optimize",
                      "deflation", "format_version"});
    if (root_.find("sink") || root_.find("source")) result_.physics = fem::Physics::heat;
    read_domain(root_.at("domain"));
    read_material();
    read_tables(root_, folder_, messages_, result_);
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
    domain.allow_keys({"size", "cells", "cell", "thickness", "plane", "origin", "stl", "mesh"});
    result_.domain_place = domain.place();
    const bool has_counts = domain.one_of({"cells", "cell"}) == "cells";
    const int dimension = result_.dimension = dimension_of(domain);
    result_.size = {1, 1, 1};
    if (const auto stl = domain.find("stl")) {
      const auto surface = read_surface(folder_, *stl, messages_);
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
    if (has_counts) {
      read_counts(domain.at("cells").items());
    } else {
      read_cell_size(domain.at("cell"));
    }
  }

  void read_counts(const std::vector<TomlValue>& cells) {
    for (int axis = 0; axis < result_.dimension; ++axis) {
      if (cells[axis].number() < 1)
        cells[axis].refuse(fmt::format("expected counts of at least 1, not {}", cells[axis].number()));
      set(std::string("nel") + "xyz"[axis], cells[axis]);
    }
  }

  void read_cell_size(const TomlValue& cell) {
    if (cell.is_list()) cell.refuse("expected one number, the edge of a cell; a list of counts is called 'cells'");
    const double longest = std::ranges::max(std::span(result_.size).first(result_.dimension));
    if (cell.positive() > longest || longest / cell.positive() > 1e9) {
      cell.refuse(fmt::format("{} is too {} for a domain that is {:.6g} long; are they in the same unit?",
                              cell.number(), cell.number() > longest ? "large" : "small", longest));
    }
    for (int axis = 0; axis < result_.dimension; ++axis) {
      const long count = std::max(1L, std::lround(result_.size[axis] / cell.number()));
      result_.settings[std::string("nel") + "xyz"[axis]] = {std::to_string(count), cell.place() + " gives a count of"};
    }
  }

  void read_material() {
    const std::optional<TomlValue> material = root_.find("material");
    const bool conducts = result_.physics == fem::Physics::heat;
    if (material) {
      material->allow_keys({"young", "poisson", "density", "yield", "conductivity"});
      forbid_other_physics(*material, result_.physics, {"young", "poisson", "yield"}, {"conductivity"});
    }
    const std::string main_key = conducts ? "conductivity" : "young";
    if (material && material->find(main_key)) {
      (conducts ? result_.material.conductivity : result_.material.young) = material->at(main_key).positive();
    } else {
      messages_.warn(fmt::format("{}: material.{} is not given, so it is 1", root_.place(), main_key));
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
      if (option->group == Group::earlier) result_.settings[option->name].text = folder_ / value->text();
    }
  }

  const Messages& messages_;
  Path folder_;
  TomlValue root_;
  Description result_;
};

Drawing drawing_of(const Description& description, const fem::Grid& grid) {
  Drawing drawing{.outline = description.outline};
  for (const Description::Region& region : all_regions(description, grid))
    drawing.regions.push_back({region.shape, region.fill});
  return drawing;
}

}  // namespace

Source tables_source(const TomlValue& root, const std::string& name, const Path& folder, const Messages& messages) {
  Reader reader(root, folder, messages);
  if (std::optional<Source> source = reader.read_mesh_source()) {
    source->name = name;
    source->is_of_tables = true;
    return *std::move(source);
  }
  const auto description = std::make_shared<const Description>(reader.read());
  return {
      .name = name,
      .settings = description->settings,
      .size = [description](const Config& config) { return grid_size(config.cells, description->load_cases.size()); },
      .build = [description, messages](const Config& config) { return build_problem(*description, config, messages); },
      .drawing = [description](
                     const fem::Model& model) { return drawing_of(*description, std::get<fem::Grid>(model.geometry)); },
      .is_of_tables = true};
}

Source problem_file_source(const Path& file, const Messages& messages) {
  Source source = tables_source(TomlValue::read(file), file.stem(), file.parent_path(), messages);
  source.file = file;
  source.is_of_tables = false;
  return source;
}

}  // namespace topopt_deflate::io
