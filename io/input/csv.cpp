#include "io/input/csv.hpp"

#include <algorithm>

#include "io/base/words.hpp"

namespace topopt_deflate::io {
namespace {

/// As NumPy writes a header. "#DIV/0!" is a value.
bool is_comment(std::string_view line) { return line.starts_with("# "); }

/// The lines that hold only numbers, since the punctuation of a title says nothing about the table.
std::string lines_of_numbers(std::string_view text) {
  std::string kept;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, std::min(text.find('\n'), text.size() - 1) + 1);
    if (line.find_first_not_of("0123456789.eE+-,;|\" \t\n") == std::string_view::npos &&
        line.find_first_of("0123456789") != std::string_view::npos)
      kept += line;
    text.remove_prefix(line.size());
  }
  return kept;
}

char detect_separator(std::string_view text) {
  while (is_comment(text)) text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
  const std::string numbers = lines_of_numbers(text);
  if (!numbers.empty()) text = numbers;
  std::string unquoted;
  bool quoted = false;
  for (const char letter : text) {
    quoted = quoted != (letter == '"');
    const bool padding = (letter == '\t' || letter == ' ') && (unquoted.empty() || unquoted.back() == '\n');
    while (letter == '\n' && !unquoted.empty() && (unquoted.back() == '\t' || unquoted.back() == ' '))
      unquoted.pop_back();
    if (!quoted && !padding) unquoted += letter;
  }
  for (const char separator : {';', '\t', '|', ','}) {
    if (unquoted.find(separator) != std::string::npos) return separator;
  }
  return ' ';
}

std::vector<std::string> split_line(std::string_view line, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (const char letter : line) {
    if (letter == '"') {
      quoted = !quoted;
    } else if (letter == separator && !quoted) {
      if (separator != ' ' || !cells.back().empty()) cells.emplace_back();
    } else {
      cells.back() += letter;
    }
  }
  for (std::string& cell : cells) cell = std::string(trim(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

}  // namespace

std::vector<CsvRow> split_csv(std::string_view text) {
  const bool declared = text.size() > 5 && lowercase(text.substr(0, 4)) == "sep=" && text[5] == '\n';
  const char separator = declared ? text[4] : detect_separator(text);
  if (declared) text.remove_prefix(6);
  std::vector<CsvRow> rows;
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    CsvRow row{number, split_line(text.substr(0, end), separator)};
    if (!row.cells.empty() && !is_comment(text.substr(0, end))) rows.push_back(std::move(row));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return rows;
}

}  // namespace topopt_deflate::io
