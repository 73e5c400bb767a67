#include "estimate/fit_design.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "data/checks.hpp"

namespace tarma::detail {

int FitDesign::longest_lag() const {
  int longest = 0;
  for (const auto* lags : {&lower.ar, &lower.ma, &upper.ar, &upper.ma}) {
    if (!lags->empty()) longest = std::max(longest, lags->back());
  }
  return longest;
}

FitDesign widest_design(const FitOptions& options, Index length) {
  const std::optional<Criterion>& lower_criterion = options.lower.ar_criterion;
  const std::optional<Criterion>& upper_criterion = options.upper.ar_criterion;
  const bool chooses = lower_criterion || upper_criterion;
  check_delays(options.delay, !options.threshold_variable.empty());
  check_trim(options.trim);
  check_max_order(options.max_order, chooses);
  check_threads(options.n_threads);
  if (options.threshold && !std::isfinite(*options.threshold)) {
    throw InvalidOption(message("threshold must be finite, but is ", *options.threshold));
  }
  if (lower_criterion && upper_criterion && lower_criterion != upper_criterion) {
    throw InvalidOption("the two orders are chosen together, so use AIC for both or BIC for both");
  }

  const int highest = options.max_order.value_or(default_max_order(length, options.trim));
  const auto regime = [&](const RegimeTerms& terms) {
    return RegimeDesign{
        options.intercept,
        terms.ar_criterion ? lags_up_to(highest) : checked_lags("an AR lag", terms.ar, limits::lag),
        checked_lags("an MA lag", terms.ma, limits::order)};
  };
  FitDesign design{regime(options.lower), regime(options.upper)};
  if (chooses && design.has_ma()) {
    throw InvalidOption(
        "AIC and BIC choose the AR orders only in a model without MA terms. Give the AR lags, and "
        "compare fits by their aic");
  }
  if (design.has_ma() && !options.threshold && length > limits::tarma_search_length) {
    throw InvalidOption(
        message("a threshold search with MA terms takes time that grows with the square of the ",
                "length, and its limit is ", limits::tarma_search_length,
                " values. Give the threshold, or search on a part of the series"));
  }
  if (design.lower.terms() + design.upper.terms() == 0) {
    throw InvalidOption("the model has no terms. Give it an intercept, or AR or MA lags");
  }
  return design;
}

}  // namespace tarma::detail
