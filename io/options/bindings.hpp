#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <sstream>
#include <utility>

#include "io/base/words.hpp"
#include "io/options/option.hpp"

namespace topopt_deflate::io {

template <class T>
using Field = T& (*)(Config&);

/// The numbers that an option takes, and how to say so.
struct Interval {
  double low;
  double high;
  std::string_view description{};  ///< By default "a number from LOW to HIGH".
};

template <class T>
OptionValue to_value(const T& value) {
  return value;
}

template <class T>
OptionValue to_value(const std::optional<T>& value) {
  return value ? OptionValue(*value) : OptionValue();
}

/// An accessor gives a field to write to, so reading takes a copy.
template <class Access>
auto read_field(Access field, Config config) {  // NOLINT(performance-unnecessary-value-param)
  return field(config);
}

template <class Access>
Binding whole_number(Access field, int low, int high) {
  const auto set = [=](Config& config, std::string_view text) {
    const std::optional<double> value = parse_number(text);
    if (!value || *value != std::floor(*value) || *value < low || *value > high) {
      return fmt::format("a whole number from {} to {}", low, high);
    }
    field(config) = static_cast<int>(*value);
    return std::string();
  };
  return {"N", set, [=](const Config& config) { return to_value(read_field(field, config)); }};
}

template <class Access>
Binding number(Access field, Interval interval) {
  const auto set = [=](Config& config, std::string_view text) {
    const double value = parse_number(text).value_or(NAN);
    if (!(value >= interval.low && value <= interval.high)) {
      return interval.description.empty() ? fmt::format("a number from {} to {}", interval.low, interval.high)
                                          : std::string(interval.description);
    }
    field(config) = value;
    return std::string();
  };
  return {"X", set, [=](const Config& config) { return to_value(read_field(field, config)); }};
}

template <class T>
Binding choice(Field<T> field, const std::vector<std::pair<std::string, T>>& choices) {
  std::vector<std::string> names;
  std::string placeholder;
  for (const auto& [name, value] : choices) {
    names.push_back(name);
    placeholder += (placeholder.empty() ? "" : "|") + name;
  }
  const auto set = [=](Config& config, std::string_view text) {
    const auto found = std::find(names.begin(), names.end(), lowercase(text));
    if (found == names.end()) return list_alternatives(names);
    field(config) = choices[found - names.begin()].second;
    return std::string();
  };
  const auto get = [=](const Config& config) {
    const auto found = std::ranges::find(choices, read_field(field, config), &std::pair<std::string, T>::second);
    return found == choices.end() ? OptionValue() : OptionValue(found->first);
  };
  return {placeholder, set, get};
}

/// A choice that may be turned off, as when a flag overrides a problem file.
template <class T>
Binding rule(Field<std::optional<T>> field, std::vector<std::pair<std::string, std::optional<T>>> choices) {
  const Binding when_on = choice(field, choices);
  choices.emplace_back("off", std::nullopt);
  Binding binding = choice(field, choices);
  binding.get = when_on.get;
  return binding;
}

/// Some of x, y and z between commas, or "off".
inline Binding axes(Field<std::array<bool, 3>> field) {
  static constexpr std::string_view letters = "xyz";
  const auto set = [=](Config& config, std::string_view text) {
    field(config) = {};
    if (lowercase(text) == "off") return std::string();
    std::istringstream list(lowercase(text) + ',');
    for (std::string word; std::getline(list, word, ',');) {
      const std::size_t axis = trim(word).size() == 1 ? letters.find(trim(word)) : std::string_view::npos;
      if (axis == std::string_view::npos || std::exchange(field(config).at(axis), true))
        return std::string("x, y or z, several of them between commas, or off");
    }
    return std::string();
  };
  const auto get = [=](const Config& config) {
    std::string list;
    for (std::size_t axis = 0; axis < letters.size(); ++axis) {
      if (read_field(field, config).at(axis)) list += fmt::format("{}{}", list.empty() ? "" : ",", letters[axis]);
    }
    return list.empty() ? OptionValue() : to_value(list);
  };
  return {"AXES", set, get};
}

inline Binding path(Field<std::string> field, std::string placeholder) {
  const auto set = [=](Config& config, std::string_view text) {
    field(config) = text;
    return std::string(text.empty() ? "a path" : "");
  };
  const auto get = [=](const Config& config) {
    const std::string text = read_field(field, config);
    return text.empty() ? OptionValue() : to_value(text);
  };
  return {std::move(placeholder), set, get};
}

inline Binding paths(Field<std::string> field, std::string placeholder) {
  Binding binding = path(field, std::move(placeholder));
  binding.is_list = true;
  return binding;
}

inline Binding names(Field<std::string> field) {
  const auto set = [=](Config& config, std::string_view text) {
    field(config) = text;
    return std::string(trim(text).empty() ? "names between commas" : "");
  };
  const auto get = [=](const Config& config) {
    const std::string list = read_field(field, config);
    return list.empty() ? OptionValue() : to_value(list);
  };
  return {"NAMES", set, get};
}

inline Binding flag(Field<bool> field) {
  const auto set = [=](Config& config, std::string_view /*text*/) {
    field(config) = true;
    return std::string();
  };
  return {"", set, [=](const Config& config) { return to_value(read_field(field, config)); }};
}

}  // namespace topopt_deflate::io
