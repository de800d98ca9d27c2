#include <fmt/core.h>

#include "io/base/embedded.hpp"
#include "io/base/text_file.hpp"
#include "io/folder/folder_claim.hpp"
#include "src/commands/commands.hpp"
#include "src/terminal/console.hpp"

namespace topopt_deflate::app {

ExitStatus init_command(const Invocation& invocation) {
  const io::Path file = invocation.operand.empty() ? "problem.toml" : invocation.operand;
  if (io::extension_of(file) != ".toml")
    throw io::InputError(file.string() + ": the name of a problem file ends in .toml");
  io::require_new_file(file, invocation.request.contains("force"));
  io::replace_file(file, io::embedded::starter_toml);
  print_result(
      fmt::format("Wrote {}. Edit it, look at it with 'topopt-deflate check', and start it with 'topopt-deflate run'.",
                  file.string()));
  return ExitStatus::success;
}

}  // namespace topopt_deflate::app
