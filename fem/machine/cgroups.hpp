#pragma once

#include <cmath>
#include <filesystem>

namespace topopt_deflate::fem {

/// What control groups allow a process, as Slurm, systemd and containers set them.
struct GroupLimits {
  double bytes = HUGE_VAL;
  double cores = HUGE_VAL;  ///< Processor time for each unit of real time.
};

/// The tightest limits of this process's groups and their parents, of version 1 or 2. /proc and /sys are looked for
/// under `root`.
GroupLimits read_group_limits(const std::filesystem::path& root = "/");

}  // namespace topopt_deflate::fem
