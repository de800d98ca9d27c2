#pragma once

#include "io/base/files.hpp"
#include "topopt/parallel/portion.hpp"
#include "topopt_deflate/topopt/search.hpp"

namespace topopt_deflate::io {

/// A stage's result is kept in two files: what later attempts need, and the fields of its analysis.
enum class CheckpointPart { snapshot, state };

/// Whether the file is there and undamaged. Throws InputError for a newer format.
bool is_sound_checkpoint(const Path& file);

/// Reads and writes the files of a checkpoint. They hold whole fields, whichever portions the processes have.
class CheckpointFormat {
 public:
  CheckpointFormat(const fem::Model& model, const topopt::Processes& processes)
      : portion_(model.geometry, processes), dimension_(model.dimension()) {}

  /// All processes call it. The lead writes, and the others send it their values layer by layer.
  void write(const Path& file, CheckpointPart part, const topopt::StageResult& result) const;

  /// Reads this process's portion from a sound file.
  void read(const Path& file, CheckpointPart part, topopt::StageResult& result) const;

 private:
  topopt::Portion portion_;
  int dimension_;
};

}  // namespace topopt_deflate::io
