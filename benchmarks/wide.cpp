// Finds six designs for each of many generated problems, and audits them. Every change to the search is judged on this.
//
//   build/benchmarks/wide [--rules] [FIRST LAST [FOLDER]]
//
// The seeds are 0 to 29 by default. With FOLDER, it also draws each set there. With --rules, each grid and mesh is made
// coarser, and gets making rules and room for them.

#include <fmt/format.h>

#include <cmath>

#include "benchmarks/audit.hpp"
#include "benchmarks/generated_problem.hpp"
#include "benchmarks/rule_trials.hpp"
#include "benchmarks/sheet.hpp"
#include "io/base/machine.hpp"

namespace topopt_deflate::benchmarks {
namespace {

Audit run_seed(unsigned seed, bool with_rules, const io::Path& folder) {
  auto [description, problem, volfrac] = generate_problem(seed, with_rules ? 0.7 : 1);
  topopt::MakingRules rules;
  if (with_rules && !std::holds_alternative<fem::Truss>(problem.model.geometry)) {
    volfrac = std::max(volfrac, problem.model.dimension() == 2 ? 0.4 : 0.2);
    rules = generate_rules(seed, problem, volfrac);
    description = description.substr(0, description.find(',')) + ", " + describe(rules);
  }
  topopt::Settings settings = default_settings(problem, volfrac);
  settings.rules = rules;
  settings.iters = 5;
  settings.threads = io::usable_cores();
  std::vector<topopt::Design> designs;
  topopt::Observer observer{.on_design = [&](const topopt::Design& design) { designs.push_back(design); }};
  observer.on_revision = [&](const topopt::Design& design) { designs.at(design.index).status = design.status; };
  find_designs(problem, settings, observer);
  if (!folder.empty()) draw_sheet(folder / fmt::format("{}.png", seed), problem, designs);

  const Audit found = audit(problem, settings, designs);
  const std::vector<std::string> faults = found.falsehoods().empty() ? found.shortfalls() : found.falsehoods();
  fmt::print("{:>4}  {:<40}{:>7.2f}{:>7}{:>8}{:>8.3g}{:>8.3g}{:>7.3g}{:>9.2f}{:>10}  {}\n", seed, description, volfrac,
             found.optima, found.unsound, found.over_bound, found.median, found.worst, found.closest_pair,
             found.analyses, fmt::join(faults, ", "));
  std::fflush(stdout);
  return found;
}

}  // namespace
}  // namespace topopt_deflate::benchmarks

int main(int argc, char** argv) try {
  using namespace topopt_deflate::benchmarks;
  const bool with_rules = argc > 1 && std::string_view(argv[1]) == "--rules";
  if (with_rules) --argc, ++argv;
  const auto first = static_cast<unsigned>(argc > 2 ? std::stoul(argv[1]) : 0);
  const auto last = static_cast<unsigned>(argc > 2 ? std::stoul(argv[2]) : 29);
  fmt::print("seed  {:<40} volume optima unsound   bound  median  worst  closest  analyses\n", "problem");
  unsigned honest = 0;
  unsigned good = 0;
  Audit sum;
  for (unsigned seed = first; seed <= last; ++seed) {
    const Audit found = run_seed(seed, with_rules, argc > 3 ? argv[3] : "");
    honest += found.falsehoods().empty() ? 1 : 0;
    good += found.falsehoods().empty() && found.shortfalls().empty() ? 1 : 0;
    sum.designs += found.designs;
    sum.optima += found.optima;
    sum.unsound += found.unsound;
    sum.analyses += found.analyses;
  }
  fmt::print(
      "Of {} runs, {} are honest and {} good. Of their {} designs, {} are local optima and {} unsound. They took {} "
      "analyses.\n",
      last - first + 1, honest, good, sum.designs, sum.optima, sum.unsound, sum.analyses);
  return honest == last - first + 1 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "wide: %s\n", error.what());
  return 2;
}
