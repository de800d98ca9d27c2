// Table 1 and Figures 4 to 7 of Tarek and Huang, measured on this machine.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <deque>

#include "io/base/json.hpp"
#include "io/base/machine.hpp"
#include "io/base/text_file.hpp"
#include "io/folder/folder_claim.hpp"
#include "io/pictures/time_plot.hpp"
#include "io/run/own_files.hpp"
#include "src/commands/commands.hpp"
#include "src/commands/optimize.hpp"
#include "src/process/signals.hpp"
#include "src/terminal/console.hpp"

namespace topopt_deflate::app {
namespace {

/// A row of the table. Deflated seconds and steps are means, and the compliance is the median of all designs.
struct Row {
  std::size_t dim;
  double undeflated_seconds;
  std::optional<double> deflated_seconds;
  std::optional<double> undeflated_steps;
  std::optional<double> deflated_steps;
  double undeflated_compliance;
  double median_compliance;
};

struct Case {
  const char* key;
  const char* problem;
  const char* sheet;
  const char* plot;
  Row paper;  // times from its Table 1, compliances from the results that its authors stored
};

const std::array<Case, 2> cases{{
    {"continuum",
     "mbb",
     "figure4_mbb_designs.png",
     "figure6_mbb_seconds.png",
     {4800, 121, 122, {}, {}, 217.756, 241.828}},
    {"truss",
     "truss",
     "figure5_truss_designs.png",
     "figure7_truss_seconds.png",
     {3608, 1.9, 1.6, {}, {}, 766384, 774330}},
}};

Row measure(const io::Job& job, const std::vector<io::DesignRow>& designs) {
  Row row{
      job.problem.model.element_count(), designs[0].seconds, {}, {designs[0].iterations}, {}, designs[0].compliance, 0};
  std::vector<double> compliances{designs[0].compliance};
  const auto deflated = static_cast<double>(designs.size() - 1);
  for (const io::DesignRow& design : std::span(designs).subspan(1)) {
    row.deflated_seconds = row.deflated_seconds.value_or(0) + design.seconds / deflated;
    row.deflated_steps = row.deflated_steps.value_or(0) + static_cast<double>(design.iterations) / deflated;
    compliances.push_back(design.compliance);
  }
  std::sort(compliances.begin(), compliances.end());
  row.median_compliance = (compliances[(designs.size() - 1) / 2] + compliances[designs.size() / 2]) / 2;
  return row;
}

io::Json row_to_json(const Row& row) {
  return {{"dim", row.dim},
          {"undeflated_seconds", row.undeflated_seconds},
          {"deflated_seconds", io::or_null(row.deflated_seconds)},
          {"undeflated_steps", io::or_null(row.undeflated_steps)},
          {"deflated_steps", io::or_null(row.deflated_steps)},
          {"undeflated_compliance", row.undeflated_compliance},
          {"median_compliance", row.median_compliance}};
}

constexpr std::string_view columns = "\n{:<11}{:<7}{:>6}{:>12}{:>10}{:>12}{:>10}{:>12}{:>10}";

std::string format_row(const char* problem, const char* source, const Row& row) {
  const auto text = [](std::optional<double> value, int digits) {
    return value ? fmt::format("{:.{}g}", *value, digits) : "-";
  };
  return fmt::format(columns, problem, source, row.dim, text(row.undeflated_seconds, 3), text(row.deflated_seconds, 3),
                     text(row.undeflated_steps, 4), text(row.deflated_steps, 4), text(row.undeflated_compliance, 6),
                     text(row.median_compliance, 6));
}

std::deque<io::Job> paper_jobs(io::Request request) {
  request["preset"] = {"paper", "table1"};
  std::deque<io::Job> jobs;
  for (const Case& example : cases) {
    io::Job& job = jobs.emplace_back(io::make_job(example.problem, request, console_messages()));
    job.config.settings.designs_at_once = 1;  // each is timed alone, as in the paper
    job.config.criteria = topopt::Criteria::none;
    job.config.json = true;  // which keeps standard output for the table
  }
  return jobs;
}

}  // namespace

ExitStatus table1_command(const Invocation& invocation) {
  std::deque<io::Job> jobs = paper_jobs(invocation.request);
  if (jobs[0].config.resume && jobs[0].config.out.empty() && !io::default_folders("table1").empty()) {
    jobs[0].config.out = io::default_folders("table1").back();
  }
  const io::Path out = io::create_folder(jobs[0].config.out, "table1");
  for (const Case& example : cases) {
    if (!jobs[0].config.force && !jobs[0].config.resume) io::refuse_results(out / example.problem);
  }
  catch_interrupts();
  std::deque<io::RunFolder> folders;
  for (io::Job& job : jobs) {
    job.config.out = out / job.name;
    folders.emplace_back(job);
  }

  io::Json document{{"processor", io::processor_name()}, {"threads", jobs[0].config.settings.threads}};
  std::string table =
      fmt::format("{:>46}{:>22}{:>22}", "seconds", "steps", "compliance") +
      fmt::format(columns, "", "", "dim", "undeflated", "deflated", "undeflated", "deflated", "undeflated", "median");
  for (std::size_t k = 0; k < cases.size(); ++k) {
    if (!run_with_progress(jobs[k], folders[k])) return ExitStatus::interrupted;
    const std::vector<io::DesignRow>& designs = folders[k].summary().designs;
    const Row row = measure(jobs[k], designs);
    document[cases[k].key] = row_to_json(row);
    document[cases[k].key]["paper"] = row_to_json(cases[k].paper);
    table += format_row(cases[k].key, "paper", cases[k].paper) + format_row("", "here", row);
    io::replace_file(out / cases[k].sheet, io::read_bytes(folders[k].path() / io::gallery_sheet, 1000));
    io::replace_file(out / cases[k].plot,
                     io::time_plot(designs, fmt::format("{}, {} variables", cases[k].problem, row.dim)));
  }
  print_result(
      invocation.request.contains("json")
          ? io::format_json(document)
          : fmt::format("{}\n\nDeflated figures are means. Here: {}. The paper's times come from another machine.\n"
                        "The run folders and Figures 4 to 7 are in {}.",
                        table, io::processor_name(), out.string()));
  return ExitStatus::success;
}

}  // namespace topopt_deflate::app
