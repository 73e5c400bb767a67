#include "data/sample.hpp"

#include <algorithm>
#include <cmath>

#include "data/absorption.hpp"
#include "data/checks.hpp"
#include "support/limits.hpp"

namespace tarma::detail {
namespace {

std::span<const double> checked_series(std::span<const double> x, std::span<const double> variable,
                                       Missing missing) {
  check_series(x, variable, missing);
  return x;
}

CovariateColumn exog_column(const CovariateTerm& term, const DesignOptions& options, Index length,
                            bool centred) {
  const std::span<const double> values = options.exog[term.number].values;
  const std::string name = message("the column '", term.name, "' of exog");
  if (std::ssize(values) != length) {
    throw InvalidSeries(message(name, " has ", values.size(), " values and the series has ", length,
                                ". Give one value for each time"));
  }
  check_finite(name.c_str(), values, options.missing);
  Standardised column(values, centred, name.c_str());
  return {term, std::move(column.values), column.centre, column.scale};
}

CovariateColumn calendar_column(const CovariateTerm& term, const DesignOptions& options,
                                const std::vector<Replicate>& replicates, bool centred) {
  std::vector<double> values;
  for (int i = 0; i < std::ssize(replicates); ++i) {
    for (Index t = 0; t < replicates[i].length; ++t) {
      values.push_back(
          calendar_value(term, options, {i, replicates[i].first_time + t, std::ssize(values)}));
    }
  }
  if (term.kind != CovariateTerm::Kind::trend) return {term, std::move(values)};
  Standardised column(values, centred, "the trend");
  return {term, std::move(column.values), column.centre, column.scale};
}

void check_column_count(const std::vector<CovariateTerm>& terms) {
  if (std::ssize(terms) <= limits::covariates) return;
  const bool has_constants = terms.back().kind == CovariateTerm::Kind::replicate;
  throw InvalidOption(
      has_constants
          ? message("the replicates' constants and the other covariates make ", terms.size(),
                    " columns, and the limit is ", limits::covariates,
                    ". The constants need columns beside MA terms, downweight and a variance for "
                    "each regime. Leave those out, or use own_intercepts=False")
          : message("exog, trend, season and time_effects make ", terms.size(),
                    " columns, and the limit is ", limits::covariates, ". Use fewer"));
}

bool any_ar_switches(const DesignOptions& options) {
  return options.switching.ar || !options.switching_ar.empty();
}

bool any_missing(std::span<const double> values) {
  return std::ranges::any_of(values, [](double value) { return std::isnan(value); });
}

}  // namespace

Sample::Sample(std::span<const double> observed, std::span<const double> threshold_variable,
               const DesignOptions& options, bool intercept, bool may_absorb)
    : scales(checked_series(observed, threshold_variable, options.missing), options.transform),
      x(scales.values()),
      variable(threshold_variable.empty() ? x : threshold_variable),
      external(!threshold_variable.empty()),
      series(x, intercept && (options.switching.constant || !any_ar_switches(options))),
      spread(rough_spread(series.values)),
      replicates(replicates_of(options, length())),
      shared_shocks(options.shared_shocks),
      absorbs_constants(may_absorb && absorbable_constants(options) > 0),
      has_level(intercept || options.time_effects ||
                (options.season && options.season->harmonics == 0)) {
  const std::vector<CovariateTerm> terms = covariate_terms(options, intercept, !absorbs_constants);
  check_column_count(terms);
  if (options.season) check_season_positions(*options.season, length());
  if (!terms.empty()) check_design_size(length(), std::ssize(terms));
  for (const CovariateTerm& term : terms) {
    const bool centred = intercept && (options.switching.constant || !term.switches);
    covariates.push_back(term.kind == CovariateTerm::Kind::exog
                             ? exog_column(term, options, length(), centred)
                             : calendar_column(term, options, replicates, centred));
  }
  if (options.missing == Missing::skip) {
    has_missing = any_missing(x) || any_missing(variable) ||
                  std::ranges::any_of(covariates, any_missing, &CovariateColumn::values);
  }
}

}  // namespace tarma::detail
