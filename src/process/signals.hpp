#pragma once

namespace topopt_deflate::app {

/// Turns a closed pipe and a file size limit into errors of the write, so that neither kills a run.
void ignore_output_signals();

/// From now on the first Ctrl-C or SIGTERM only sets a flag. A second one ends the process, and so does the time that
/// passes after SIGTERM.
void catch_interrupts();
bool interrupt_requested();

}  // namespace topopt_deflate::app
