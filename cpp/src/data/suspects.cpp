#include "data/suspects.hpp"

#include <algorithm>
#include <cmath>

#include "support/message.hpp"

namespace tarma::detail {
namespace {

/// -99, 9999, -999.9, -9.99, -32768 and their like.
bool looks_like_code(double value) {
  const double size = std::abs(value);
  if (size == 32768 || size == 32767 || size == 65535 || size >= 1e20) return true;
  for (const double shift : {1.0, 10.0, 100.0, 1000.0}) {
    const double digits = std::log10(size * shift + 1);
    if (size > 9 && std::abs(digits - std::round(digits)) < 1e-7) return true;
  }
  return false;
}

}  // namespace

std::optional<Suspect> find_suspect(std::span<const double> x) {
  for (const double side : {-1.0, 1.0}) {
    double extreme = -INFINITY;
    for (const double value : x) extreme = std::max(extreme, side * value);
    double next = -INFINITY;
    double opposite = INFINITY;
    Index others = 0;
    for (const double value : x) {
      if (!(side * value < extreme)) continue;
      next = std::max(next, side * value);
      opposite = std::min(opposite, side * value);
      ++others;
    }
    if (!(next > opposite) || 3 * others < std::ssize(x)) continue;
    const double apart = (extreme - next) / (next - opposite);
    const bool only_negative = side < 0 && extreme > 0 && next <= 0;
    const bool is_code = looks_like_code(extreme) && (apart > 1 || only_negative);
    if (is_code || apart > 5) {
      return Suspect{std::ranges::find(x, side * extreme) - x.begin(), is_code};
    }
  }
  return std::nullopt;
}

std::string blame_suspect(std::span<const double> x) {
  const std::optional<Suspect> suspect = find_suspect(x);
  if (!suspect) return "";
  return message("The likely cause is the value ", x[suspect->position], " at position ",
                 suspect->position,
                 suspect->is_code ? ", which looks like a code for a missing value"
                                  : ", which lies far from all the others",
                 ". Correct it, or set it to NaN and use missing=\"skip\". ");
}

}  // namespace tarma::detail
