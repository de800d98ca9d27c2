#include "io/export/part.hpp"

#include <fmt/core.h>

#include "io/export/load_paths.hpp"
#include "io/input/model_checks.hpp"
#include "io/surfaces/straightening.hpp"

namespace topopt_deflate::io {

Part make_part(const topopt::Problem& problem, std::span<const double> density, const Drawing& drawing,
               const std::vector<MirrorPlane>& mirrors, const topopt::MakingRules& rules) {
  constexpr double volume_tolerance = 0.03;
  constexpr double rule_tolerance = 0.02;
  const fem::Model& model = problem.model;
  DesignShape shape = shape_of(problem, drawing, density, {.mirrors = mirrors, .rules = rules});
  Part part{.surface = std::move(shape.body.surface),
            .outline = find_arcs(shape.outline, shape.circles, shape.accuracy),
            .thickness = shape.thickness,
            .design_volume = std::ldexp(volume_of(model, density), static_cast<int>(mirrors.size())),
            .warnings = std::move(shape.warnings)};
  part.volume = part.surface.volume();

  for (const CutOffLoad& load : find_cut_off_loads(model, density, shape.pieces_at)) {
    const std::string at = format_point(model.node(load.node), model.dimension());
    part.warnings.push_back(
        fmt::format("the outline leaves {:.3g} % of load case '{}' cut off from the supports, first at {}",
                    100 * load.share, model.load_cases[load.load_case].name, at));
  }
  if (shape.share_off_rule > rule_tolerance) {
    part.warnings.push_back(fmt::format("{:.1f} % of the smoothed surface breaks a making rule by more than {} degrees",
                                        100 * shape.share_off_rule, Straightener::tolerated_tilt));
  }
  const bool is_truss = std::holds_alternative<fem::Truss>(model.geometry);  // its joints count once in the part
  if (!is_truss && std::abs(part.volume - part.design_volume) > volume_tolerance * part.design_volume) {
    part.warnings.push_back(fmt::format(
        "{}: the part has the volume {:.6g}, and the design {:.6g}",
        is_grey(density) ? "the design is too grey to have an outline" : "the elements are too coarse for the shapes",
        part.volume, part.design_volume));
  }
  return part;
}

}  // namespace topopt_deflate::io
