#include "io/folder/resume.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <exception>

#include "io/base/errors.hpp"
#include "io/folder/folder_claim.hpp"
#include "io/run/model_json.hpp"
#include "io/run/stored_run.hpp"

namespace topopt_deflate::io {
namespace {

struct Describe {
  std::string operator()(std::monostate /*none*/) const { return "off"; }
  std::string operator()(const auto& value) const { return fmt::format("{}", value); }
};

/// A problem file or an earlier design may move or be renamed: its content is compared instead. The figures can be
/// worked out again.
bool may_differ(std::string_view key) {
  return key == "iters" || key == "threads" || key == "file" || key == "problem" || key == "criteria" ||
         key == "mass_density" || key == "yield" || key == "start" || key == "avoid";
}

/// An automatic radius may have shrunk. Release 1.0 did not say whether its radius was automatic.
std::string describe_setting(const Summary& summary, const std::string& key, int searched_by) {
  if (key == "radius" && summary.automatic_radius && searched_by > 1)
    return fmt::format("automatic, from {}", *summary.automatic_radius);
  return std::visit(Describe(), summary.setting(key));
}

void require_same_settings(const Summary& before, const Summary& now, const Path& folder) {
  for (const std::string_view key : {own_objective_key, own_scale_key, own_limits_key}) {
    if (before.setting(key) == now.setting(key)) continue;
    throw InputError(fmt::format("--resume: {} is {} now, but the run in '{}' has {}. That would change the designs",
                                 key, std::visit(Describe(), now.setting(key)), folder.string(),
                                 std::visit(Describe(), before.setting(key))));
  }
  if (before.setting(earlier_designs_key) != now.setting(earlier_designs_key)) {
    throw InputError(
        fmt::format("--resume: --start and --avoid do not name the same designs as for the run in '{}'. That would "
                    "change the designs",
                    folder.string()));
  }
  for (const auto& entry : now.config) {
    const std::string& key = entry.first;
    const std::string old = describe_setting(before, key, before.searched_by);
    const std::string current = describe_setting(now, key, before.searched_by);
    const bool moved = key == "solver" && (old == solver_on_ranks || current == solver_on_ranks);  // to or from ranks
    // Release 1.0 had multigrid only for 3D grids.
    const bool is_faster_now = key == "solver" && before.searched_by == 1 && current == "multigrid";
    if (may_differ(key) || moved || is_faster_now || old == current) continue;
    std::string option = key;
    std::ranges::replace(option, '_', '-');
    throw InputError(fmt::format("--resume: --{} is {} now, but the run in '{}' has {}. That would change the designs",
                                 option, current, folder.string(), old));
  }
}

std::vector<std::optional<double>> mass_densities(const fem::Model& model) {
  std::vector<std::optional<double>> all(model.substances.size());
  std::ranges::transform(model.substances, all.begin(), &fem::Substance::density);
  return all;
}

/// How much a run works out, from 0 for nothing. Release 1.0 had no such setting.
int extent_of_figures(const Summary& summary) {
  const auto criteria = summary.setting_as<std::string>("criteria");
  if (criteria == "all" && summary.setting_as<std::string>("solver") != solver_on_ranks) return 2;
  return criteria == "all" || criteria == "static" ? 1 : 0;
}

}  // namespace

std::optional<EarlierRun> run_to_resume(const Job& job, const Path& folder) {
  if (std::error_code ignored; !exists(folder / "summary.json", ignored)) return std::nullopt;
  StoredRun run = read_run(folder);
  const int figures_before = extent_of_figures(run.summary);
  run.summary.add_later_settings(job);
  const Summary now(job);
  const auto problem = [](const Summary& summary) { return std::visit(Describe(), summary.config.at(0).second); };
  const bool same_model =
      to_json(run.problem, Substances::for_the_loads) == to_json(job.problem, Substances::for_the_loads);
  if (same_model || problem(run.summary) == problem(now)) require_same_settings(run.summary, now, folder);
  // A mass density bears on the search only through these.
  const bool density_counts = (same_model && (now.minimizes_mass() || job.config.limits.frequency)) ||
                              (has_weight(run.problem.model) && has_weight(job.problem.model));
  if (density_counts && !run.problem.model.substances.empty() &&
      mass_densities(run.problem.model) != mass_densities(job.problem.model)) {
    throw InputError(
        fmt::format("--resume: the mass density differs from that of the run in '{}'. That would change the designs",
                    folder.string()));
  }
  if (!same_model) {
    const bool are_plain = run.problem.model.is_plain() && job.problem.model.is_plain();
    throw InputError(
        fmt::format("--resume: {} is not the problem of the run in '{}' ({}): its geometry, material, regions, "
                    "{}supports or loads differ",
                    job.file.empty() ? job.name : job.file.string(), folder.string(), problem(run.summary),
                    are_plain ? "" : "springs, masses, constraints, "));
  }
  if (std::cmp_less(now.requested, run.summary.designs.size())) {
    throw InputError(fmt::format("--resume: --iters {} asks for fewer designs than the {} that '{}' holds",
                                 job.config.settings.iters, run.summary.designs.size(), folder.string()));
  }
  const bool same_substances = run.problem.model.substances == job.problem.model.substances;
  return EarlierRun{std::move(run.summary), same_substances,
                    same_substances && figures_before >= extent_of_figures(now)};
}

std::string folder_to_resume(const Job& job) {
  std::exception_ptr latest_refusal;
  const std::vector<Path> folders = default_folders(job.name);
  for (auto folder = folders.rbegin(); folder != folders.rend(); ++folder) {
    try {
      if (run_to_resume(job, *folder) || folder == folders.rbegin()) return *folder;
    } catch (const InputError&) {
      if (!latest_refusal) latest_refusal = std::current_exception();
    }
  }
  if (latest_refusal) std::rethrow_exception(latest_refusal);
  return {};
}

}  // namespace topopt_deflate::io
