#include "io/run/job.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "fem/solvers/blas_turn.hpp"
#include "io/base/errors.hpp"
#include "io/base/machine.hpp"
#include "io/base/words.hpp"
#include "io/run/earlier_designs.hpp"
#include "io/run/limits.hpp"
#include "io/run/model_json.hpp"
#include "io/run/rules.hpp"
#include "io/run/stored_run.hpp"
#include "topopt/parallel/portion.hpp"
#include "topopt/search/pipeline.hpp"

namespace topopt_deflate::io {
namespace {

Request merged(Request given, const Source& source) {
  if (const auto preset = given.find("preset"); preset != given.end()) {
    if (source.paper.empty()) refuse(preset->second, "the paper has only mbb and truss");
    given.insert(source.paper.begin(), source.paper.end());
  }
  given.insert(source.settings.begin(), source.settings.end());
  return given;
}

/// The least mass has no default limit on the volume.
Request with_default_volume(Request request) {
  const auto minimize = request.find("minimize");
  const auto volume = request.find("volfrac");
  if (minimize != request.end() && lowercase(minimize->second.text) == "mass" && volume != request.end() &&
      volume->second.is_default)
    volume->second.text = "1";
  return request;
}

void require_memory(double needed, const Source& source, const Config& config) {
  if (needed <= usable_memory()) return;
  if (source.model) {
    throw InputError(fmt::format("{} with --iters {} would need about {} of memory, and this machine has {}",
                                 source.label(), config.settings.iters, format_bytes(needed),
                                 format_bytes(usable_memory())));
  }
  const auto [nelx, nely, nelz] = config.cells;
  throw InputError(
      fmt::format("{} at --nelx {} --nely {}{} with --iters {} would need about {} of memory, and this machine has {}",
                  source.label(), nelx, nely, nelz > 0 ? fmt::format(" --nelz {}", nelz) : "", config.settings.iters,
                  format_bytes(needed), format_bytes(usable_memory())));
}

std::string_view kind_of(const fem::Geometry& geometry) {
  return std::holds_alternative<fem::Grid>(geometry)    ? "grid"
         : std::holds_alternative<fem::Truss>(geometry) ? "truss"
                                                        : "mesh";
}

void refuse_what_does_not_apply(const Job& job, const Request& request) {
  for (const Option& option : all_options()) {
    const auto given = request.find(option.name);
    if (given == request.end() || job.takes(option) || given->second.origin == "--preset paper") continue;
    refuse(given->second, fmt::format("this option does not apply to {}, a {}D {}", job.name,
                                      job.problem.model.dimension(), kind_of(job.problem.model.geometry)));
  }
}

void refuse_what_the_physics_lacks(const Job& job, const Request& request) {
  const auto refuse_any = [&](std::initializer_list<const char*> options, const char* reason) {
    for (const char* const option : options) {
      if (request.contains(option)) refuse(request.at(option), reason);
    }
  };
  if (job.problem.model.physics == fem::Physics::heat) {
    refuse_any({"max-stress", "max-displacement", "min-buckling", "min-frequency", "yield", "plane"},
               "this is a problem of heat conduction, which has no stresses or displacements");
  }
  if (job.config.minimize == Minimize::mass && job.problem.model.physics == fem::Physics::heat)
    refuse_any({"minimize"}, "a problem of heat conduction has no limit under which its mass could be least");
  if (!job.problem.model.output.empty())
    refuse_any({"minimize"}, "a mechanism has its output made as large as it can be");
}

void require_room(const Job& job, const Request& request) {
  const double solid = solid_fraction(job.problem);
  if (solid < job.config.settings.volfrac) return;
  refuse(request.at("volfrac"),
         fmt::format("the solid regions alone fill {:.3g} of the volume, which leaves nothing to design", solid));
}

/// A filter that reaches over the whole part averages any design to a uniform grey.
void check_filter_radius(const Job& job, const Request& request, const Messages& messages) {
  if (!request.contains("rmin") || job.config.settings.min_member) return;
  const auto [low, high] = bounding_box(job.problem.model);
  fem::Point sides{high[0] - low[0], high[1] - low[1], high[2] - low[2]};
  std::ranges::sort(sides);
  const double rmin = job.config.settings.rmin;
  const Given& given = request.at("rmin");
  if (rmin > sides[2]) {
    refuse(given,
           fmt::format("the filter radius is larger than the part, which is {:g} long, so every design would be a "
                       "uniform grey. It is a length in the model's unit",
                       sides[2]));
  }
  if (rmin > sides[1]) {
    messages.warn(fmt::format(
        "{} {}: the filter radius is larger than the part is wide ({:g}), so the designs will be mostly grey",
        given.origin, given.text, sides[1]));
  }
}

void warn_of_idle_retries(const Job& job, const Request& request, const Messages& messages) {
  const topopt::Settings& settings = job.config.settings;
  const auto retries = request.find("retries");
  if (!settings.max_steps || settings.retries == 0 || retries == request.end()) return;
  messages.warn(fmt::format("{} {} has no effect, since {} gives each design one attempt", retries->second.origin,
                            retries->second.text, request.at("max-steps").origin));
}

/// Under `ulimit -v`, the threads' stacks and OpenBLAS's buffer count, though they are mostly never touched. Lowers the
/// threads to those that fit beside the `bytes` of the job.
void fit_address_space(Job& job, double bytes) {
  constexpr double for_pictures = 24e6;
  topopt::Settings& settings = job.config.settings;
  const bool may_use_blas =
      settings.solver == fem::SolverKind::cholmod ||
      (settings.solver == fem::SolverKind::multigrid && std::holds_alternative<fem::Mesh>(job.problem.model.geometry));
  const double needed = bytes + for_pictures + (may_use_blas ? fem::blas_buffer_bytes : 0);
  const double spare = spare_address_space();
  if (needed > spare) {
    throw InputError(
        fmt::format("{} would need about {} of memory, and the limit on this process (ulimit -v or -d) leaves {}",
                    job.name, format_bytes(needed), format_bytes(spare)));
  }
  settings.threads =
      static_cast<int>(std::min<double>(settings.threads, 1 + (spare - needed) / (bytes + 2 * stack_bytes())));
}

void apply_substance(const fem::Substance& given, fem::Model& model) {
  if (model.substances.empty()) model.substances.emplace_back();
  for (fem::Substance& substance : model.substances) {
    if (given.density) substance.density = given.density;
    if (given.yield) substance.yield = given.yield;
  }
  const auto is_unknown = [](const fem::Substance& substance) { return !substance.density && !substance.yield; };
  if (std::ranges::all_of(model.substances, is_unknown)) model.substances.clear();
}

/// The figures take a solver of their own and the eigensolver's vectors, about as much as a design under way. Returns
/// those bytes, or leaves the figures out if they do not fit beside the search.
double make_room_for_figures(Job& job, const Request& request, const topopt::MemoryEstimate& memory,
                             const Messages& messages) {
  if (job.config.criteria == topopt::Criteria::none) return 0;
  const double needed = (job.memory + memory.per_design) * job.processes.size_here();
  if (!anywhere(job.processes, needed > usable_memory())) return memory.per_design;
  const std::string reason =
      fmt::format("with the figures of its designs, {} would need about {} of memory", job.name, format_bytes(needed));
  if (request.contains("criteria")) refuse(request.at("criteria"), reason);
  messages.warn(reason + ", so they are left out");
  job.config.criteria = topopt::Criteria::none;
  return 0;
}

/// The two options exclude each other, but one that the caller gives overrides the other in a file.
void resolve_min_member(Job& job, const Request& request) {
  topopt::Settings& settings = job.config.settings;
  if (!settings.min_member) return;
  const Given& given = request.at("min-member");
  if (request.contains("rmin") && job.given.contains("rmin") == job.given.contains("min-member")) {
    refuse(given, fmt::format("it sets the filter radius, so it cannot go with {}", request.at("rmin").origin));
  }
  if (job.given.contains("rmin")) return settings.min_member.reset();
  const auto [low, high] = bounding_box(job.problem.model);
  for (int axis = 0; axis < job.problem.model.dimension(); ++axis) {
    if (*settings.min_member <= high[axis] - low[axis]) continue;
    refuse(given, fmt::format("the part is only {:g} across along {}", high[axis] - low[axis], "xyz"[axis]));
  }
  try {
    settings.rmin = min_member_radius(job.problem, *settings.min_member);
    validate(job.problem, settings);
  } catch (const std::invalid_argument& error) {
    refuse(given, error.what());
  }
}

void require_plain_on_ranks(const Job& job) {
  const fem::Model& model = job.problem.model;
  if (!job.processes.is_distributed() || model.is_plain()) return;
  if (model.physics == fem::Physics::heat || !model.output.empty())
    throw std::invalid_argument(
        "heat conduction and mechanisms do not run on ranks. Use topopt-deflate, without mpirun");
  const auto prescribes = [](const fem::LoadCase& load) { return !load.prescriptions.empty(); };
  std::vector<std::string_view> kinds;
  if (!model.constraints.empty()) kinds.emplace_back("constraints");
  if (!model.springs.empty()) kinds.emplace_back("springs");
  if (!model.masses.empty()) kinds.emplace_back("point masses");
  if (std::ranges::any_of(model.load_cases, prescribes)) kinds.emplace_back("prescribed displacements");
  if (model.has_body_loads()) kinds.emplace_back("body loads such as its weight");
  throw std::invalid_argument(fmt::format(
      "on ranks a model can have only supports and forces, and this one has {}. Use topopt-deflate, without mpirun",
      fmt::join(kinds, ", ")));
}

void resolve_solver(Job& job, const Request& request) {
  if (job.processes.is_distributed() && job.config.settings.solver != fem::SolverKind::automatic)
    refuse(request.at("solver"),
           "on several ranks the solver is PETSc's. Steer it with PETSc's options, such as -ksp_type");
  try {
    job.config.settings.solver = choose_solver(job.problem.model, job.config.settings.solver);
  } catch (const std::invalid_argument& error) {
    if (!request.contains("solver")) throw;
    refuse(request.at("solver"), error.what());
  }
}

/// Putting a file's shapes on the grid takes some bytes for each cell of the whole, so only the lead does it.
topopt::Problem build_once(const Source& source, const Config& config, const Processes& processes) {
  if (!processes.is_distributed() || source.file.empty() || source.model) return source.build(config);
  return parse_problem(lead_tells(processes, [&] {
    try {
      return to_json(source.build(config));
    } catch (const std::invalid_argument& error) {
      throw InputError(fmt::format("{}: {}", source.file.string(), error.what()));
    }
  }));
}

}  // namespace

bool Job::takes(const Option& option) const {
  const bool truss = std::holds_alternative<fem::Truss>(problem.model.geometry);
  const bool mesh = std::holds_alternative<fem::Mesh>(problem.model.geometry);
  if (option.group == Group::size && (mesh || (truss && !file.empty()))) return false;
  switch (option.scope) {
    case Scope::grid:
      return !truss && !mesh;
    case Scope::mesh:
      return mesh;
    case Scope::any:
      return true;
    case Scope::truss:
      return truss;
    case Scope::continuum:
      return !truss;
    case Scope::planar:
      return !truss && !mesh && problem.model.dimension() == 2;
    case Scope::solid:
      break;
  }
  return !truss && problem.model.dimension() == 3;
}

Job make_job(const std::string& name_or_file, const Request& given, const Messages& messages, Purpose purpose,
             const Processes& processes) {
  Source source;
  on_each(processes, [&] { source = open_source(name_or_file, messages); });
  return make_job(source, given, messages, purpose, processes);
}

Job make_job(const Source& source, const Request& given, const Messages& messages, Purpose purpose,
             const Processes& processes) {
  const Request request = with_default_volume(merged(given, source));
  Config config;
  apply_options(source.settings, config);  // a bad value is an error even where the caller overrides it
  apply_options(request, config);
  if (purpose == Purpose::analysis) config.settings.iters = 0;
  const topopt::MemoryEstimate memory = source.model ? topopt::estimate_memory(*source.model, config.settings)
                                                     : estimate_memory(source.size(config), config.settings, processes);
  const double bytes = memory.shared + memory.per_design;
  on_each(processes, [&] { require_memory(bytes * processes.size_here(), source, config); });

  try {
    Job job{source.name, source.file, build_once(source, config, processes), config, given, bytes, processes};
    job.own = source.own;
    job.has_command = !source.is_of_tables && !source.own.objective && source.own.limits.empty();
    if (source.drawing) job.drawing = source.drawing(job.problem.model);
    // This throws where the processes cannot share the model.
    const topopt::Portion shareable(job.problem.model.geometry, processes);
    require_plain_on_ranks(job);
    refuse_what_does_not_apply(job, request);
    refuse_what_the_physics_lacks(job, request);
    if (purpose == Purpose::search) require_room(job, request);
    topopt::Settings& settings = job.config.settings;
    settings = default_settings(job.problem, config.settings.volfrac);
    settings.threads = processes.is_distributed() ? 1 : usable_cores();
    const double for_figures = purpose == Purpose::search ? make_room_for_figures(job, request, memory, messages) : 0;
    settings.designs_at_once = static_cast<int>(
        std::clamp((0.8 * usable_memory() - memory.shared - for_figures) / memory.per_design, 1.0, 1024.0));
    apply_options(request, job.config);
    apply_substance(config.substance, job.problem.model);
    if (request.contains("radius")) settings.automatic_radius.reset();
    resolve_solver(job, request);
    resolve_rules(job, request, messages, purpose);
    resolve_min_member(job, request);
    if (purpose == Purpose::search) resolve_formulation(job, request);
    validate(job.problem, settings);
    if (purpose == Purpose::search) topopt::require_something_to_carry(job.problem);
    if (purpose == Purpose::search) check_filter_radius(job, request, messages);
    if (purpose == Purpose::search) on_each(processes, [&] { read_earlier_designs(job, request); });
    warn_of_idle_retries(job, request, messages);
    on_each(processes, [&] { fit_address_space(job, bytes + for_figures); });
    return job;
  } catch (const std::invalid_argument& error) {
    throw InputError(fmt::format("{}: {}", source.label(), error.what()));
  }
}

}  // namespace topopt_deflate::io
