#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace topopt_deflate::io {

struct CsvRow {
  std::size_t number;  ///< As a spreadsheet counts it: from 1, blank rows included.
  std::vector<std::string> cells;
};

/// The rows of a table of numbers that are neither blank nor comments, without quotes, padding or empty cells at their
/// ends. The separator is that of a "sep=" line, or else the first to occur of semicolon, tab, bar, comma and space.
std::vector<CsvRow> split_csv(std::string_view text);

}  // namespace topopt_deflate::io
