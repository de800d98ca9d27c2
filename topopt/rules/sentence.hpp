#pragma once

#include <locale>
#include <sstream>
#include <string>

namespace topopt_deflate::topopt {

/// Joins words and numbers. The numbers get three digits, whatever the locale.
template <class... Words>
std::string sentence(const Words&... words) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(3);
  (text << ... << words);
  return text.str();
}

}  // namespace topopt_deflate::topopt
