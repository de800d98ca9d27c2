// OpenBLAS starts a thread for each core while it is loaded, and each asks for 128 MB until it gets them. Under
// `ulimit -v` that may be never. The threads are not used, but only the environment can keep them from starting, and a
// change to it is lost before the C library is set up. So under such a limit the program starts itself again.

#include <unistd.h>

#include <array>
#include <string_view>

#include "io/base/machine.hpp"

namespace {

void restart_without_blas_threads(int /*argc*/, char** arguments, char** environment) {
  if (!topopt_deflate::io::address_space_is_limited()) return;

  static std::array<char, 23> setting = std::to_array("OPENBLAS_NUM_THREADS=1");
  static std::array<char*, 8192> changed{};
  std::size_t count = 0;
  for (; *environment != nullptr && count + 2 < changed.size(); ++environment) {
    const std::string_view entry = *environment;
    if (entry == setting.data()) return;
    if (!entry.starts_with("OPENBLAS_NUM_THREADS=")) changed[count++] = *environment;
  }
  changed[count] = setting.data();
  static std::array<char, 4096> program{};
  if (*environment == nullptr && readlink("/proc/self/exe", program.data(), program.size() - 1) > 0)
    execve(program.data(), arguments, changed.data());
}

// The loader calls what is in this section of a program before it sets up any library.
[[gnu::used, gnu::section(".preinit_array")]] const auto before_the_libraries = &restart_without_blas_threads;

}  // namespace
