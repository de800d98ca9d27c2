#include "io/export_job.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/base/errors.hpp"
#include "io/export/formats.hpp"
#include "io/export/part.hpp"
#include "io/run/rules.hpp"

namespace topopt_deflate::io {
namespace {

const ExportFormat& chosen_format(const StoredRun& run, const Config& config, const Request& request) {
  if (config.format.empty()) return export_formats().front();
  const ExportFormat& format = *std::ranges::find(export_formats(), config.format, &ExportFormat::name);
  if (format.content == Content::elements && std::holds_alternative<fem::Truss>(run.problem.model.geometry))
    refuse(request.at("format"),
           fmt::format("this format holds solid elements, and the designs in {} are trusses", run.folder.string()));
  if (format.content == Content::outline && run.problem.model.dimension() == 3) {
    refuse(request.at("format"),
           fmt::format("this format holds a flat outline, and the designs in {} are 3D. Use stl", run.folder.string()));
  }
  return format;
}

const LengthUnit& chosen_unit(const ExportFormat& format, const Config& config, const Request& request) {
  if (config.unit.empty()) return length_units().front();
  if (!format.has_unit)
    refuse(request.at("unit"), fmt::format("an {} file has no unit. Use --format 3mf", format.name));
  return *std::ranges::find(length_units(), config.unit, &LengthUnit::name);
}

std::vector<MirrorPlane> chosen_mirrors(const StoredRun& run, const ExportFormat& format, const Config& config,
                                        const Request& request) {
  if (!config.whole && config.mirror.empty()) return {};
  const auto refuse_for = [&](const std::string& reason) {
    if (config.mirror.empty()) throw InputError("--whole: " + reason);
    refuse(request.at("mirror"), reason);
  };
  if (format.content == Content::elements)
    refuse_for("a deck keeps the half, with the supports that stand for the rest");
  if (run.problem.model.physics == fem::Physics::heat)
    refuse_for("in heat conduction nothing tells a plane of symmetry from an insulated side");
  const std::vector<MirrorPlane> found = find_mirror_planes(run.problem);
  const auto refuse_for_lack = [&](const std::string& across) {
    refuse_for(
        fmt::format("the model in {} has no plane of symmetry{}: that is a side whose nodes are all held across it, "
                    "and free to slide along it",
                    run.folder.string(), across));
  };
  if (config.mirror.empty() && found.empty()) refuse_for_lack("");
  for (const char letter : config.mirror) {
    if (letter == ',') continue;
    if (letter < 'x' || letter > 'z') refuse_for("expected x, y or z, or several of them between commas");
    if (std::ranges::count(found, letter - 'x', &MirrorPlane::axis) == 0)
      refuse_for_lack(fmt::format(" across {}", letter));
  }
  std::vector<MirrorPlane> chosen;
  std::ranges::copy_if(found, std::back_inserter(chosen), [&](const MirrorPlane& plane) {
    return config.mirror.empty() || config.mirror.find("xyz"[plane.axis]) != std::string::npos;
  });
  return chosen;
}

}  // namespace

Exporter::Exporter(const StoredRun& run, const Request& request, const Messages& messages) : run_(run) {
  Config config;
  apply_options(request, config);
  format_ = &chosen_format(run, config, request);
  unit_ = &chosen_unit(*format_, config, request);
  mirrors_ = chosen_mirrors(run, *format_, config, request);
  if (const double size = bounding_box(run.problem.model).diagonal();
      format_->has_unit && config.unit.empty() && size < 3)
    messages.warn(
        fmt::format("the part is taken to be {:.3g} mm across. If the model is in metres, give --unit m", size));
}

Json Exporter::facts() const {
  Json planes = Json::object();
  for (const auto& [axis, position] : mirrors_) planes[std::string(1, "xyz"[axis])] = position;
  return {{"format", format_->name}, {"unit", format_->has_unit ? Json(unit_->name) : Json()}, {"mirrors", planes}};
}

Json Exporter::write(std::span<const double> density, const Path& file) const {
  const fem::Model& model = run_.problem.model;
  const Part part = format_->content != Content::elements
                        ? make_part(run_.problem, density, run_.drawing, mirrors_, rules_of(run_.summary))
                    : model.physics == fem::Physics::heat
                        ? conductor_elements(model, density, run_.summary.setting_as<double>("emin"))
                        : select_elements(model, density);
  replace_file(file, encode(part, *format_, *unit_));
  return {{"file", file.string()},
          {"volume", part.volume},
          {"design_volume", part.design_volume},
          {"thickness", model.dimension() == 2 ? Json(part.thickness) : Json()},
          {"warnings", part.warnings}};
}

}  // namespace topopt_deflate::io
