#pragma once

#include <functional>
#include <string>

#include "topopt/parallel/processes.hpp"

// On several ranks, one process leads: it alone prints, and keeps the run folder's books. These functions keep the
// others in step with it. What one process throws, all throw, so that none is left waiting. In one process they just
// call.

namespace topopt_deflate::io {

using topopt::lone_process;
using topopt::Processes;

inline bool leads(const Processes& processes) { return processes.rank() == 0; }

/// Each process does its `work`, which must not wait for the others.
void on_each(const Processes& processes, const std::function<void()>& work);
void on_lead(const Processes& processes, const std::function<void()>& work);

/// All get the lead's answer.
std::string lead_tells(const Processes& processes, const std::function<std::string()>& answer);
bool lead_finds(const Processes& processes, const std::function<bool()>& answer);

}  // namespace topopt_deflate::io
