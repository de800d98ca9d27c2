#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "src/commands/commands.hpp"

namespace topopt_deflate::packaging {

/// What may be typed for an operand, or for an option's value.
struct Values {
  enum class Paths { none, files, folders };

  std::vector<std::string> words{};
  Paths paths = Paths::none;
};

Values values_of(const io::Option& option);
Values operands_of(const app::Command& command);

/// With a backslash before each of the `special` characters.
std::string escaped(std::string_view text, std::string_view special);

std::string man_page();
std::string bash_completion();
std::string fish_completion();
std::string zsh_completion();

}  // namespace topopt_deflate::packaging
