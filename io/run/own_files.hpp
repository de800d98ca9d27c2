#pragma once

#include <string_view>

#include "io/base/files.hpp"

namespace topopt_deflate::io {

/// Stands near the start of pages, pictures and exports. Their names alone would not tell them from a user's files.
inline constexpr std::string_view maker_mark = "Written by topopt-deflate";

inline constexpr std::string_view gallery_page = "index.html";
inline constexpr std::string_view gallery_sheet = "gallery.png";

/// A CSV has no place for the mark, so this one is known by its first columns.
inline constexpr std::string_view design_table = "designs.csv";
inline constexpr std::string_view design_table_start = "index,file,status,";

/// Whether the file is part of a gallery, the table of designs or an export, whole or not, and this program wrote it.
bool is_derived_file(const Path& file);

/// Throws InputError if a file of this name exists, and this program did not write it.
void refuse_foreign_file(const Path& file);

/// The same for the gallery and the table of designs in this folder.
void refuse_foreign_gallery(const Path& folder);

}  // namespace topopt_deflate::io
