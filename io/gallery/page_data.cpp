#include "io/gallery/page_data.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/gallery/shown_fields.hpp"
#include "io/pictures/problem_picture.hpp"
#include "io/run/figure_table.hpp"
#include "io/run/limits.hpp"
#include "io/run/rules.hpp"

namespace topopt_deflate::io {
namespace {

Json marks_json(const MarkSet& set) {
  constexpr std::array names{"tie",          "spring", "support", "mass", "bodyLoad",
                             "displacement", "force",  "output",  "sink", "source"};
  Json marks = Json::array();
  for (const Mark& mark : set.marks) marks.push_back({{"at", mark.at}, {"direction", mark.direction}});
  return {{"kind", names.at(static_cast<std::size_t>(set.kind))},
          {"label", set.label()},
          {"loadCase", or_null(set.load_case)},
          {"marks", marks}};
}

/// The axes at whose low end the model is cut out of a symmetric whole.
std::vector<int> cut_axes(const StoredRun& run) {
  if (run.summary.setting_as<std::string>("problem") != "mbb" || !run.summary.setting_as<std::string>("file").empty())
    return {};
  return run.problem.model.dimension() == 3 ? std::vector{0, 2} : std::vector{0};
}

Json scene_json(const StoredRun& run, const ShownModel& shown) {
  const fem::Model& model = run.problem.model;
  const fem::Box box = bounding_box(model);
  const Marks marks(model, model.dimension() == 3 ? 7 : 20);
  Json scene = shown.to_json();
  if (const std::vector<double> voids = void_field(run.problem); !voids.empty() && shown.cells().size() > 0)
    scene["voids"] = pack(shown.shades(voids));
  scene.update({{"dimension", model.dimension()},
                {"low", box.low},
                {"high", box.high},
                {"up", upward_axis(model)},
                {"motionPoints", motion_lattice(shown).counts},
                {"cutAxes", cut_axes(run)},
                {"markSets", Json::array()},
                {"loads", Json::array()}});
  for (const MarkSet& set : marks.sets()) scene["markSets"].push_back(marks_json(set));
  for (const fem::LoadCase& load : model.load_cases) scene["loads"].push_back({{"name", load.name}});
  return scene;
}

/// Pairs of step and compliance, to five digits, for the attempt that gave the design.
Json history_json(const DesignRow& row, std::vector<topopt::Step> steps, std::size_t most_points) {
  std::erase_if(steps, [&](const topopt::Step& step) { return step.attempt != row.attempt; });
  const std::size_t stride = 1 + steps.size() / most_points;
  Json points = Json::array();
  for (std::size_t k = 0; k < steps.size(); ++k) {
    if ((k % stride != 0 && k + 1 != steps.size()) || !std::isfinite(steps[k].compliance)) continue;
    points.push_back({k + 1, Json::parse(fmt::format("{:.4e}", steps[k].compliance))});
  }
  return points;
}

Json columns_json() {
  Json columns = Json::array();
  for (const FigureColumn& column : figure_columns) {
    columns.push_back({{"key", column.key},
                       {"label", column.label},
                       {"better", column.better == Better::lower ? "lower" : "higher"}});
  }
  return columns;
}

}  // namespace

std::string page_data(const StoredRun& run, const ShownModel& shown, std::span<const ShownDesign> designs,
                      std::span<const std::optional<topopt::Neighbour>> nearest,
                      const std::vector<std::string>& advice) {
  const Summary& summary = run.summary;
  const std::vector<std::vector<topopt::Step>> history = run.read_history();
  const std::size_t history_points = designs.size() > 100 ? 40 : 300;
  Json data{{"name", summary.setting_as<std::string>("problem")},
            {"command", summary.command},
            {"outcome", ending_name(summary.ending)},
            {"requested", summary.requested},
            {"best", summary.designs.empty() ? Json() : Json(best_of(summary.designs).index)},
            {"objective", summary.aim()},
            {"conducts", run.problem.model.physics == fem::Physics::heat},
            {"limits", describe_limits(summary)},
            {"rules", describe_rules(summary)},
            {"advice", advice},
            {"scene", scene_json(run, shown)},
            {"figures", columns_json()},
            {"designs", Json::array()}};
  for (const DesignRow& row : summary.designs) {
    const std::optional<topopt::Neighbour>& neighbour = nearest[row.index];
    data["designs"].push_back({{"index", row.index},
                               {"compliance", row.compliance},
                               {"cost", row.cost()},
                               {"partCompliance", or_null(row.part_compliance)},
                               {"warnings", row.warnings},
                               {"volume", row.volume_fraction},
                               {"status", status_name(row.status)},
                               {"nearest", neighbour ? Json(neighbour->index) : Json()},
                               {"distance", neighbour ? Json(neighbour->distance) : Json()},
                               {"history", history_json(row, history[row.index], history_points)},
                               {"file", row.file},
                               {"shades", designs[row.index].shades},
                               {"part", designs[row.index].part},
                               {"fields", designs[row.index].fields}});
    add_figures(row.figures, data["designs"].back());
  }
  // In JSON a '<' occurs only in strings. Written as an escape, it can start neither a tag nor a comment.
  std::string text;
  for (const char letter : compact_json(data)) text += letter == '<' ? "\\u003c" : std::string_view(&letter, 1);
  return text;
}

}  // namespace topopt_deflate::io
