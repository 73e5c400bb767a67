#pragma once

#include <locale>
#include <sstream>
#include <string>

namespace tarma::detail {

/// Joins text and numbers, whatever the host's locale.
template <class... Parts>
std::string message(const Parts&... parts) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(10);
  (text << ... << parts);
  return text.str();
}

}  // namespace tarma::detail
