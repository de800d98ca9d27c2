#include "src/commands/command_line.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <set>

#include "io/base/words.hpp"
#include "src/commands/commands.hpp"
#include "src/process/signals.hpp"
#include "src/terminal/console.hpp"

namespace topopt_deflate::app {
namespace {

constexpr const char* program = "topopt-deflate";

std::string examples_of(const Command& command) {
  std::string lines;
  for (const std::string& example : command.examples) lines += fmt::format("\n  {} {}", program, example);
  return lines;
}

CLI::Option* bind_option(CLI::App& parser, const io::Option& option, Invocation& invocation) {
  const std::string flag = "--" + option.name;
  const auto take = [&invocation, &option, flag](const std::string& text) {
    invocation.request[option.name] = {text, flag};
  };
  if (option.binding.placeholder.empty()) {
    const auto take_flag = [take] { take(""); };
    return parser.add_flag_callback(flag, take_flag, option.help)->disable_flag_override();
  }
  return parser.add_option_function<std::string>(flag, take, option.help)
      ->type_name(option.binding.placeholder)
      ->multi_option_policy(option.binding.is_list ? CLI::MultiOptionPolicy::Join : CLI::MultiOptionPolicy::TakeLast);
}

/// In the order of the help.
enum class Audience { everyone, some, experts };

Audience audience_of(const io::Option& option, const Command& command) {
  static const std::set<std::string> everyday{"volfrac",    "iters", "min-member", "minimize",
                                              "max-stress", "out",   "resume"};
  static const std::set<std::string> of_the_method{"filter", "beta", "penal", "emin",         "power",
                                                   "ymax",   "form", "space", "continuation", "deflate"};
  const bool searches = std::ranges::count(command.groups, io::Group::search) > 0;
  if (searches && everyday.contains(option.name)) return Audience::everyone;
  return of_the_method.contains(option.name) ? Audience::experts : Audience::some;
}

void add_command(CLI::App& app, const Command& command, Invocation& invocation) {
  CLI::App* const parser = app.add_subcommand(command.name, command.summary);
  parser->group("Commands")->footer("Defaults are in parentheses. Examples:" + examples_of(command));
  if (!command.operand.empty()) {
    const bool optional = command.operand.starts_with('[');
    const std::string name = optional ? command.operand.substr(1, command.operand.size() - 2) : command.operand;
    parser->add_option(name, invocation.operand)->required(!optional)->type_name("");
  }
  for (const Audience audience : {Audience::everyone, Audience::some, Audience::experts}) {
    for (const io::Option& option : io::all_options()) {
      if (!command.takes(option) || audience_of(option, command) != audience) continue;
      bind_option(*parser, option, invocation)
          ->group(audience == Audience::everyone  ? "Everyday options"
                  : audience == Audience::experts ? "The method's own settings, which seldom need a change"
                                                  : std::string(io::group_title(option.group)));
    }
  }
}

[[noreturn]] void refuse_extra(const Command& command, const std::string& word) {
  if (!word.starts_with('-')) throw io::InputError(fmt::format("unexpected argument '{}'", word));
  const std::string flag = word.substr(0, word.find('='));
  std::vector<std::string> known;
  for (const io::Option& option : io::all_options()) {
    if (command.takes(option)) known.push_back("--" + option.name);
  }
  if (known.empty()) throw io::InputError(fmt::format("'{}' has no option {}", command.name, flag));
  throw io::InputError(
      fmt::format("'{}' has no option {}; the nearest is {}", command.name, flag, io::nearest_word(flag, known)));
}

[[noreturn]] void refuse_command(const std::string& word) {
  std::vector<std::string> names;
  for (const Command& command : all_commands()) names.push_back(command.name);
  throw io::InputError(fmt::format("{}: expected {}. See '{} --help'",
                                   word.empty() ? "no command" : fmt::format("unknown command '{}'", word),
                                   io::list_alternatives(names), program));
}

ExitStatus parse_and_run(const std::vector<std::string>& arguments, const io::Processes& processes) {
  CLI::App app("Finds a set of distinct, nearly equally stiff designs, each a local optimum.", program);
  app.set_version_flag("--version", fmt::format("{} {}", program, TOPOPT_DEFLATE_VERSION));
  app.allow_extras()->require_subcommand(0, 1);
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  Invocation invocation{.processes = processes};
  std::string examples;
  for (const Command& command : all_commands()) {
    add_command(app, command, invocation);
    examples += examples_of(command);
  }
  app.footer(fmt::format("'{} COMMAND --help' lists a command's options. Examples:{}", program, examples));

  try {
    app.parse(std::vector<std::string>(arguments.rbegin(), arguments.rend()));
  } catch (const CLI::CallForHelp&) {
    print_result(io::trim(app.help()));
    return ExitStatus::success;
  } catch (const CLI::CallForVersion& version) {
    print_result(version.what());
    return ExitStatus::success;
  } catch (const CLI::ParseError& error) {
    throw io::InputError(error.what());
  }

  if (app.remaining_size() > 0 || app.get_subcommands().empty())
    refuse_command(arguments.empty() ? "" : app.remaining().at(0));
  const CLI::App& parser = *app.get_subcommands().front();
  const Command& command = *std::ranges::find(all_commands(), parser.get_name(), &Command::name);
  if (parser.remaining_size() > 0) refuse_extra(command, parser.remaining().front());
  invocation.command = command.name;
  if (processes.is_distributed() && !command.distributed) {
    throw io::InputError(
        fmt::format("'{0}' runs in one process: use '{1} {0}', without mpirun", command.name, program));
  }
  return command.run(invocation);
}

}  // namespace

ExitStatus run_command_line(const std::vector<std::string>& arguments, const io::Processes& processes) {
  ignore_output_signals();
  const ExitStatus status = parse_and_run(arguments, processes);
  io::on_lead(processes, [&] {
    if (status == ExitStatus::success && standard_output_failed())
      throw std::runtime_error("could not write to standard output");
  });
  return status;
}

}  // namespace topopt_deflate::app
