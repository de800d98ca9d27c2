#include "io/base/ranks.hpp"

#include "io/base/errors.hpp"

namespace topopt_deflate::io {

void on_each(const Processes& processes, const std::function<void()>& work) {
  if (processes.size() == 1) return work();
  bool failed = false;
  bool bad_input = false;
  std::string message;
  try {
    work();
  } catch (const std::exception& error) {
    failed = true;
    bad_input = is_bad_input(error);
    message = describe_error(error);
  }
  double from_last = failed ? processes.size() - processes.rank() : 0;
  processes.max({&from_last, 1});
  if (from_last == 0) return;
  const int first = processes.size() - static_cast<int>(from_last);
  processes.broadcast(message, first);
  if (anywhere(processes, processes.rank() == first && bad_input)) throw InputError(message);
  throw std::runtime_error(message);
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

}  // namespace topopt_deflate::io
