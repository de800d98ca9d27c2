#include "fem/machine/cgroups.hpp"

#include <algorithm>
#include <fstream>
#include <optional>
#include <sstream>
#include <string>

namespace topopt_deflate::fem {
namespace {

namespace fs = std::filesystem;

/// A line of /proc/self/mountinfo.
struct Mount {
  fs::path shown;  // the group that appears at the mount point
  fs::path point;
  std::string type;
  std::string options;
};

/// The kernel writes a blank or a backslash in a path as a backslash and three octal digits.
std::string unescaped(std::string text) {
  for (std::size_t at = text.find('\\'); at != std::string::npos && at + 3 < text.size(); at = text.find('\\', at + 1))
    text.replace(at, 4, 1, static_cast<char>(std::strtol(text.substr(at + 1, 3).c_str(), nullptr, 8)));
  return text;
}

Mount parse_mount(const std::string& line) {
  std::istringstream fields(line);
  std::string word;
  std::string shown;
  std::string point;
  fields >> word >> word >> word >> shown >> point;
  while (fields >> word && word != "-") continue;
  Mount mount{unescaped(shown), unescaped(point), {}, {}};
  fields >> mount.type >> word >> mount.options;
  return mount;
}

/// The process's group in the hierarchy of this mount. Version 2 has one hierarchy, whose line names no controller.
std::optional<fs::path> own_group(const fs::path& root, const Mount& mount) {
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string id, controllers, group;
       std::getline(groups, id, ':') && std::getline(groups, controllers, ':') && std::getline(groups, group);) {
    const bool mounted = ("," + mount.options + ",").find("," + controllers + ",") != std::string::npos;
    if (mount.type == "cgroup2" ? controllers.empty() : mounted) return group;
  }
  return std::nullopt;
}

/// "max" and -1 stand for no limit.
void tighten(GroupLimits& limits, const fs::path& group) {
  for (const char* const file : {"memory.max", "memory.limit_in_bytes"}) {
    if (double bytes = 0; std::ifstream(group / file) >> bytes && bytes > 0)
      limits.bytes = std::min(limits.bytes, bytes);
  }
  double quota = 0;
  double period = 0;
  const bool limited =
      std::ifstream(group / "cpu.max") >> quota >> period ||
      (std::ifstream(group / "cpu.cfs_quota_us") >> quota && std::ifstream(group / "cpu.cfs_period_us") >> period);
  if (limited && quota > 0 && period > 0) limits.cores = std::min(limits.cores, quota / period);
}

}  // namespace

GroupLimits read_group_limits(const fs::path& root) {
  GroupLimits limits;
  std::ifstream mounts(root / "proc/self/mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    const Mount mount = parse_mount(line);
    if (mount.type != "cgroup" && mount.type != "cgroup2") continue;
    fs::path folder = root / mount.point.relative_path();
    tighten(limits, folder);
    for (const fs::path& name : own_group(root, mount).value_or("").lexically_relative(mount.shown)) {
      if (name == "..") break;  // the group lies outside what is mounted
      tighten(limits, folder /= name);
    }
  }
  return limits;
}

}  // namespace topopt_deflate::fem
