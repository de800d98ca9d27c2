#pragma once

#include <string>

#include "src/options/option.hpp"
#include "src/system/files.hpp"
#include "src/system/ranks.hpp"

namespace topopt_deflate::app {

/// A problem with every setting resolved and checked.
struct Job {
  std::string name;
  Path file;  ///< Empty for a built-in problem.
  topopt::Problem problem;
  Config config;
  Request flags;  ///< As the user gave them.
  double memory;  ///< In bytes, with one design at a time. On a cluster, for each process.
  const Processes& processes = lone_process();

  /// Whether an option has a meaning for this problem.
  [[nodiscard]] bool takes(const Option& option) const;
};

/// A single analysis needs less memory than a search, and has no volume limit.
enum class Purpose { search, analysis };

/// Builds a built-in problem or a file's. Flags override a preset, which overrides the file. Throws InputError.
Job make_job(const std::string& name_or_file, const Request& flags, Purpose purpose = Purpose::search,
             const Processes& processes = lone_process());

}  // namespace topopt_deflate::app
