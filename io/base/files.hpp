#pragma once

#include <cstdio>
#include <filesystem>
#include <functional>
#include <string_view>
#include <vector>

namespace topopt_deflate::io {

using Path = std::filesystem::path;

/// The ending of a file that is not finished.
inline constexpr std::string_view partial_suffix = ".partial";

/// Writes a file under another name and then renames it, so that it is whole or absent whenever the process dies.
class AtomicFile {
 public:
  explicit AtomicFile(const Path& path);
  ~AtomicFile();
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;

  void append(std::string_view bytes);

  /// Throws std::system_error, with the path and the cause, for any failure up to here.
  void commit();

 private:
  Path path_;
  Path partial_;
  std::FILE* file_;
  int error_;
};

/// The same in one go.
void replace_file(const Path& path, std::string_view content);

/// The entries of a folder that are `wanted`; none if it does not exist.
std::vector<Path> files_in(const Path& folder, const std::function<bool(const Path&)>& wanted);

/// Keeps other processes out of a folder for as long as it lives.
class FolderLock {
 public:
  /// Throws InputError where another process holds the folder.
  explicit FolderLock(const Path& folder);
  ~FolderLock();
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;

 private:
  int descriptor_;
};

}  // namespace topopt_deflate::io
