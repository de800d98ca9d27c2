#include <sstream>

#include "io/input/source.hpp"

namespace topopt_deflate::io {
namespace {

/// From "name=value name=value".
Request settings_from(const std::string& list, const std::string& origin) {
  Request request;
  std::istringstream words(list);
  for (std::string name, value; std::getline(words >> std::ws, name, '=') >> value;) request[name] = {value, origin};
  return request;
}

Request defaults(const std::string& list) {
  Request request = settings_from(list, "the default");
  for (auto& [name, given] : request) given.is_default = true;
  return request;
}

Request paper_preset(const std::string& model) {
  return settings_from(model + " beta=0 emin=1e-4 form=slack space=design continuation=off deflate=finished retries=0",
                       "--preset paper");
}

topopt::ProblemSize size_of_grid(const Config& config) { return grid_size(config.cells, 1); }

topopt::ProblemSize size_of_truss(const Config& config) {
  topopt::ProblemSize size = grid_size({config.cells[0], config.cells[1], 0}, 1);
  size.elements *= config.ground == topopt::Ground::paper ? 8 : 4;
  return size;
}

}  // namespace

std::optional<Source> builtin_source(std::string_view name) {
  if (name == "mbb") {
    return Source{.name = "mbb",
                  .settings = defaults("nelx=120 nely=40 volfrac=0.5"),
                  .paper = paper_preset("plane=strain filter=nodal rmin=4 penal=4 radius=30"),
                  .size = size_of_grid,
                  .build = [](const Config& config) { return topopt::mbb(config.cells, config.plane); }};
  }
  if (name == "cantilever") {
    return Source{.name = "cantilever",
                  .settings = defaults("nelx=120 nely=40 volfrac=0.4"),
                  .size = size_of_grid,
                  .build = [](const Config& config) { return topopt::cantilever(config.cells, config.plane); }};
  }
  if (name == "truss") {
    return Source{.name = "truss",
                  .settings = defaults("nelx=40 nely=10 volfrac=0.3"),
                  .paper = paper_preset("ground=paper radius=20"),
                  .size = size_of_truss,
                  .build = [](const Config& config) {
                    return topopt::cantilever_truss(config.cells[0], config.cells[1], config.ground);
                  }};
  }
  return std::nullopt;
}

}  // namespace topopt_deflate::io
