#include "io/input/source.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "io/base/errors.hpp"
#include "io/base/text_file.hpp"
#include "io/base/words.hpp"

namespace topopt_deflate::io {

Source open_source(const std::string& name_or_file, const Messages& messages) {
  static const std::map<std::string, Source (*)(const Path&, const Messages&)> formats{
      {".inp", inp_source},
      {".json", truss_file_source},
      {".toml", problem_file_source},
  };
  if (std::optional<Source> builtin = builtin_source(name_or_file)) return *std::move(builtin);
  if (const auto format = formats.find(extension_of(name_or_file)); format != formats.end())
    return format->second(name_or_file, messages);
  std::vector<std::string> endings;
  endings.reserve(formats.size());
  for (const auto& format : formats) endings.push_back(format.first);
  throw InputError(fmt::format("unknown problem '{}': expected mbb, cantilever, truss, or a file that ends in {}",
                               name_or_file, list_alternatives(endings)));
}

Given default_volfrac(const std::string& place) { return {"0.4", place + ": the default volfrac", true}; }

topopt::ProblemSize grid_size(const topopt::CellCounts& cells, std::size_t load_cases) {
  return {
      {1.0 * cells[0], 1.0 * cells[1], 1.0 * cells[2]}, 1.0 * cells[0] * cells[1] * std::max(cells[2], 1), load_cases};
}

}  // namespace topopt_deflate::io
