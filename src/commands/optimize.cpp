#include "src/commands/optimize.hpp"

#include "src/commands/commands.hpp"
#include "src/gallery/gallery.hpp"
#include "src/report/advice.hpp"
#include "src/report/console.hpp"
#include "src/report/progress.hpp"
#include "src/system/signals.hpp"
#include "topopt/search/pipeline.hpp"

namespace topopt_deflate::app {
namespace {

/// One process draws the gallery from whole designs, which on a cluster may take far more memory than its portion did.
bool gallery_fits(const Job& job, std::size_t designs) {
  constexpr double always_affordable = 1e9;
  return !job.processes.is_distributed() ||
         estimate_gallery_bytes(job.problem.model, designs) <= std::max(job.memory, always_affordable);
}

}  // namespace

bool run_job(const Job& job, RunFolder& folder) {
  std::optional<Progress> progress;
  if (leads(job.processes)) progress.emplace(job);
  const Checkpoint& checkpoint = folder.checkpoint();
  const topopt::Observer observer{.on_design =
                                      [&](const topopt::Design& design) {
                                        folder.add(design);
                                        if (progress) progress->finished(folder.summary().designs.back());
                                      },
                                  .on_step =
                                      [&](const topopt::Step& step) {
                                        if (progress) progress->step(step);
                                        return !interrupt_requested();
                                      },
                                  .on_stage = [&](const topopt::StageResult& result) { checkpoint.store(result); },
                                  .recall = [&](int attempt, int stage) { return checkpoint.recall(attempt, stage); },
                                  .on_revision = [&](const topopt::Design& design) { folder.revise(design); },
                                  .inherit = [&](int index) { return folder.inherited(index); }};
  const topopt::SearchSummary outcome = find_designs(job.problem, job.config.settings, observer, job.processes);
  on_lead(job.processes, [&] {
    folder.finish(outcome);
    const bool has_gallery = gallery_fits(job, folder.summary().designs.size());
    const std::vector<std::string> advice =
        has_gallery ? write_gallery(folder.path()) : advise(job.problem, folder.summary(), {});
    progress->conclude(folder.summary(), advice, folder.path(), has_gallery);
  });
  return outcome.ending != topopt::Ending::interrupted;
}

ExitStatus optimize_command(const Invocation& invocation) {
  const Job job = make_job(invocation.operand.empty() ? invocation.command : invocation.operand, invocation.request,
                           Purpose::search, invocation.processes);
  catch_interrupts();
  RunFolder folder(job);
  const bool finished = run_job(job, folder);
  if (job.config.json) print_result(to_json(folder.summary()));
  return finished ? ExitStatus::success : ExitStatus::interrupted;
}

}  // namespace topopt_deflate::app
