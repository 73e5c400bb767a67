/// Option types that tests, fits and simulations share.
#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <utility>
#include <vector>

namespace tarma {

/// The quantiles of the threshold variable between which thresholds are tried.
/// Needs 0 < lower < upper < 1.
struct Trim {
  /// Leaves out `share` of the rows at each end.
  constexpr Trim(double share = 0.25) : lower(share), upper(1.0 - share) {}
  constexpr Trim(double from, double to) : lower(from), upper(to) {}

  double lower;
  double upper;
};

/// One delay, as in `.delay = 2`, or several to search, as in `.delay = {1, 2, 3}`.
struct Delays {
  Delays(int delay = 1) : values{delay} {}
  Delays(std::initializer_list<int> delays) : values(delays) {}
  Delays(std::vector<int> delays) : values(std::move(delays)) {}

  std::vector<int> values;
};

/// The information criterion that chooses an order.
enum class Criterion { aic, bic };

/// Reports progress and lets the caller cancel.
///
/// It is called on the thread that made the call, about every 50 ms of work and once at the end.
/// Returning false ends the work with Cancelled. An exception that it throws ends the work too,
/// and reaches the caller. `total` is 0 until the amount of work is known.
using Progress = std::function<bool(std::int64_t done, std::int64_t total)>;

}  // namespace tarma
