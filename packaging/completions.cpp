#include <fmt/format.h>

#include "packaging/usage.hpp"

namespace topopt_deflate::packaging {
namespace {

using Paths = Values::Paths;

constexpr std::string_view bash_script = R"bash(# shellcheck shell=bash
# Completion of topopt-deflate for bash.

# Offers the words in $1, and files if $2 is -f or folders if it is -d.
_topopt_deflate_offer() {{
  mapfile -t COMPREPLY < <(compgen -W "$1" ${{2:+"$2"}} -- "$current")
  [[ -z $2 ]] || compopt -o filenames 2>/dev/null
}}

_topopt_deflate() {{
  local current=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD - 1]}} options='' words='' paths=''
  # The shell splits --option=value in three.
  if [[ $current == = ]]; then
    current=''
  elif [[ $previous == = ]]; then
    previous=${{COMP_WORDS[COMP_CWORD - 2]}}
  fi
  if ((COMP_CWORD == 1)); then
    _topopt_deflate_offer '{}--help --version' ''
    return
  fi
  case $previous in
{}  esac
  case ${{COMP_WORDS[1]}} in
{}  esac
  if [[ $current == -* || -z $words$paths ]]; then
    _topopt_deflate_offer "$options--help" ''
  else
    _topopt_deflate_offer "$words" "$paths"
  fi
}}

complete -F _topopt_deflate topopt-deflate
)bash";

constexpr std::string_view zsh_script = R"zsh(#compdef topopt-deflate

if ((CURRENT == 2)); then
  local -a subcommands=(
{}    '--help:List the commands' '--version:Print the version')
  _describe command subcommands
  return
fi

shift words
((CURRENT--))
case $words[1] in
{}esac
)zsh";

std::string spaced(const Values& values) { return fmt::format("{}", fmt::join(values.words, " ")); }

std::string_view compgen_flag(const Values& values) {
  if (values.paths == Paths::none) return "";
  return values.paths == Paths::files ? "-f" : "-d";
}

std::string fish_arguments(const Values& values) {
  if (values.paths == Paths::folders) return " -a '(__fish_complete_directories)'";
  return (values.paths == Paths::files ? " -F" : "") + (values.words.empty() ? "" : " -a '" + spaced(values) + "'");
}

/// The inside of a string in double quotes.
std::string zsh_text(std::string_view text) { return escaped(text, "\"$`\\"); }

std::string zsh_action(const Values& values) {
  if (values.paths == Paths::none) return values.words.empty() ? " " : "(" + spaced(values) + ")";
  const std::string paths = values.paths == Paths::files ? "_files" : "_files -/";
  return values.words.empty() ? paths : fmt::format("{{compadd {}; {}}}", spaced(values), paths);
}

}  // namespace

std::string bash_completion() {
  std::string value_cases;
  for (const io::Option& option : io::all_options()) {
    if (option.binding.placeholder.empty()) continue;
    const Values values = values_of(option);
    value_cases += fmt::format("    --{}) _topopt_deflate_offer '{}' '{}'; return ;;\n", option.name, spaced(values),
                               compgen_flag(values));
  }
  std::string names;
  std::string command_cases;
  for (const app::Command& command : app::all_commands()) {
    names += command.name + ' ';
    std::string options;
    for (const io::Option& option : io::all_options()) {
      if (command.takes(option)) options += "--" + option.name + ' ';
    }
    const Values operands = operands_of(command);
    command_cases += fmt::format("    {}) options='{}' words='{}' paths='{}' ;;\n", command.name, options,
                                 spaced(operands), compgen_flag(operands));
  }
  return fmt::format(bash_script, names, value_cases, command_cases);
}

std::string fish_completion() {
  std::string text =
      "# Completion of topopt-deflate for fish.\n"
      "complete -c topopt-deflate -f -l help -d 'Print the help'\n"
      "complete -c topopt-deflate -f\n"
      "complete -c topopt-deflate -n __fish_use_subcommand -l version -d 'Print the version'\n";
  for (const app::Command& command : app::all_commands()) {
    text += fmt::format("complete -c topopt-deflate -n __fish_use_subcommand -a {} -d '{}'\n", command.name,
                        escaped(command.summary, "'\\"));
    // Only the first word is the command: in "check mbb", mbb is not.
    const std::string start =
        fmt::format("complete -c topopt-deflate -n 'string match -q -- {} (commandline -opc)[2]'", command.name);
    if (!command.operand.empty()) text += start + fish_arguments(operands_of(command)) + '\n';
    for (const io::Option& option : io::all_options()) {
      if (!command.takes(option)) continue;
      const Values values = values_of(option);
      const char* const value_follows = values.paths == Paths::files ? " -r" : " -x";
      text += fmt::format("{} -l {}{}{} -d '{}'\n", start, option.name,
                          option.binding.placeholder.empty() ? "" : value_follows, fish_arguments(values),
                          escaped(option.help, "'\\"));
    }
  }
  return text;
}

std::string zsh_completion() {
  std::string names;
  std::string cases;
  for (const app::Command& command : app::all_commands()) {
    names += fmt::format("    \"{}:{}\"\n", command.name, zsh_text(command.summary));
    cases += fmt::format("  {}) _arguments '--help[List the options]'", command.name);
    if (!command.operand.empty()) cases += fmt::format(" '1:{}:{}'", command.operand, zsh_action(operands_of(command)));
    for (const io::Option& option : io::all_options()) {
      if (!command.takes(option)) continue;
      const std::string help = zsh_text(escaped(option.help, "[]"));
      const std::string& value = option.binding.placeholder;
      cases += value.empty() ? fmt::format(" \\\n    \"--{}[{}]\"", option.name, help)
                             : fmt::format(" \\\n    \"--{}=[{}]:{}:{}\"", option.name, help, value,
                                           zsh_action(values_of(option)));
    }
    cases += " ;;\n";
  }
  return fmt::format(zsh_script, names, cases);
}

}  // namespace topopt_deflate::packaging
