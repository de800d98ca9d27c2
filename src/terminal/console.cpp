#include "src/terminal/console.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <string>

namespace topopt_deflate::app {
namespace {

std::atomic<bool> output_failed = false;
std::atomic<bool> silent = false;

bool write_line(std::FILE* stream, std::string_view prefix, std::string_view text) {
  const std::string line = std::string(prefix).append(text) + '\n';
  return std::fwrite(line.data(), line.size(), 1, stream) == 1 && std::fflush(stream) == 0;
}

}  // namespace

void print_result(std::string_view line) {
  if (!silent && !write_line(stdout, "", line) && errno != EPIPE) output_failed = true;
}

void print_note(std::string_view line) {
  if (!silent) write_line(stderr, "", line);
}

void print_warning(std::string_view message) {
  if (!silent) write_line(stderr, "warning: ", message);
}

void print_error(std::string_view message) { write_line(stderr, "error: ", message); }

int terminal_columns() {
  const char* const kind = std::getenv("TERM");
  winsize size{};
  if ((kind != nullptr && std::string_view(kind) == "dumb") || ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0) return 0;
  return size.ws_col > 0 ? size.ws_col : 80;
}

void print_status(std::string_view text) {
  // A line that wraps could not be redrawn.
  const std::string line = "\r" + std::string(text.substr(0, std::max(terminal_columns() - 1, 0))) + "\x1b[K";
  std::fwrite(line.data(), line.size(), 1, stderr);
}

void silence_console() { silent = true; }

bool standard_output_failed() { return output_failed; }

}  // namespace topopt_deflate::app
