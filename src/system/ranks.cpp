#include "src/system/ranks.hpp"

#include "src/errors.hpp"

namespace topopt_deflate::app {

void on_each(const Processes& processes, const std::function<void()>& work) {
  if (processes.size() == 1) return work();
  Failure failure{ExitStatus::success};
  try {
    work();
  } catch (const std::exception& error) {
    failure = describe_failure(error);
  }
  double from_last = failure.status == ExitStatus::success ? 0 : processes.size() - processes.rank();
  processes.max({&from_last, 1});
  if (from_last == 0) return;
  const int first = processes.size() - static_cast<int>(from_last);
  processes.broadcast(failure.message, first);
  if (anywhere(processes, processes.rank() == first && failure.status == ExitStatus::bad_input))
    throw InputError(failure.message);
  throw std::runtime_error(failure.message);
}

void on_lead(const Processes& processes, const std::function<void()>& work) {
  on_each(processes, [&] {
    if (leads(processes)) work();
  });
}

std::string lead_tells(const Processes& processes, const std::function<std::string()>& answer) {
  std::string text;
  on_lead(processes, [&] { text = answer(); });
  processes.broadcast(text, 0);
  return text;
}

bool lead_finds(const Processes& processes, const std::function<bool()>& answer) {
  bool holds = false;
  on_lead(processes, [&] { holds = answer(); });
  return anywhere(processes, holds);
}

}  // namespace topopt_deflate::app
