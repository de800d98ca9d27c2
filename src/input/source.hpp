#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "src/options/option.hpp"
#include "src/system/files.hpp"
#include "topopt/setup/memory.hpp"

namespace topopt_deflate::app {

/// A problem that has been named or read, but not yet built: options may still change it, and it may not fit.
struct Source {
  std::string name;
  Path file{};         ///< Empty for a built-in problem.
  Request settings{};  ///< Those that it brings along. Flags override them.
  Request paper{};     ///< What `--preset paper` stands for, if the paper has this problem.

  /// A mesh or truss file brings its model. Other problems have only a `size` until they are built.
  std::shared_ptr<const fem::Model> model{};
  std::function<topopt::ProblemSize(const Config&)> size{};
  std::function<topopt::Problem(const Config&)> build{};
};

/// A built-in problem by its name, or a file by its ending. Throws InputError.
Source open_source(const std::string& name_or_file);

std::optional<Source> builtin_source(std::string_view name);
Source problem_file_source(const Path& file);
Source inp_source(const Path& file);
Source truss_file_source(const Path& file);

/// The volume fraction of a problem from a file that sets none.
Given default_volfrac(const std::string& place);

topopt::ProblemSize grid_size(const topopt::CellCounts& cells, std::size_t load_cases);

}  // namespace topopt_deflate::app
