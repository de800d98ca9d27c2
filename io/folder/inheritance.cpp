#include "io/folder/inheritance.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/base/errors.hpp"

namespace topopt_deflate::io {

Inheritance::Inheritance(const Path& folder, std::size_t count, Files files) : run_(read_run(folder)) {
  try {
    run_.summary.designs.resize(count);
    history_ = run_.read_history();
    for (int index = 0; files == Files::checked && std::cmp_less(index, count); ++index)
      static_cast<void>(fields(index));
  } catch (const InputError& error) {
    throw InputError(
        fmt::format("--resume: {}. Another release made it, so it cannot be worked out again", error.what()));
  }
}

int Inheritance::attempts() const {
  const int chosen = run_.summary.designs.back().attempt;
  return 1 + (history_.back().empty() ? chosen : std::max(chosen, history_.back().back().attempt));
}

topopt::Design Inheritance::record(int index) const {
  const DesignRow& row = run_.summary.designs[index];
  return {.index = index,
          .attempt = row.attempt,
          .analysis = {.compliance = row.compliance, .volume_fraction = row.volume_fraction},
          .status = row.status,
          .blemishes = row.blemishes,
          .effort = {history_[index], row.seconds}};
}

}  // namespace topopt_deflate::io
