#include "fem/machine/usable_memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>

#include "fem/machine/cgroups.hpp"

namespace topopt_deflate::fem {
namespace {

double limit_on(decltype(RLIMIT_AS) resource) {
  rlimit limit{};
  const bool is_set = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
  return is_set ? static_cast<double>(limit.rlim_cur) : HUGE_VAL;
}

double page_bytes() { return static_cast<double>(sysconf(_SC_PAGESIZE)); }

}  // namespace

bool address_space_is_limited() { return limit_on(RLIMIT_AS) < HUGE_VAL || limit_on(RLIMIT_DATA) < HUGE_VAL; }

double spare_address_space() {
  // The first figure counts all pages that are mapped, and the sixth those of data.
  std::array<double, 6> pages{};
  std::ifstream usage("/proc/self/statm");
  for (double& count : pages) usage >> count;
  return std::max(
      0.0, std::min(limit_on(RLIMIT_AS) - pages[0] * page_bytes(), limit_on(RLIMIT_DATA) - pages[5] * page_bytes()));
}

double usable_memory() {
  const double installed = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * page_bytes();
  return std::min({installed, read_group_limits().bytes, spare_address_space()});
}

}  // namespace topopt_deflate::fem
