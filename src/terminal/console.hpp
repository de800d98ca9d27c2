#pragma once

#include <string_view>

#include "io/base/messages.hpp"

namespace topopt_deflate::app {

/// A line of results, on standard output.
void print_result(std::string_view line);

/// These go to standard error.
void print_note(std::string_view line);
void print_warning(std::string_view message);
void print_error(std::string_view message);

/// Has the warnings and notes of io/ printed.
inline io::Messages console_messages() { return {.warn = print_warning, .note = print_note}; }

/// The width of the terminal on standard error; 0 if there is none that can redraw a line.
int terminal_columns();

/// Replaces that terminal's current line. Empty text clears it.
void print_status(std::string_view text);

/// From now on, results, notes and warnings go nowhere. For the processes that do not lead.
void silence_console();

/// Whether results were lost for any reason but a reader that went away.
bool standard_output_failed();

}  // namespace topopt_deflate::app
