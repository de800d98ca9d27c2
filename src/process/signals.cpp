#include "src/process/signals.hpp"

#include <unistd.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <cstdlib>

#include "src/process/exit_status.hpp"

namespace topopt_deflate::app {
namespace {

/// `timeout` sends its signal to the process and then to its group, and nobody presses Ctrl-C twice this fast.
constexpr std::chrono::milliseconds same_signal(200);

/// After SIGTERM, a run that has not ended by then is ended. Its files are whole at any moment.
constexpr unsigned grace_seconds = 10;

using SignalClock = std::chrono::steady_clock;
constexpr SignalClock::time_point never = SignalClock::time_point::max();
std::atomic<SignalClock::time_point> first_signal = never;

void end_at_once(int /*signal*/) { std::_Exit(static_cast<int>(ExitStatus::interrupted)); }

void on_interrupt(int signal) {
  const SignalClock::time_point now = SignalClock::now();
  SignalClock::time_point first = never;
  if (!first_signal.compare_exchange_strong(first, now) && now - first > same_signal) end_at_once(signal);
  if (signal == SIGTERM) alarm(grace_seconds);
}

}  // namespace

void ignore_output_signals() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

void catch_interrupts() {
  std::signal(SIGALRM, end_at_once);
  std::signal(SIGINT, on_interrupt);
  std::signal(SIGTERM, on_interrupt);
}

bool interrupt_requested() { return first_signal.load() != never; }

}  // namespace topopt_deflate::app
