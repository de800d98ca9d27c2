#include "io/run/own_files.hpp"

#include <algorithm>
#include <fstream>
#include <regex>

#include "io/base/errors.hpp"
#include "io/options/export_formats.hpp"

namespace topopt_deflate::io {
namespace {

bool is_marked(const Path& file) {
  if (std::error_code ignored; !is_regular_file(file, ignored)) return false;
  std::string start(256, '\0');
  std::ifstream(file, std::ios::binary).read(start.data(), std::ssize(start));
  if (file.filename() == design_table) return start.starts_with(design_table_start);
  return start.find(maker_mark) != std::string::npos;
}

bool is_derived_name(const std::string& name) {
  static const std::regex of_a_design(R"(design_\d{2,}\.(\w+))");
  std::smatch parts;
  if (!std::regex_match(name, parts, of_a_design))
    return name == gallery_page || name == gallery_sheet || name == design_table;
  return std::ranges::count(export_formats(), parts.str(1), &ExportFormat::name) > 0;
}

}  // namespace

bool is_derived_file(const Path& file) {
  if (file.extension() == partial_suffix) return is_derived_name(file.stem());
  return is_derived_name(file.filename()) && is_marked(file);
}

void refuse_foreign_file(const Path& file) {
  if (std::error_code ignored; !exists(file, ignored) || is_marked(file)) return;
  throw InputError(file.string() + " is in the way, and topopt-deflate did not write it. Move it or rename it");
}

void refuse_foreign_gallery(const Path& folder) {
  for (const std::string_view name : {gallery_page, gallery_sheet, design_table}) refuse_foreign_file(folder / name);
}

}  // namespace topopt_deflate::io
