#include "io/gallery/gallery.hpp"

#include <fmt/core.h>

#include "io/run/own_files.hpp"
#include "src/commands/commands.hpp"
#include "src/terminal/console.hpp"

namespace topopt_deflate::app {

ExitStatus gallery_command(const Invocation& invocation) {
  const io::Path folder = invocation.operand;
  const io::FolderLock lock(folder);
  io::write_gallery(folder);
  print_result(
      fmt::format("Wrote {} and {}.", (folder / io::gallery_page).string(), (folder / io::gallery_sheet).string()));
  return ExitStatus::success;
}

}  // namespace topopt_deflate::app
