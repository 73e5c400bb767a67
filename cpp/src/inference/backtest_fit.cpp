#include "inference/backtest_fit.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "data/checks.hpp"
#include "inference/fit.hpp"
#include "model/fitted_series.hpp"
#include "model/forecast.hpp"
#include "model/left_out.hpp"

namespace tarma::detail {
namespace {

/// The text with the whole number that follows `words`, if one does, changed by `renumber`.
template <class Renumber>
std::string renumbered(std::string text, std::string_view words, Renumber renumber) {
  const std::size_t found = text.find(words);
  if (found == std::string::npos) return text;
  const std::size_t place = found + words.size();
  Index number = 0;
  const auto [end, error] = std::from_chars(&text[place], text.data() + text.size(), number);
  if (error == std::errc()) text.replace(place, end - &text[place], message(renumber(number)));
  return text;
}

/// Those of the ascending positions that lie from `begin` up to `end`, counted from `begin`.
std::vector<std::int64_t> positions_within(const std::vector<std::int64_t>& positions, Index begin,
                                           Index end) {
  std::vector<std::int64_t> own(std::ranges::lower_bound(positions, begin),
                                std::ranges::lower_bound(positions, end));
  for (std::int64_t& position : own) position -= begin;
  return own;
}

}  // namespace

Stretch Stretch::within(Index from, Index to) const {
  const Index first = std::max(begin, from);
  return {first, std::min(end, to), first_time + first - begin};
}

BacktestFit::BacktestFit(std::span<const double> x, const FitOptions& model,
                         std::span<const Stretch> usable, Index first_time, Index origin,
                         Monitor& monitor)
    : x_(x),
      model_(model),
      origin_(origin),
      monitor_(monitor),
      keep_watch_([&monitor](std::int64_t /*done*/, std::int64_t /*total*/) {
        monitor.checkpoint();
        return true;
      }),
      earliest_(origin) {
  const auto is_missing = [](double value) { return std::isnan(value); };
  Index offset = 0;
  for (Index replicate = 0; replicate < std::ssize(usable); ++replicate) {
    const Stretch& whole = usable[replicate];
    const Stretch past = whole.within(whole.position_at(first_time), whole.position_at(origin + 1));
    if (past.size() <= 0 || std::ranges::all_of(x.subspan(past.begin, past.size()), is_missing)) {
      continue;
    }
    seen_.push_back({replicate, past, offset});
    offset += past.size();
    earliest_ = std::min(earliest_, past.first_time);
  }
}

std::vector<double> BacktestFit::past_of(std::span<const double> column) const {
  std::vector<double> past;
  if (column.empty()) return past;
  for (const Seen& seen : seen_) {
    past.insert(past.end(), column.begin() + seen.stretch.begin, column.begin() + seen.stretch.end);
  }
  return past;
}

std::vector<Replicate> BacktestFit::seen_replicates() const {
  std::vector<Replicate> replicates;
  replicates.reserve(seen_.size());
  for (const auto& [number, stretch, offset] : seen_) {
    replicates.push_back({stretch.size(), stretch.first_time - earliest_,
                          replicate_name(model_.design.replicates[number], number)});
  }
  return replicates;
}

void BacktestFit::estimate(Innovations innovations) {
  if (seen_.empty()) {
    throw InvalidSeries(
        "too few values to fit this model: up to this origin none is observed beside its other "
        "columns. Start later, or use a longer window");
  }
  FitOptions options = model_;
  options.n_threads = 1;
  options.progress = keep_watch_;
  const std::vector<double> x = past_of(x_);
  const std::vector<double> variable = past_of(model_.threshold_variable);
  options.threshold_variable = variable;
  DesignOptions& design = options.design;
  std::vector<std::vector<double>> exog;
  for (Covariate& column : design.exog) column.values = exog.emplace_back(past_of(column.values));
  if (design.season) design.season->positions = past_of(design.season->positions);
  const bool is_pooled = !design.replicates.empty();
  if (is_pooled) design.replicates = seen_replicates();
  if (options.by_time && options.threshold) {
    *options.threshold -= static_cast<double>(earliest_);
    for (double& threshold : options.higher_thresholds) threshold -= static_cast<double>(earliest_);
  }

  fit_ = fit_without_fingerprint(x, options);
  pool_ = noise_pool(fit_, innovations);
  shared_terms_ = std::ssize(fit_.covariate_names);
  constants_.assign(seen_.size(), 0.0);
  if (!is_pooled) return;
  Observations data{x, {}, {exog.begin(), exog.end()}};
  if (fit_.model.external) data.threshold_variable = variable;
  const FittedSeries series(fit_, data, monitor_);
  shared_terms_ = std::ssize(series.terms());
  std::ranges::transform(series.parts(), constants_.begin(), &FittedSeries::Part::constant);
}

const BacktestFit::Seen* BacktestFit::find(Index replicate) const {
  const auto found = std::ranges::lower_bound(seen_, replicate, {}, &Seen::replicate);
  return found != seen_.end() && found->replicate == replicate ? &*found : nullptr;
}

/// As much of the fit as continues one replicate, so that this costs only its own values.
FitResult BacktestFit::fit_of_one(const Seen& seen, Index steps) const {
  const Stretch& stretch = seen.stretch;
  FitResult one;
  one.model = fit_.model;
  one.intercept = fit_.intercept;
  one.by_time = fit_.by_time;
  one.variable_slopes = fit_.variable_slopes;
  one.left_out.positions = fit_.left_out.positions;

  const DesignOptions& design = model_.design;
  one.design = {.missing = design.missing,
                .exog = design.exog,
                .trend = design.trend,
                .replicates = {{stretch.size(), stretch.first_time - earliest_, "own"}},
                .transform = design.transform};
  if (const auto& season = design.season) {
    Season& own = one.design.season.emplace(Season{season->period, season->harmonics});
    if (!season->positions.empty()) {
      const auto first = season->positions.begin() + stretch.begin;
      own.positions.assign(first, first + stretch.size() + steps);
    }
  }

  const auto names = std::span(fit_.covariate_names).first(shared_terms_);
  one.covariate_names.assign(names.begin(), names.end());
  for (const std::vector<double>& effects : fit_.covariate_effects) {
    one.covariate_effects.emplace_back(effects.begin(), effects.begin() + shared_terms_)
        .push_back(constants_[&seen - seen_.data()]);
  }
  if (shared_terms_ < std::ssize(fit_.covariate_names))
    one.covariate_names.emplace_back("const_own");

  const Index end = seen.offset + stretch.size();
  one.times = positions_within(fit_.times, seen.offset, end);
  one.outliers = positions_within(fit_.outliers, seen.offset, end);
  const Index first_row = std::ranges::lower_bound(fit_.times, seen.offset) - fit_.times.begin();
  const auto own_rows = [&](const std::vector<double>& values) {
    const auto first = values.begin() + first_row;
    return std::vector(first, first + std::ssize(one.times));
  };
  one.residuals = own_rows(fit_.residuals);
  if (!fit_.residual_scales.empty()) one.residual_scales = own_rows(fit_.residual_scales);
  return one;
}

Forecast BacktestFit::forecast(Index replicate, Index steps, ForecastOptions options) const {
  const Seen* seen = find(replicate);
  if (seen != nullptr && seen->stretch.end <= seen->stretch.position_at(origin_)) {
    throw InvalidSeries(
        "the replicate's exog or threshold variable ends before this origin. Fill it in, or end "
        "the replicate there");
  }
  if (seen == nullptr || seen->stretch.size() < Recursion(fit_.model).longest_lag() ||
      std::isnan(constants_[seen - seen_.data()])) {
    throw InvalidSeries(
        "the replicate has too few values up to this origin, for its lags and for any constant of "
        "its own. Start later, or leave it out");
  }
  const Index begin = seen->stretch.begin;
  const Index length = seen->stretch.size();
  options.n_threads = 1;
  options.progress = keep_watch_;
  if (fit_.model.external && !fit_.by_time) {
    const Index future = std::max<Index>(steps - fit_.model.delay, 0);
    options.threshold_variable = model_.threshold_variable.subspan(begin, length + future);
  }
  for (const Covariate& column : model_.design.exog) {
    options.exog.push_back(column.values.subspan(begin, length + steps));
  }
  return simulate_forecast(fit_of_one(*seen, steps), x_.subspan(begin, length), steps, options,
                           pool_);
}

std::string BacktestFit::fit_failure(const char* reason) const {
  std::string text = renumbered(reason, " at position ", [&](Index position) {
    const auto after = std::ranges::upper_bound(seen_, position, {}, &Seen::offset);
    if (after == seen_.begin()) return position;
    return std::prev(after)->stretch.begin + position - std::prev(after)->offset;
  });
  if (!model_.by_time) return text;
  return renumbered(std::move(text), "the threshold ",
                    [&](Index time) { return time + earliest_; });
}

std::string BacktestFit::forecast_failure(const char* reason, Index replicate) const {
  const Seen* seen = find(replicate);
  const Index begin = seen != nullptr ? seen->stretch.begin : 0;
  return renumbered(reason, " at position ", [&](Index position) { return begin + position; });
}

}  // namespace tarma::detail
