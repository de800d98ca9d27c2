#pragma once

#include <new>
#include <stdexcept>
#include <string>

namespace topopt_deflate::io {

/// Bad usage or input, found before any work. The message names the cause and the place.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// What to tell the user of an exception.
inline std::string describe_error(const std::exception& error) {
  return dynamic_cast<const std::bad_alloc*>(&error) != nullptr ? "out of memory" : error.what();
}

inline bool is_bad_input(const std::exception& error) { return dynamic_cast<const InputError*>(&error) != nullptr; }

}  // namespace topopt_deflate::io
