#include "io/gallery/page_data.hpp"

#include <vtkBase64Utilities.h>

#include <algorithm>
#include <cmath>

#include "io/base/json.hpp"
#include "io/geometry/shapes.hpp"
#include "io/pictures/problem_picture.hpp"
#include "io/pictures/view.hpp"
#include "io/surfaces/simplices.hpp"
#include "io/surfaces/struts.hpp"

namespace topopt_deflate::io {
namespace {

constexpr std::size_t most_cells = 150'000;  // as many as a browser turns smoothly without a GPU
constexpr std::size_t most_history_points = 300;

/// The cells that the page shows: the grid's own, or blocks of them.
Lattice shown_cells(const fem::Grid& grid) {
  Lattice cells = centre_lattice(grid);
  for (int block = 2; cells.size() > most_cells; ++block) {
    for (int axis = 0; axis < 3; ++axis) cells.counts[axis] = (grid.cells[axis] + block - 1) / block;
  }
  return cells;
}

Json shape_json(const fem::Grid& grid) {
  return {{"kind", "grid"}, {"cells", shown_cells(grid).counts}, {"modelCells", grid.cells}};
}

/// A mesh is shown on a grid of square cells over its box, so that the page's size does not grow with it.
std::array<int, 3> shown_cells(const fem::Mesh& mesh) {
  const fem::Box box = fem::bounding_box(mesh.nodes);
  const double most = std::min<double>(most_cells, 100 * static_cast<double>(mesh.elements.size()) + 5000);
  for (double side = box.diagonal() / 1000;; side *= 1.02) {
    std::array<int, 3> cells{};
    for (int axis = 0; axis < 3; ++axis) cells[axis] = 1 + static_cast<int>((box.high[axis] - box.low[axis]) / side);
    if (1.0 * cells[0] * cells[1] * cells[2] <= most) return cells;
  }
}

Json shape_json(const fem::Mesh& mesh) {
  return {{"kind", "grid"}, {"cells", shown_cells(mesh)}, {"meshElements", mesh.elements.size()}};
}

Shades shown_shades(const fem::Mesh& mesh, const Shades& shades) {
  return to_shades(Simplices(mesh).resample(to_density(shades), shown_cells(mesh)));
}

Json shape_json(const fem::Truss& truss) {
  const std::vector<Strut> struts = struts_of(truss, std::vector<double>(truss.bars.size()));
  Json ends = Json::array();
  for (const Strut& strut : struts) ends.push_back(strut.nodes);
  return {{"kind", "truss"}, {"nodes", truss.nodes}, {"struts", ends}, {"strutWidth", StrutScale(struts).width}};
}

/// The mean of each block.
Shades shown_shades(const fem::Grid& grid, const Shades& shades) {
  const Lattice fine = centre_lattice(grid);
  const Lattice coarse = shown_cells(grid);
  if (coarse.size() == fine.size()) return shades;
  std::vector<std::array<std::size_t, 2>> blocks(coarse.size());  // sum and count
  for (std::size_t cell = 0; cell < shades.size(); ++cell) {
    std::array<int, 3> at = fine.position(cell);
    for (int axis = 0; axis < 3; ++axis) {
      at[axis] = static_cast<int>(std::int64_t{at[axis]} * coarse.counts[axis] / fine.counts[axis]);
    }
    auto& [sum, count] = blocks[coarse.index(at)];
    sum += shades[cell];
    ++count;
  }
  Shades means;
  for (const auto& [sum, count] : blocks) means.push_back(static_cast<std::uint8_t>((sum + count / 2) / count));
  return means;
}

/// Each strut's section, as a share of the largest possible.
Shades shown_shades(const fem::Truss& truss, const Shades& shades) {
  const std::vector<Strut> struts = struts_of(truss, to_density(shades));
  const StrutScale scale(struts);
  std::vector<double> shares;
  shares.reserve(struts.size());
  for (const Strut& strut : struts) shares.push_back(strut.is_remnant() ? 0 : strut.section / scale.section);
  return to_shades(shares);
}

/// Base64 of the shades, in which each 0 and 255 is followed by the length of its run.
std::string pack(const Shades& shades) {
  Shades coded;
  for (std::size_t k = 0; k < shades.size();) {
    const std::uint8_t shade = shades[k++];
    coded.push_back(shade);
    if (shade != 0 && shade != 255) continue;
    coded.push_back(1);
    for (; k < shades.size() && shades[k] == shade && coded.back() < 255; ++k) ++coded.back();
  }
  std::string text(coded.size() / 3 * 4 + 4, '\0');
  text.resize(vtkBase64Utilities::Encode(coded.data(), coded.size(), reinterpret_cast<unsigned char*>(text.data())));
  return text;
}

Json marks_json(const std::vector<Mark>& marks) {
  Json list = Json::array();
  for (const Mark& mark : marks) list.push_back({{"at", mark.at}, {"direction", mark.direction}});
  return list;
}

/// The axes at whose low end the model is cut out of a symmetric whole.
std::vector<int> cut_axes(const StoredRun& run) {
  if (run.summary.setting_as<std::string>("problem") != "mbb" || !run.summary.setting_as<std::string>("file").empty())
    return {};
  return run.problem.model.dimension() == 3 ? std::vector{0, 2} : std::vector{0};
}

Json scene_json(const StoredRun& run) {
  const fem::Model& model = run.problem.model;
  const fem::Box box = bounding_box(model);
  const double marks_across = model.dimension() == 3 ? 7 : 20;
  Json scene = std::visit([](const auto& shape) { return shape_json(shape); }, model.geometry);
  scene.update({{"dimension", model.dimension()},
                {"low", box.low},
                {"high", box.high},
                {"up", upward_axis(model)},
                {"cutAxes", cut_axes(run)},
                {"supports", marks_json(support_marks(model, marks_across))},
                {"loads", Json::array()}});
  for (const fem::LoadCase& load : model.load_cases) {
    scene["loads"].push_back({{"name", load.name}, {"marks", marks_json(force_marks(model, load, marks_across))}});
  }
  return scene;
}

/// Pairs of step and decimal logarithm of compliance, for the attempt that gave the design.
Json history_json(const DesignRow& row, std::vector<topopt::Step> steps) {
  std::erase_if(steps, [&](const topopt::Step& step) { return step.attempt != row.attempt; });
  const std::size_t stride = 1 + steps.size() / most_history_points;
  Json points = Json::array();
  for (std::size_t k = 0; k < steps.size(); ++k) {
    const double logarithm = std::round(1e4 * std::log10(steps[k].compliance)) / 1e4;
    if ((k % stride == 0 || k + 1 == steps.size()) && std::isfinite(logarithm)) points.push_back({k + 1, logarithm});
  }
  return points;
}

}  // namespace

std::string page_data(const StoredRun& run, std::span<const Shades> designs,
                      std::span<const std::optional<topopt::Neighbour>> nearest,
                      const std::vector<std::string>& advice) {
  const Summary& summary = run.summary;
  const std::vector<std::vector<topopt::Step>> history = run.read_history();
  Json data{{"name", summary.setting_as<std::string>("problem")},
            {"command", summary.command},
            {"outcome", ending_name(summary.ending)},
            {"requested", summary.requested},
            {"best", summary.designs.empty() ? Json() : Json(best_of(summary.designs).index)},
            {"advice", advice},
            {"scene", scene_json(run)},
            {"designs", Json::array()}};
  for (const DesignRow& row : summary.designs) {
    const std::optional<topopt::Neighbour>& neighbour = nearest[row.index];
    const Shades shown = std::visit([&](const auto& shape) { return shown_shades(shape, designs[row.index]); },
                                    run.problem.model.geometry);
    data["designs"].push_back({{"index", row.index},
                               {"compliance", row.compliance},
                               {"partCompliance", or_null(row.part_compliance)},
                               {"warnings", row.warnings},
                               {"volume", row.volume_fraction},
                               {"status", status_name(row.status)},
                               {"nearest", neighbour ? Json(neighbour->index) : Json()},
                               {"distance", neighbour ? Json(neighbour->distance) : Json()},
                               {"history", history_json(row, history[row.index])},
                               {"shades", pack(shown)}});
  }
  // In JSON a '<' occurs only in strings. Written as an escape, it can start neither a tag nor a comment.
  std::string text;
  for (const char letter : compact_json(data)) text += letter == '<' ? "\\u003c" : std::string_view(&letter, 1);
  return text;
}

}  // namespace topopt_deflate::io
