#pragma once

#include <stdexcept>

namespace topopt_deflate::deflation {

/// Throws std::invalid_argument with the message unless the condition holds.
inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

}  // namespace topopt_deflate::deflation
