#pragma once

#include "io/folder/run_folder.hpp"

namespace topopt_deflate::app {

/// Runs the job, and reports on it in the terminal. Returns false if it is interrupted.
bool run_with_progress(const io::Job& job, io::RunFolder& folder);

}  // namespace topopt_deflate::app
