#pragma once

#include <string>

#include "io/base/files.hpp"
#include "io/folder/checkpoint.hpp"
#include "io/folder/inheritance.hpp"
#include "io/folder/resume.hpp"
#include "io/run/summary.hpp"
#include "topopt/figures/assessor.hpp"

namespace topopt_deflate::io {

/// The one path by which results reach the disk. `summary.json` is written last, so it never names a missing file.
///
/// A resumed search reports its designs again from the first, out of the checkpoint. Those on disk are left as they
/// are. Designs that another version of the search chose cannot be found again, so the search inherits them.
///
/// On several ranks, every process has one and adds each design. The summary and `finish` are the lead's alone.
class RunFolder {
 public:
  /// Claims the folder that the job names, or a new one. Throws InputError, leaving what is there untouched.
  explicit RunFolder(const Job& job);

  /// All processes call it.
  [[nodiscard]] std::optional<topopt::Design> inherited(int index);

  void add(const topopt::Design& design);
  void revise(const topopt::Design& design);
  void finish(const topopt::SearchSummary& outcome);

  [[nodiscard]] const Path& path() const { return path_; }
  [[nodiscard]] const Summary& summary() const { return summary_; }
  [[nodiscard]] const Checkpoint& checkpoint() const { return checkpoint_; }

 private:
  void claim();
  void start_afresh();
  void continue_from(const EarlierRun& run);
  int prepare_inheritance(const Summary& earlier);
  bool make_way_for(const topopt::Design& design);
  topopt::Assessment assess(const topopt::Design& design, bool is_on_disk);
  void enter(const topopt::Design& design, std::string file, const topopt::Assessment& assessment);
  void withdraw_from(std::size_t index);
  void add_effort(const topopt::Effort& effort, DesignRow& row);
  void write_index() const;

  const Job& job_;
  Path path_;
  std::optional<FolderLock> lock_;
  Checkpoint checkpoint_;
  Summary summary_;
  std::vector<std::string> histories_;  // each design's lines of history.csv
  std::vector<DesignRow> on_disk_;      // the designs that summary.json names
  std::optional<Inheritance> inheritance_;
  bool keeps_figures_ = false;  // of the designs on disk
  topopt::Assessor assessor_;
};

}  // namespace topopt_deflate::io
