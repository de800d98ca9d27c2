#include <fmt/format.h>

#include "packaging/usage.hpp"

namespace topopt_deflate::packaging {
namespace {

constexpr std::string_view page = R"(.TH TOPOPT-DEFLATE 1 "" "topopt-deflate {}" "User Commands"
.nh
.ad l
.SH NAME
topopt\-deflate \- find many distinct, stiff designs by topology optimization
.SH SYNOPSIS
.B topopt\-deflate
.IR COMMAND " [" OPTIONS ]
.br
.B topopt\-deflate
.RI [ COMMAND ]
.B \-\-help
.br
.B topopt\-deflate \-\-version
.SH DESCRIPTION
Finds a set of visibly different, nearly equally stiff designs, each a local optimum of compliance under a volume limit,
by the deflation constraint of Tarek and Huang.
A run writes a folder: open its
.I index.html
in a browser, or its
.I designs.pvd
in ParaView.
Results go to standard output; progress, warnings and errors go to standard error.
.SH COMMANDS
{}.SH OPTIONS
Defaults are in parentheses.
An option overrides a preset, which overrides a file.
An option that does not apply to the problem is an error.
{}.SH EXIT STATUS
.TP
{}
Ran to the end.
.TP
{}
Failed while running.
.TP
{}
Bad usage or input, found before any work.
.TP
{}
Interrupted; go on with
.BR \-\-resume .
.SH FILES
Under the prefix of the installation, such as
.IR /usr :
.TP
.I share/topopt\-deflate/data/
Problem files to run, or to start from.
.TP
.I share/doc/topopt\-deflate/
The manual, which starts at
.IR README.md .
.SH EXAMPLES
.nf
{}.fi
.SH SEE ALSO
.BR paraview (1)
)";

/// Text for the start of a line, where a full stop would be a request. Hyphens stay such that they can be copied.
std::string roff(std::string_view text) { return "\\&" + escaped(text, "\\-"); }

std::string command_entries() {
  std::string text;
  for (const app::Command& command : app::all_commands()) {
    text += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}.\n", command.name, command.operand, roff(command.summary));
  }
  return text;
}

std::string option_entries() {
  std::string text;
  std::string_view title;
  std::vector<std::string> takers_before;
  for (const io::Option& option : io::all_options()) {
    std::vector<std::string> takers;
    for (const app::Command& command : app::all_commands()) {
      if (command.takes(option)) takers.push_back(command.name);
    }
    if (title != group_title(option.group)) {
      title = group_title(option.group);
      text += fmt::format(".SS {}\n", title);
      takers_before.clear();
    }
    if (takers != takers_before) text += fmt::format(".PP\nFor {}:\n", fmt::join(takers, ", "));
    takers_before = takers;
    text += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}.\n", roff("--" + option.name), roff(option.binding.placeholder),
                        roff(option.help));
  }
  return text;
}

std::string example_lines() {
  std::string text;
  for (const app::Command& command : app::all_commands()) {
    for (const std::string& example : command.examples) text += roff("topopt-deflate " + example) + '\n';
  }
  return text;
}

}  // namespace

std::string man_page() {
  using app::ExitStatus;
  const auto number = [](ExitStatus status) { return static_cast<int>(status); };
  return fmt::format(page, TOPOPT_DEFLATE_VERSION, command_entries(), option_entries(), number(ExitStatus::success),
                     number(ExitStatus::failure), number(ExitStatus::bad_input), number(ExitStatus::interrupted),
                     example_lines());
}

}  // namespace topopt_deflate::packaging
