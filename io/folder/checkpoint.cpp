#include "io/folder/checkpoint.hpp"

#include <fmt/core.h>

#include <cstring>
#include <regex>

namespace topopt_deflate::io {
namespace {

int attempt_of(const Path& file) { return std::stoi(file.filename().string().substr(std::strlen("attempt_"))); }

}  // namespace

std::vector<Path> checkpoint_files(const Path& folder) {
  static const std::regex names(R"(attempt_\d{3,9}_stage_\d+\.(snapshot|state)(\.partial)?)");
  return files_in(folder, [](const Path& file) { return std::regex_match(file.filename().string(), names); });
}

Path Checkpoint::file(int attempt, int stage, CheckpointPart part) const {
  return folder_ /
         fmt::format("attempt_{:03}_stage_{}.{}", attempt, stage, part == CheckpointPart::state ? "state" : "snapshot");
}

void Checkpoint::open(const std::set<int>& settled, int inherited) {
  using enum CheckpointPart;
  std::set<int> attempts;
  for (const Path& path : checkpoint_files(folder_)) attempts.insert(attempt_of(path));
  for (const int attempt : attempts) {
    int stages = 0;
    while (is_sound_checkpoint(file(attempt, stages, snapshot))) ++stages;
    if (stages == 0) continue;
    topopt::StageResult latest;
    format_.read(file(attempt, stages - 1, snapshot), snapshot, latest);
    if (attempt < inherited || (latest.last && settled.contains(attempt)) ||
        is_sound_checkpoint(file(attempt, stages - 1, state)))
      stages_done_[attempt] = stages;
  }
}

void Checkpoint::discard_from(int attempt) const {
  for (const Path& path : checkpoint_files(folder_)) {
    if (attempt_of(path) >= attempt) std::filesystem::remove(path);
  }
}

void Checkpoint::store(const topopt::StageResult& result) const {
  on_lead(processes_, [&] { create_directory(folder_); });
  for (const CheckpointPart part : {CheckpointPart::state, CheckpointPart::snapshot})
    format_.write(file(result.attempt, result.stage, part), part, result);
  if (result.stage > 0 && leads(processes_)) release(result.attempt, result.stage - 1);
}

std::optional<topopt::StageResult> Checkpoint::recall(int attempt, int stage) const {
  const auto is_done = [&] { return stages_done_.contains(attempt) && stage < stages_done_.at(attempt); };
  if (!lead_finds(processes_, is_done)) return std::nullopt;
  topopt::StageResult result;
  for (const CheckpointPart part : {CheckpointPart::snapshot, CheckpointPart::state}) {
    const Path path = file(attempt, stage, part);
    if (part == CheckpointPart::snapshot || lead_finds(processes_, [&] { return is_sound_checkpoint(path); }))
      on_each(processes_, [&] { format_.read(path, part, result); });
  }
  return result;
}

void Checkpoint::release(int attempt, int stage) const {
  std::error_code ignored;  // a state that stays only takes room
  std::filesystem::remove(file(attempt, stage, CheckpointPart::state), ignored);
}

}  // namespace topopt_deflate::io
