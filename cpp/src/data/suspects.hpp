// Values that are more likely mistakes than measurements. They can make a series look explosive.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "support/basics.hpp"

namespace tarma::detail {

struct Suspect {
  Index position;  ///< The first at which the value stands.
  bool is_code;    ///< It looks like a code for a missing value, such as -999.
};

/// The least or the greatest value, if it stands far apart from all the others.
std::optional<Suspect> find_suspect(std::span<const double> x);

/// Sentences that name the suspect and the remedy, with a space after them; or nothing.
std::string blame_suspect(std::span<const double> x);

}  // namespace tarma::detail
