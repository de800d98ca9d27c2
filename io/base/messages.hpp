#pragma once

#include <functional>
#include <string_view>

namespace topopt_deflate::io {

/// Where the caller wants to hear of what does not stop the work. Each message is one line. By default it is dropped.
struct Messages {
  using Callback = std::function<void(std::string_view)>;

  Callback warn = [](std::string_view /*message*/) {};  ///< The input may not mean what the user thinks.
  Callback note = [](std::string_view /*message*/) {};  ///< How the input was understood.
};

}  // namespace topopt_deflate::io
