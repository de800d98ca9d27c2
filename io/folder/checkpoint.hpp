#pragma once

#include <map>
#include <optional>
#include <set>

#include "io/base/ranks.hpp"
#include "io/folder/checkpoint_file.hpp"

namespace topopt_deflate::io {

inline Path checkpoint_folder(const Path& run_folder) { return run_folder / "checkpoint"; }

/// The files that the checkpoint in this folder consists of.
std::vector<Path> checkpoint_files(const Path& folder);

/// The folder `checkpoint/`, with the result of every stage. Each has a `.snapshot` file, which stays, and a `.state`
/// file with the fields of its analysis, which goes once the next stage or the design is on disk.
class Checkpoint {
 public:
  Checkpoint(const Path& run_folder, const fem::Model& model, const Processes& processes)
      : folder_(checkpoint_folder(run_folder)), format_(model, processes), processes_(processes) {}

  /// Finds the attempts that can be recalled: those with sound files, and with their last state unless they are
  /// `settled` in the run's results. The others are worked out again, which gives the same bits. Throws InputError for
  /// a newer format. The first `inherited` attempts are never worked out again, so all their sound stages count.
  void open(const std::set<int>& settled, int inherited);

  /// Removes the files of this attempt and all later ones.
  void discard_from(int attempt) const;

  /// Both may be called from several threads, for different attempts. On several ranks all processes call them;
  /// the other functions are for the lead.
  void store(const topopt::StageResult& result) const;
  [[nodiscard]] std::optional<topopt::StageResult> recall(int attempt, int stage) const;

  /// Removes the state of a stage whose attempt is no longer needed in full.
  void release(int attempt, int stage) const;

 private:
  [[nodiscard]] Path file(int attempt, int stage, CheckpointPart part) const;

  Path folder_;
  CheckpointFormat format_;
  const Processes& processes_;
  std::map<int, int> stages_done_;  // by attempt
};

}  // namespace topopt_deflate::io
