#pragma once

#include <string>
#include <string_view>

#include "io/base/files.hpp"

namespace topopt_deflate::io {

/// A whole file. Throws InputError if it cannot be read, or is larger than `max_megabytes`.
std::string read_bytes(const Path& path, std::size_t max_megabytes);

/// Text as UTF-8 with "\n" for line ends, however it was saved: with or without a byte-order mark, as UTF-8, UTF-16 or
/// UTF-32, or failing those as Windows-1252. Throws InputError, naming `path`.
std::string decode_text(std::string bytes, const Path& path);

inline std::string read_text(const Path& path, std::size_t max_megabytes) {
  return decode_text(read_bytes(path, max_megabytes), path);
}

/// With a plain space for each no-break or other typographic one, and without characters of no width. Text that is
/// pasted from a page or a mail has them. What stands between two of `quotes` on one line is left as it is.
std::string plain_spaces(std::string_view text, std::string_view quotes = "");

/// In lower case, with the dot.
std::string extension_of(const Path& path);

}  // namespace topopt_deflate::io
