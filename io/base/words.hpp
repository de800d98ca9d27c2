#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace topopt_deflate::io {

std::string lowercase(std::string_view text);
std::string_view trim(std::string_view text);

/// The whole of `text` as a finite number, whatever the locale.
std::optional<double> parse_number(std::string_view text);

/// The word of `known` that is the fewest edits from `word`, whatever the letter case.
std::string nearest_word(std::string_view word, std::span<const std::string> known);

/// "a, b or c".
std::string list_alternatives(std::span<const std::string> words);

/// Text that stays text in XML or HTML, also inside an attribute.
std::string escape_markup(std::string_view text);

/// Text as one word of a POSIX shell, in quotes only where it needs them.
std::string shell_quote(std::string_view text);

}  // namespace topopt_deflate::io
