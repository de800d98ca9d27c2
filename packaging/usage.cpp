#include "packaging/usage.hpp"

#include <algorithm>
#include <sstream>

namespace topopt_deflate::packaging {

Values values_of(const io::Option& option) {
  const std::string& placeholder = option.binding.placeholder;
  if (placeholder == "FILE") return {.paths = Values::Paths::files};
  if (placeholder == "DIR") return {.paths = Values::Paths::folders};

  // A placeholder in capitals stands for anything; any other lists the choices.
  Values values;
  if (std::ranges::all_of(placeholder, [](char letter) { return letter >= 'A' && letter <= 'Z'; })) return values;
  std::istringstream choices(placeholder);
  for (std::string word; std::getline(choices, word, '|');) values.words.push_back(word);
  return values;
}

Values operands_of(const app::Command& command) {
  if (command.operand.empty()) return {};
  Values values{.paths = command.operand == "DIR" ? Values::Paths::folders : Values::Paths::files};
  if (command.operand != "PROBLEM") return values;
  for (const app::Command& other : app::all_commands()) {
    const bool builtin_problem = other.run == app::optimize_command && other.operand.empty();
    if (builtin_problem) values.words.push_back(other.name);
  }
  return values;
}

std::string escaped(std::string_view text, std::string_view special) {
  std::string result;
  for (const char letter : text) {
    if (special.find(letter) != std::string_view::npos) result += '\\';
    result += letter;
  }
  return result;
}

}  // namespace topopt_deflate::packaging
