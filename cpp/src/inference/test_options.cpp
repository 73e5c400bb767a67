// What the options of a test may be, and how long a series they need.
#include <algorithm>

#include "data/checks.hpp"
#include "inference/test_runner.hpp"

namespace tarma::detail {

void check_test_options(const TestOptions& options, bool external) {
  const int* order = std::get_if<int>(&options.order);
  if (order != nullptr) check_range("order", *order, 0, limits::order);
  check_max_order(options.max_order, order == nullptr);
  check_delays(options.delay, external);
  if (options.trim) check_trim(*options.trim);
  check_range("n_resamples", options.n_resamples, 1, limits::resamples);
  check_threads(options.n_threads);

  if (options.bootstrap == Bootstrap::none && options.delay.values.size() > 1) {
    throw InvalidOption(
        "several delays need a bootstrap: the asymptotic law does not account for the search over "
        "them. Choose a bootstrap, or a single delay");
  }
  if (options.null_fit == NullFit::mle && options.robust) {
    throw InvalidOption(
        "the robust statistic needs the least-squares null fit: the exact likelihood (mle) assumes "
        "the constant variance that robust does without. Leave one of them out");
  }
  if (options.null_fit == NullFit::mle && options.bootstrap == Bootstrap::fixed_regressor) {
    throw InvalidOption(
        "the fixed-regressor bootstrap needs the least-squares null fit: its resamples are not "
        "autoregressions, so they have no exact likelihood (mle). Choose another bootstrap");
  }
}

Trim trim_of(const TestOptions& options, Alternative alternative) {
  return options.trim.value_or(alternative == Alternative::structural_break ? 0.15 : 0.25);
}

void require_test_length(Index length, const TestOptions& options, Alternative alternative) {
  const Trim trim = trim_of(options, alternative);
  const int* given = std::get_if<int>(&options.order);
  // Any order that may be chosen must be one that can be tested.
  const int order =
      given != nullptr ? *given : options.max_order.value_or(default_max_order(length, trim));
  const int delay =
      alternative == Alternative::structural_break ? 0 : std::ranges::max(options.delay.values);
  require_length(length, {std::max(order, delay), order + 1, order + 1, trim},
                 options.max_order ? "test every order up to max_order" : "run this test");
}

}  // namespace tarma::detail
