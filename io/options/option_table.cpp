#include <limits>
#include <sstream>

#include "io/base/errors.hpp"
#include "io/options/bindings.hpp"
#include "io/options/export_formats.hpp"

// A member of Config, as a function that finds it.
#define FIELD(member) (+[](Config & config) -> auto& { return config.member; })

namespace topopt_deflate::io {
namespace {

constexpr int most_cells = 2'000'000'000;
constexpr Interval positive{1e-100, 1e100, "a positive number"};
constexpr Interval not_negative{0, 1e100, "a number that is not negative"};

constexpr std::array<std::pair<const char*, topopt::Axis>, 3> axis_names{
    {{"x", topopt::Axis::x}, {"y", topopt::Axis::y}, {"z", topopt::Axis::z}}};

std::vector<std::pair<std::string, std::string>> choices_by_name(const auto& table) {
  std::vector<std::pair<std::string, std::string>> choices;
  choices.reserve(table.size());
  for (const auto& entry : table) choices.emplace_back(entry.name, entry.name);
  return choices;
}

using Directions = std::vector<std::pair<std::string, std::optional<topopt::Direction>>>;

Directions directions(bool both_ways) {
  Directions all;
  for (const auto& [letter, axis] : axis_names) {
    all.emplace_back(fmt::format("+{}", letter), topopt::Direction{axis, topopt::Sense::positive});
    all.emplace_back(fmt::format("-{}", letter), topopt::Direction{axis, topopt::Sense::negative});
    if (both_ways) all.emplace_back(letter, topopt::Direction{axis, topopt::Sense::both});
  }
  return all;
}

std::vector<Option> make_options() {
  using enum Group;
  using enum Scope;
  using deflation::Form;
  using fem::SolverKind;
  using topopt::Criteria;
  using topopt::Deflated;
  using topopt::FilterKind;
  using topopt::Space;
  return {
      {"nelx", size, any, whole_number(FIELD(cells[0]), 1, most_cells), "Cells along x (120; truss 40)"},
      {"nely", size, any, whole_number(FIELD(cells[1]), 1, most_cells), "Cells along y (40; truss 10)"},
      {"nelz", size, solid, whole_number(FIELD(cells[2]), 1, most_cells),
       "Cells along z, which makes mbb or cantilever 3D"},
      {"ground", size, truss,
       choice(FIELD(ground), {{"cells", topopt::Ground::cells}, {"paper", topopt::Ground::paper}}),
       "Bars: each cell's sides and diagonals, or each node to its 8 nearest (cells)"},

      {"preset", preset, any, choice(FIELD(preset), {{"paper", Preset::paper}}),
       "The model and formulation of Tarek and Huang's code, for mbb and truss; other options override it"},

      {"plane", model, planar, choice(FIELD(plane), {{"stress", fem::Plane::stress}, {"strain", fem::Plane::strain}}),
       "The 2D model (stress)"},
      {"design-set", model, mesh, names(FIELD(design_sets)),
       "Element sets of a mesh that are free to design; the rest stays solid (all)"},
      {"solid-set", model, mesh, names(FIELD(solid_sets)), "Element sets of a mesh that stay solid (none)"},
      {"rmin", model, continuum, number(FIELD(settings.rmin), positive),
       "Filter radius, in the model's unit (a tenth of the shortest side, at least 1.5 cells)"},
      {"min-member", model, continuum, number(FIELD(settings.min_member), positive),
       "Thinnest member allowed, in the model's unit; it sets the filter radius (off)"},
      {"filter", model, grid,
       choice(FIELD(settings.filter), {{"cone", FilterKind::cone}, {"nodal", FilterKind::nodal}}),
       "Filter between cell centres, or by way of the nodes (cone)"},
      {"beta", model, continuum, number(FIELD(settings.beta), {0, 1024}),
       "Final projection sharpness; 0 for none (32)"},
      {"penal", model, any, number(FIELD(settings.penal), {1, 10}), "Final SIMP power (3)"},
      {"emin", model, any, number(FIELD(settings.emin), {1e-12, 0.5}),
       "Stiffness of void, beside solid (1e-9; truss 1e-4)"},

      {"volfrac", search, any,
       number(FIELD(settings.volfrac), {1e-3, 1, "a fraction from 0.001 to 1, such as 0.5 for 50 %"}),
       "Share of the volume that may be filled (mbb 0.5, cantilever and files 0.4, truss 0.3)"},
      {"radius", search, any, number(FIELD(settings.deflation.radius), not_negative),
       "Deflation radius r (0.72 sqrt(N V (1 - V)) for N free elements filled to V, less if designs get soft)"},
      {"power", search, any, number(FIELD(settings.deflation.power), {0.5, 32}), "Deflation power p (4)"},
      {"ymax", search, any, number(FIELD(settings.deflation.ymax), {1e-12, 1e12}), "Bound on the deflation sum (100)"},
      {"form", search, any,
       choice(FIELD(settings.deflation.form), {{"constant", Form::constant}, {"slack", Form::slack}}),
       "Whether the bound is ymax itself, or a variable y up to ymax (constant)"},
      {"space", search, any,
       choice(FIELD(settings.space),
              {{"design", Space::design}, {"filtered", Space::filtered}, {"projected", Space::projected}}),
       "Where distances are taken: on x, after the filter, or on the physical density (projected)"},
      {"within", search, any, number(FIELD(settings.within), {0, 1e6, "a percentage, such as 3"}),
       "Report only designs within this many per cent of the best, in up to --retries + 1 attempts each (off)"},
      {"continuation", search, any, choice(FIELD(settings.continuation), {{"on", true}, {"off", false}}),
       "Raise beta and penal by stages, or use one stage (on)"},
      {"deflate", search, any,
       choice(FIELD(settings.deflated), {{"stages", Deflated::stages}, {"finished", Deflated::finished}}),
       "Deflate against earlier designs stage by stage, or as they finished (stages)"},

      {"minimize", limits, any,
       choice(FIELD(minimize), {{"compliance", Minimize::compliance}, {"mass", Minimize::mass}}),
       "What to minimize; mass needs a limit such as --max-stress, and --volfrac is then only a bound (compliance)"},
      {"max-stress", limits, any, number(FIELD(limits.max_stress), positive),
       "Greatest von Mises stress allowed (off)"},
      {"max-displacement", limits, any, number(FIELD(limits.max_displacement), positive),
       "Greatest displacement allowed (off)"},
      {"min-buckling", limits, continuum, number(FIELD(limits.buckling_factor), positive),
       "Least buckling factor allowed (off)"},
      {"min-frequency", limits, continuum, number(FIELD(limits.frequency), positive),
       "Least natural frequency allowed (off)"},

      {"symmetry", rules, continuum, axes(FIELD(settings.rules.symmetry)),
       "The part is the same on both sides of the middle plane across these axes, such as x or x,z (off)"},
      {"extrude", rules, continuum, rule(FIELD(settings.rules.extrude), {axis_names.begin(), axis_names.end()}),
       "The part is the same all along this axis (off)"},
      {"draw", rules, continuum, rule(FIELD(settings.rules.draw), directions(true)),
       "No undercuts for a mould or cutter that leaves this way; without a sign, two halves leave both ways (off)"},
      {"overhang", rules, continuum, rule(FIELD(settings.rules.overhang), directions(false)),
       "The part prints without supports, growing this way; for grids (off)"},
      {"rules-on", rules, continuum,
       choice<std::optional<RulesOn>>(FIELD(rules_on), {{"all", RulesOn::all}, {"free", RulesOn::free}}),
       "Whether the first three rules hold for solid regions too, or for free cells alone (all, if the volume allows)"},

      {"start", earlier, any, path(FIELD(start), "FILE"),
       "Begin the first attempt from this design of an earlier run, at any resolution (off)"},
      {"avoid", earlier, any, paths(FIELD(avoid), "DIR"),
       "Find designs that also differ from those of this run folder; it may be given several times (off)"},

      {"iters", budget, any, whole_number(FIELD(settings.iters), 0, 100'000), "Deflations: N + 1 designs (20)"},
      {"retries", budget, any, whole_number(FIELD(settings.retries), 0, 1000),
       "Further attempts at a design that is not a local optimum (7)"},
      {"max-steps", budget, any, whole_number(FIELD(settings.max_steps), 1, std::numeric_limits<int>::max()),
       "Stop each design after N analyses, and do not try it again"},

      {"criteria", figures, any,
       choice(FIELD(criteria), {{"all", Criteria::all}, {"static", Criteria::statics}, {"none", Criteria::none}}),
       "Figures for each design; static leaves out buckling and frequency (all)"},
      {"mass-density", figures, any, number(FIELD(substance.density), positive),
       "Mass for each unit of volume, for mass and frequency (the file's; built-in problems 1)"},
      {"yield", figures, any, number(FIELD(substance.yield), positive),
       "Stress that the material can bear, for the safety factor (the file's)"},

      {"density", evaluation, any, number(FIELD(density), {0, 1}), "Give every free element this physical density (1)"},
      {"design", evaluation, any, path(FIELD(design), "FILE"),
       "Design variables: a run's design file, or a CSV laid out like the picture"},

      {"format", exporting, any, choice(FIELD(format), choices_by_name(export_formats())),
       "A closed solid, the outline of a 2D design, or solid elements for CalculiX (stl)"},
      {"index", exporting, any, whole_number(FIELD(index), 0, 100'000), "Only the design with this number (all)"},
      {"unit", exporting, any, choice(FIELD(unit), choices_by_name(length_units())),
       "The model's unit of length, for 3mf, svg and dxf (mm)"},
      {"whole", exporting, any, flag(FIELD(whole)), "Mirror the part across each of the model's planes of symmetry"},
      {"mirror", exporting, any, names(FIELD(mirror)), "Only across the planes of these axes, such as x or x,z"},

      {"solver", machine, any,
       choice(FIELD(settings.solver), {{"auto", SolverKind::automatic},
                                       {"frontal", SolverKind::frontal},
                                       {"multigrid", SolverKind::multigrid},
                                       {"cholmod", SolverKind::cholmod}}),
       "Linear solver (auto: the fastest that fits)"},
      {"threads", machine, any, whole_number(FIELD(settings.threads), 1, 1024),
       "Threads; the results are the same on any number (the cores available)"},

      {"out", folder, any, path(FIELD(out), "DIR"),
       "Folder for the results (the first free of results/NAME, NAME-2, ...)"},
      {"force", overwrite, any, flag(FIELD(force)), "Replace earlier results"},
      {"resume", running, any, flag(FIELD(resume)), "Go on with an interrupted run, or extend one to a larger --iters"},
      {"quiet", running, any, flag(FIELD(quiet)), "Show no progress"},

      {"json", output, any, flag(FIELD(json)), "Print one JSON document on standard output"},
  };
}

}  // namespace

std::string_view group_title(Group group) {
  switch (group) {
    case Group::size:
      return "Size";
    case Group::preset:
    case Group::model:
      return "Model";
    case Group::search:
    case Group::earlier:
    case Group::budget:
      return "Search";
    case Group::limits:
      return "Limits";
    case Group::rules:
      return "Making rules";
    case Group::figures:
      return "Figures";
    case Group::evaluation:
      return "Design";
    case Group::exporting:
      return "Export";
    case Group::machine:
      return "Machine";
    case Group::folder:
    case Group::overwrite:
    case Group::running:
    case Group::output:
      break;
  }
  return "Output";
}

bool describes_run(Group group) {
  using enum Group;
  return group == size || group == preset || group == model || group == search || group == limits || group == rules ||
         group == earlier || group == budget || group == figures || group == machine;
}

const std::vector<Option>& all_options() {
  static const std::vector<Option> options = make_options();
  return options;
}

std::vector<std::string> lines_of(const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

void apply_options(const Request& request, Config& config) {
  for (const Option& option : all_options()) {
    const auto given = request.find(option.name);
    if (given == request.end()) continue;
    const std::string expected = option.binding.set(config, given->second.text);
    if (!expected.empty()) refuse(given->second, "expected " + expected);
  }
}

void refuse(const Given& given, std::string_view reason) {
  throw InputError(fmt::format("{}{}{}: {}", given.origin, given.text.empty() ? "" : " ", given.text, reason));
}

}  // namespace topopt_deflate::io
