#pragma once

#include <string>

#include "io/base/errors.hpp"

namespace topopt_deflate::app {

enum class ExitStatus { success = 0, failure = 1, bad_input = 2, interrupted = 130 };

/// How a command ended, if not well.
struct Failure {
  ExitStatus status;
  std::string message{};
};

inline Failure describe_failure(const std::exception& error) {
  return {io::is_bad_input(error) ? ExitStatus::bad_input : ExitStatus::failure, io::describe_error(error)};
}

}  // namespace topopt_deflate::app
