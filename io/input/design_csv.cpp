#include "io/input/design_csv.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/base/errors.hpp"
#include "io/base/text_file.hpp"
#include "io/base/words.hpp"
#include "io/input/csv.hpp"

namespace topopt_deflate::io {
namespace {

constexpr std::size_t bytes_for_a_value = 160;  // a long number in UTF-32, and more

std::optional<double> cell_value(std::string cell) {
  std::replace(cell.begin(), cell.end(), ',', '.');  // in [0, 1] a comma cannot mark thousands
  return parse_number(cell);
}

/// Words, or the columns' numbers as pandas writes them. A row of values with a bad one among them is no title.
bool is_title(const CsvRow& row, std::size_t columns) {
  const std::size_t numbers =
      std::ranges::count_if(row.cells, [](const std::string& cell) { return cell_value(cell).has_value(); });
  if (numbers < row.cells.size()) return row.cells.size() != columns || 2 * numbers <= columns;
  const double first = cell_value(row.cells[0]).value_or(0);
  for (std::size_t k = 0; k < numbers; ++k) {
    if (cell_value(row.cells[k]) != first + static_cast<double>(k)) return false;
  }
  return numbers == columns && columns > 2 && (first == 0 || first == 1);
}

/// Only rows that the table has too many can be titles, so a damaged first row is never taken for one.
void drop_titles(std::vector<CsvRow>& rows, std::size_t needed, std::size_t columns, const Path& file,
                 const Messages& messages) {
  std::size_t titles = 0;
  while (rows.size() - titles > needed && is_title(rows[titles], columns)) ++titles;
  if (titles == 0) return;
  messages.note(fmt::format("{}: the values start in row {}, and the rows above it are taken as titles.", file.string(),
                            rows[titles].number));
  rows.erase(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(titles));
}

}  // namespace

std::vector<double> read_design_csv(const Path& file, const fem::Model& model, const Messages& messages) {
  const std::size_t count = model.element_count();
  std::vector<CsvRow> rows = split_csv(plain_spaces(read_text(file, 1 + count * bytes_for_a_value / 1'000'000)));
  const auto* const grid = std::get_if<fem::Grid>(&model.geometry);
  const bool one_row =
      !rows.empty() && (rows.size() == 1 || rows.back().cells.size() > 1) &&
      std::all_of(rows.begin(), rows.end() - 1, [&](const CsvRow& row) { return is_title(row, count); });
  const std::size_t columns = grid != nullptr ? grid->cells[0] : one_row ? count : 1;
  drop_titles(rows, count / columns, columns, file, messages);
  const std::string shape = fmt::format("the model needs {} rows of {} values", count / columns, columns);
  const auto refuse = [&](std::size_t row, std::size_t column, const std::string& cause) {
    return InputError(fmt::format("{}: row {}, column {}: {}", file.string(), row, column, cause));
  };

  std::vector<double> values;
  for (const CsvRow& row : rows) {
    if (values.size() == count)
      throw refuse(row.number, 1, fmt::format("the file has {} rows, but {}", rows.size(), shape));
    for (std::size_t column = 0; column < std::min(row.cells.size(), columns); ++column) {
      const std::optional<double> value = cell_value(row.cells[column]);
      if (!value || !is_fraction(*value)) {
        const bool like_title = values.empty() && is_title(row, columns);
        throw refuse(row.number, column + 1,
                     fmt::format("'{}' is not a number from 0 to 1{}", row.cells[column].substr(0, 40),
                                 like_title ? ". If this row is a title, too few follow it: " + shape : ""));
      }
      values.push_back(*value);
    }
    if (row.cells.size() != columns) {
      throw refuse(row.number, std::min(row.cells.size(), columns) + 1,
                   fmt::format("this row has {} values, but {}", row.cells.size(), shape));
    }
  }
  if (values.size() < count) {
    throw refuse(rows.empty() ? 1 : rows.back().number + 1, 1,
                 fmt::format("the file has {} rows, but {}", rows.size(), shape));
  }
  if (grid != nullptr) {
    const auto row = [&](int layer, int j) { return values.begin() + (layer * grid->cells[1] + j) * grid->cells[0]; };
    for (int layer = 0; layer < grid->cells[2]; ++layer) {
      for (int j = 0; j < grid->cells[1] / 2; ++j)
        std::swap_ranges(row(layer, j), row(layer, j + 1), row(layer, grid->cells[1] - 1 - j));
    }
  }
  return values;
}

}  // namespace topopt_deflate::io
