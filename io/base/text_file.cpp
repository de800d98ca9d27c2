#include "io/base/text_file.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <optional>

#include "io/base/errors.hpp"
#include "io/base/words.hpp"

namespace topopt_deflate::io {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> to_utf8(std::string& bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char* from = bytes.data();
  char* to = text.data();
  std::size_t from_left = bytes.size();
  std::size_t to_left = text.size();
  iconv(converter, &from, &from_left, &to, &to_left);
  iconv_close(converter);
  text.resize(text.size() - to_left);
  return from_left == 0 ? std::optional(std::move(text)) : std::nullopt;
}

/// All formats here start with an ASCII character, whose zero bytes give a wide encoding away even without a mark.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.size() < 2) return nullptr;
  if (bytes.size() >= 4 && bytes.substr(2, 2) == "\0\0"sv) return "UTF-32LE";
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
  return nullptr;
}

void unify_line_ends(std::string& text) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r') {
      // Any run of CR before an LF is one line end: Python's csv module writes CR CR LF on Windows.
      const std::size_t next = std::min(text.find_first_not_of('\r', i), text.size());
      if (text[next] != '\n') {
        for (std::size_t k = i; k < next; ++k) text[kept++] = '\n';
      }
      i = next - 1;
    } else {
      text[kept++] = text[i];
    }
  }
  text.resize(kept);
}

struct OddSpace {
  std::string_view bytes;
  std::string_view plain;
};

constexpr std::array<OddSpace, 20> odd_spaces{{
    {"\u00A0", " "}, {"\u2000", " "}, {"\u2001", " "}, {"\u2002", " "}, {"\u2003", " "},
    {"\u2004", " "}, {"\u2005", " "}, {"\u2006", " "}, {"\u2007", " "}, {"\u2008", " "},
    {"\u2009", " "}, {"\u200A", " "}, {"\u202F", " "}, {"\u205F", " "}, {"\u3000", " "},
    {"\u200B", ""},  {"\u200C", ""},  {"\u200D", ""},  {"\u2060", ""},  {"\uFEFF", ""},
}};

}  // namespace

std::string read_bytes(const Path& path, std::size_t max_megabytes) {
  const auto refuse = [&](std::string_view cause) { return InputError(fmt::format("{}: {}", path.string(), cause)); };
  const auto too_large = [&] {
    return refuse(fmt::format("the file is larger than the limit of {} MB", max_megabytes));
  };
  const std::size_t limit = max_megabytes * 1'000'000;
  std::error_code no_size;
  const auto size = file_size(path, no_size);
  if (!no_size && size > limit) throw too_large();

  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  if (!file) throw refuse(std::strerror(errno));
  std::string bytes;
  bytes.reserve(no_size ? 0 : size);
  std::array<char, 65536> buffer{};
  while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), file.get())) {
    bytes.append(buffer.data(), count);
    if (bytes.size() > limit) throw too_large();  // a pipe has no size to ask for
  }
  if (std::ferror(file.get()) != 0) throw refuse(std::strerror(errno));
  return bytes;
}

std::string decode_text(std::string bytes, const Path& path) {
  constexpr std::string_view mark = "\xEF\xBB\xBF";
  const char* const wide = wide_encoding(bytes);
  while (bytes.starts_with(mark)) bytes.erase(0, mark.size());
  std::optional<std::string> text = to_utf8(bytes, wide != nullptr ? wide : "UTF-8");
  for (const char* legacy : {"WINDOWS-1252", "ISO-8859-1"}) {  // the first leaves five bytes undefined
    if (!text && wide == nullptr) text = to_utf8(bytes, legacy);
  }
  if (!text || text->find('\0') != std::string::npos) throw InputError(path.string() + ": this is not a text file");
  while (text->starts_with(mark)) text->erase(0, mark.size());
  if (text->ends_with('\x1A')) text->pop_back();  // the end-of-file mark of DOS
  unify_line_ends(*text);
  return *std::move(text);
}

std::string plain_spaces(std::string_view text, std::string_view quotes) {
  std::string result;
  result.reserve(text.size());
  char quote = '\0';
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char letter = text[i];
    if (quote == '\0' && static_cast<unsigned char>(letter) > 127) {
      const auto odd = std::ranges::find_if(
          odd_spaces, [&](const OddSpace& space) { return text.substr(i).starts_with(space.bytes); });
      if (odd != odd_spaces.end()) {
        result += odd->plain;
        i += odd->bytes.size() - 1;
        continue;
      }
    }
    result += letter;
    if (quote == '"' && letter == '\\' && i + 1 < text.size()) {
      result += text[++i];
    } else if (letter == quote || letter == '\n') {
      quote = '\0';
    } else if (quote == '\0' && quotes.find(letter) != std::string_view::npos) {
      quote = letter;
    }
  }
  return result;
}

std::string extension_of(const Path& path) { return lowercase(path.extension().string()); }

}  // namespace topopt_deflate::io
