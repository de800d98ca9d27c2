#pragma once

#include <string>
#include <vector>

#include "io/base/ranks.hpp"
#include "src/process/exit_status.hpp"

namespace topopt_deflate::app {

/// Parses the arguments, without the program's name, and runs the command. Throws InputError, and any other
/// exception for a failure.
ExitStatus run_command_line(const std::vector<std::string>& arguments,
                            const io::Processes& processes = io::lone_process());

}  // namespace topopt_deflate::app
