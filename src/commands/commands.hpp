#pragma once

#include <string>
#include <vector>

#include "io/base/ranks.hpp"
#include "io/options/option.hpp"
#include "src/process/exit_status.hpp"

namespace topopt_deflate::app {

/// A command as it was typed.
struct Invocation {
  std::string command{};
  std::string operand{};
  io::Request request{};
  const io::Processes& processes = io::lone_process();
};

struct Command {
  std::string name;
  std::string summary;
  std::string operand;  ///< The name of its one positional argument, if it has one; in brackets if that is optional.
  std::vector<io::Group> groups;
  std::vector<std::string> examples;  ///< Each follows the program's name.
  ExitStatus (*run)(const Invocation&);
  bool distributed = false;  ///< Whether it can run on several ranks.

  [[nodiscard]] bool takes(const io::Option& option) const;
};

const std::vector<Command>& all_commands();

ExitStatus optimize_command(const Invocation& invocation);
ExitStatus evaluate_command(const Invocation& invocation);
ExitStatus table1_command(const Invocation& invocation);
ExitStatus check_command(const Invocation& invocation);
ExitStatus gallery_command(const Invocation& invocation);
ExitStatus export_command(const Invocation& invocation);
ExitStatus init_command(const Invocation& invocation);

}  // namespace topopt_deflate::app
