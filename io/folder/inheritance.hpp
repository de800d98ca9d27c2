#pragma once

#include "io/run/stored_run.hpp"

namespace topopt_deflate::io {

/// The first designs of a run folder, which another version of the search chose. They cannot be worked out again, so
/// they are read from their files.
class Inheritance {
 public:
  enum class Files { checked, unchecked };

  /// Throws InputError if the history is missing or damaged, or a design file that is checked.
  Inheritance(const Path& folder, std::size_t count, Files files);

  /// How many attempts were spent on them.
  [[nodiscard]] int attempts() const;

  /// The design without its fields.
  [[nodiscard]] topopt::Design record(int index) const;
  [[nodiscard]] StoredDesign fields(int index) const { return run_.read_design(run_.summary.designs[index]); }

 private:
  StoredRun run_;
  std::vector<std::vector<topopt::Step>> history_;
};

}  // namespace topopt_deflate::io
