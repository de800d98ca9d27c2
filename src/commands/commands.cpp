#include "src/commands/commands.hpp"

#include <algorithm>

namespace topopt_deflate::app {

bool Command::takes(const io::Option& option) const { return std::ranges::count(groups, option.group) > 0; }

const std::vector<Command>& all_commands() {
  using enum io::Group;
  static const std::vector<io::Group> of_a_problem{size,   preset,  model,   search, limits,    rules, earlier,
                                                   budget, figures, machine, folder, overwrite, output};
  static const std::vector<io::Group> of_a_run{size,   preset,  model,   search, limits,    rules,   earlier,
                                               budget, figures, machine, folder, overwrite, running, output};
  static const std::vector<Command> commands{
      {"mbb",
       "Designs for half of a simply supported beam",
       "",
       of_a_run,
       {"mbb --nelx 120 --nely 40 --iters 20"},
       optimize_command,
       true},
      {"cantilever",
       "Designs for a beam clamped at one end",
       "",
       of_a_run,
       {"cantilever --volfrac 0.3 --iters 5 --out results/light"},
       optimize_command,
       true},
      {"truss", "Designs for a cantilever of bars", "", of_a_run, {"truss --ground paper --json"}, optimize_command},
      {"run",
       "Designs for the problem in a file",
       "FILE",
       of_a_run,
       {"run part.toml", "run bracket.inp --solid-set bolts --volfrac 0.3", "run tower.json"},
       optimize_command,
       true},
      {"init", "Write a commented problem file to start from", "[FILE]", {overwrite}, {"init part.toml"}, init_command},
      {"check",
       "Validate a problem, and draw its regions, supports and loads",
       "PROBLEM",
       of_a_problem,
       {"check part.toml"},
       check_command},
      {"evaluate",
       "Analyse one design",
       "PROBLEM",
       {size, preset, model, rules, figures, evaluation, machine, output},
       {"evaluate mbb --density 0.5", "evaluate mbb --design results/mbb/design_03.vti"},
       evaluate_command,
       true},
      {"gallery",
       "Write a run folder's index.html and gallery.png again",
       "DIR",
       {},
       {"gallery results/mbb"},
       gallery_command},
      {"export",
       "Write a run's designs as parts to print or cut",
       "DIR",
       {exporting, output},
       {"export results/mbb --format 3mf --whole", "export results/mbb --format dxf --index 3"},
       export_command},
      {"table1",
       "Measure the paper's Table 1 on this machine, and draw its Figures 4 to 7",
       "",
       {budget, machine, folder, overwrite, running, output},
       {"table1 --out results/paper"},
       table1_command},
  };
  return commands;
}

}  // namespace topopt_deflate::app
