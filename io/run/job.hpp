#pragma once

#include <string>

#include "io/base/files.hpp"
#include "io/base/messages.hpp"
#include "io/base/ranks.hpp"
#include "io/input/source.hpp"
#include "io/options/option.hpp"

namespace topopt_deflate::io {

/// A problem with every setting resolved and checked.
struct Job {
  std::string name;
  Path file;  ///< Empty for a built-in problem.
  topopt::Problem problem;
  Config config;
  Request given;  ///< The options as the caller gave them, without those of the file or a preset.
  double memory;  ///< In bytes, with one design at a time. On several ranks, for each process.
  const Processes& processes = lone_process();
  topopt::Formulation own{};  ///< See `Source`.
  bool has_command = true;    ///< Whether a command line can repeat it.
  Drawing drawing{};
  std::string earlier_checksum{};  ///< Of the designs that `--start` and `--avoid` name.

  /// Whether an option has a meaning for this problem.
  [[nodiscard]] bool takes(const Option& option) const;
};

/// A single analysis needs less memory than a search, and has no volume limit.
enum class Purpose { search, analysis };

/// Builds a built-in problem or a file's. Given options override a preset, which overrides the file. Throws InputError.
Job make_job(const std::string& name_or_file, const Request& given, const Messages& messages,
             Purpose purpose = Purpose::search, const Processes& processes = lone_process());

/// The same for a problem that has been read already.
Job make_job(const Source& source, const Request& given, const Messages& messages, Purpose purpose = Purpose::search,
             const Processes& processes = lone_process());

}  // namespace topopt_deflate::io
