#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>

namespace topopt_deflate::io {

using Json = nlohmann::ordered_json;

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

/// A file name need not be UTF-8; such bytes become U+FFFD.
inline std::string format_json(const Json& document) {
  return document.dump(1, ' ', false, Json::error_handler_t::replace);
}

inline std::string compact_json(const Json& document) {
  return document.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace topopt_deflate::io
