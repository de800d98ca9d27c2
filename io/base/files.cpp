#include "io/base/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstdio>
#include <system_error>
#include <utility>

#include "io/base/errors.hpp"

namespace topopt_deflate::io {
namespace {

/// Waiting for the disk guards against a power cut. It would slow a short run, which is cheap to repeat anyway.
bool worth_syncing() {
  static const auto first_write = std::chrono::steady_clock::now();
  return std::chrono::steady_clock::now() - first_write > std::chrono::seconds(30);
}

}  // namespace

AtomicFile::AtomicFile(const Path& path)
    : path_(path),
      partial_(Path(path).concat(partial_suffix)),
      file_(std::fopen(partial_.c_str(), "wbe")),
      error_(file_ == nullptr ? errno : 0) {}

AtomicFile::~AtomicFile() {
  if (file_ == nullptr) return;
  std::fclose(file_);
  std::remove(partial_.c_str());
}

void AtomicFile::append(std::string_view bytes) {
  if (error_ == 0 && !bytes.empty() && std::fwrite(bytes.data(), bytes.size(), 1, file_) != 1) error_ = errno;
}

void AtomicFile::commit() {
  if (error_ == 0 && (std::fflush(file_) != 0 || (worth_syncing() && fdatasync(fileno(file_)) != 0))) error_ = errno;
  if (file_ != nullptr && std::fclose(std::exchange(file_, nullptr)) != 0 && error_ == 0) error_ = errno;
  if (error_ == 0 && std::rename(partial_.c_str(), path_.c_str()) != 0) error_ = errno;
  if (error_ == 0) return;
  std::remove(partial_.c_str());
  throw std::system_error(error_, std::generic_category(), fmt::format("cannot write '{}'", path_.string()));
}

void replace_file(const Path& path, std::string_view content) {
  AtomicFile file(path);
  file.append(content);
  file.commit();
}

std::vector<Path> files_in(const Path& folder, const std::function<bool(const Path&)>& wanted) {
  std::vector<Path> found;
  std::error_code absent;
  for (const std::filesystem::directory_entry& entry : std::filesystem::directory_iterator(folder, absent)) {
    if (wanted(entry.path())) found.push_back(entry.path());
  }
  return found;
}

FolderLock::FolderLock(const Path& folder) : descriptor_(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
  // File systems without locks report another error, and must do without.
  if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(descriptor_);
    throw InputError(fmt::format("'{}' is in use by another topopt-deflate process", folder.string()));
  }
}

FolderLock::~FolderLock() { close(descriptor_); }

}  // namespace topopt_deflate::io
