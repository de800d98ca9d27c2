#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "io/options/config.hpp"

namespace topopt_deflate::io {

/// Options come in groups, and each command takes some of the groups.
enum class Group {
  size,
  preset,
  model,
  search,
  limits,
  rules,
  earlier,
  budget,
  figures,
  evaluation,
  exporting,
  machine,
  folder,
  overwrite,
  running,
  output
};

std::string_view group_title(Group group);

/// Whether the group's options are settings of a run, which `summary.json` records.
bool describes_run(Group group);

/// The kinds of problem to which an option applies.
enum class Scope { any, truss, continuum, planar, solid, grid, mesh };

using OptionValue = std::variant<std::monostate, bool, int, double, std::string>;

/// How an option's text becomes part of a Config, and back.
struct Binding {
  std::string placeholder{};  ///< For the help; empty for a flag.

  /// Returns what the text should have been, or nothing if it is taken.
  std::function<std::string(Config&, std::string_view)> set{};
  std::function<OptionValue(const Config&)> get{};

  bool is_list =
      false;  ///< Whether the option may be given several times, which puts each value on a line of its text.

  [[nodiscard]] bool numeric() const { return placeholder == "N" || placeholder == "X"; }
};

struct Option {
  std::string name;  ///< Without the dashes.
  Group group;
  Scope scope;
  Binding binding;
  std::string help;
};

/// The one list of options, from which the command line, the help and `summary.json` all follow.
const std::vector<Option>& all_options();

/// An option's value as the user gave it.
struct Given {
  std::string text;
  std::string origin;       ///< For messages: "--volfrac", or a file and line.
  bool is_default = false;  ///< Whether it stands only because the user gave none.
};

using Request = std::map<std::string, Given, std::less<>>;

/// The values of an option that `is_list`.
std::vector<std::string> lines_of(const std::string& text);

/// Sets every option of the request. Throws InputError, naming the option and its value.
void apply_options(const Request& request, Config& config);

/// Throws InputError with "ORIGIN VALUE: REASON".
[[noreturn]] void refuse(const Given& given, std::string_view reason);

}  // namespace topopt_deflate::io
