// Checks of arguments that several entry points share.
#pragma once

#include <optional>
#include <span>
#include <tarma/design.hpp>
#include <tarma/errors.hpp>
#include <tarma/limits.hpp>
#include <tarma/options.hpp>

#include "support/basics.hpp"
#include "support/message.hpp"

namespace tarma::detail {

void check_range(const char* name, std::int64_t value, std::int64_t least, std::int64_t most);
/// Strictly between 0 and 1.
void check_probability(const char* name, double value);
void check_trim(Trim trim);
void check_threads(int n_threads);
void check_delays(const Delays& delays, bool external);
void check_max_order(std::optional<int> max_order, bool order_is_chosen);

/// With Missing::skip, NaN is allowed.
void check_finite(const char* name, std::span<const double> values,
                  Missing missing = Missing::raise);
/// A series to test or fit, and its threshold variable, which may be empty.
void check_series(std::span<const double> x, std::span<const double> threshold_variable = {},
                  Missing missing = Missing::raise);
/// Refuses the series as its own threshold variable at delay 0.
void check_not_circular(std::span<const double> x, std::span<const double> threshold_variable,
                        const Delays& delays);

/// Refuses a design beyond limits::design_size.
void check_design_size(std::int64_t rows, std::int64_t regressors);
/// Ascending. Refuses too many lags, one beyond `longest`, and one that is listed twice.
std::vector<int> checked_lags(const char* name, std::vector<int> lags, int longest);

std::uint64_t seed_or_random(std::optional<std::uint64_t> seed);

}  // namespace tarma::detail
