#include "io/folder/folder_claim.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <regex>
#include <vector>

#include "io/base/errors.hpp"
#include "io/folder/checkpoint.hpp"
#include "io/folder/design_writer.hpp"
#include "io/run/own_files.hpp"

namespace topopt_deflate::io {
namespace {

namespace fs = std::filesystem;

bool is_design_file(const Path& file) {
  static const std::regex names(R"(design_\d{2,}\.(vti|vtp|vtu|pvti)(\.partial)?)");
  return std::regex_match(file.filename().string(), names);
}

bool is_piece(const Path& file) {
  static const std::regex names(R"(design_\d{2,}\.\d+\.vti(\.partial)?)");
  return std::regex_match(file.filename().string(), names);
}

bool is_result(const Path& file) {
  static const std::regex names(R"((summary\.json|model\.json|designs\.pvd|history\.csv)(\.partial)?)");
  return std::regex_match(file.filename().string(), names) || is_design_file(file) || is_derived_file(file);
}

std::vector<Path> results_in(const Path& folder) {
  std::vector<Path> results = files_in(folder, is_result);
  std::ranges::copy(files_in(folder / pieces_folder, is_piece), std::back_inserter(results));
  std::ranges::copy(checkpoint_files(checkpoint_folder(folder)), std::back_inserter(results));
  return results;
}

Path default_folder(const std::string& name, int number) {
  return Path("results") / (number == 1 ? name : fmt::format("{}-{}", name, number));
}

}  // namespace

std::vector<Path> default_folders(const std::string& name) {
  std::vector<Path> folders;
  std::error_code ignored;
  for (int number = 1; fs::exists(default_folder(name, number), ignored); ++number)
    folders.push_back(default_folder(name, number));
  return folders;
}

Path create_folder(const std::string& out, const std::string& name) {
  try {
    if (!out.empty()) {
      fs::create_directories(out);
      return out;
    }
    fs::create_directories("results");
    for (int number = 1;; ++number) {
      Path folder = default_folder(name, number);
      if (!fs::exists(fs::symlink_status(folder)) && fs::create_directory(folder)) return folder;
    }
  } catch (const fs::filesystem_error& error) {
    throw InputError(
        fmt::format("--out {}: cannot create the folder: {}", out.empty() ? "results" : out, error.code().message()));
  }
}

void require_new_file(const Path& file, bool force) {
  if (std::error_code ignored; !force && fs::exists(file, ignored)) {
    throw InputError(fmt::format("{} exists already. Replace it with --force", file.string()));
  }
  const Path folder = file.has_parent_path() ? file.parent_path() : ".";
  if (access(folder.c_str(), W_OK) != 0)
    throw InputError(fmt::format("cannot write {}: {}", file.string(), std::strerror(errno)));
}

void refuse_results(const Path& folder) {
  refuse_foreign_gallery(folder);
  if (results_in(folder).empty()) return;
  throw InputError(fmt::format(
      "--out {}: the folder already holds results. Choose another, go on with --resume, or replace them with --force",
      folder.string()));
}

bool holds_designs(const Path& folder) {
  return std::ranges::any_of(results_in(folder),
                             [](const Path& file) { return file.filename().string().starts_with("design_"); });
}

void remove_design(const Path& folder, const std::string& stem, Exports exports) {
  for (const Path& file : results_in(folder)) {
    if (file.filename().string().starts_with(stem + '.') && (exports == Exports::too || !is_derived_file(file)))
      fs::remove(file);
  }
}

void remove_results(const Path& folder) {
  refuse_foreign_gallery(folder);
  try {
    fs::remove(folder / "summary.json");  // first, so that it never names a file that is gone
    for (const Path& file : results_in(folder)) fs::remove(file);
    // These stay if the user keeps files there.
    for (const Path& inner : {checkpoint_folder(folder), folder / pieces_folder}) rmdir(inner.c_str());
  } catch (const fs::filesystem_error& error) {
    throw InputError(fmt::format("--out {}: cannot clear the folder: {}", folder.string(), error.code().message()));
  }
}

}  // namespace topopt_deflate::io
