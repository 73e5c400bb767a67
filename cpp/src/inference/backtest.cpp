#include <algorithm>
#include <cmath>
#include <mutex>
#include <new>
#include <tarma/backtest.hpp>

#include "data/checks.hpp"
#include "data/covariates.hpp"
#include "data/transform.hpp"
#include "inference/backtest_fit.hpp"
#include "kernels/lanes/random.hpp"
#include "support/limits.hpp"
#include "support/memory.hpp"
#include "support/sorting.hpp"

namespace tarma {

using namespace detail;

namespace {

/// A model of the backtest.
struct Contender {
  const BacktestModel& model;
  std::vector<Stretch> usable;   ///< Of each replicate, where the model's other columns are given.
  bool options_at_fault = true;  ///< In every failure so far.
};

/// The last value of one replicate before a forecast.
struct Origin {
  Index time;
  Index replicate;
};

std::vector<std::span<const double>> other_columns(const FitOptions& options) {
  std::vector<std::span<const double>> columns;
  if (!options.threshold_variable.empty()) columns.push_back(options.threshold_variable);
  for (const Covariate& covariate : options.design.exog) columns.push_back(covariate.values);
  return columns;
}

/// Those that all the models share.
std::vector<Stretch> checked_replicates(const std::vector<BacktestModel>& models, Index length) {
  check_range("the number of models", std::ssize(models), 1, limits::backtest_models);
  check_range("the length of the series", length, 2, limits::length);
  const DesignOptions& design = models.front().options.design;
  const auto is_same = [](const Replicate& a, const Replicate& b) {
    return a.length == b.length && a.first_time == b.first_time;
  };
  for (const BacktestModel& model : models) {
    if (std::ranges::equal(model.options.design.replicates, design.replicates, is_same)) continue;
    throw InvalidOption(
        message("the models '", models.front().name, "' and '", model.name,
                "' divide the series into different replicates. Give all the same"));
  }
  std::vector<Stretch> replicates;
  Index begin = 0;
  for (const Replicate& replicate : replicates_of(design, length)) {
    replicates.push_back({begin, begin + replicate.length, replicate.first_time});
    begin += replicate.length;
  }
  return replicates;
}

/// Without the missing values that begin a column. One replicate's column must not fail the fits
/// of all by ending early, so with several those that end it go too.
void narrow_to_observed(std::span<const double> column, std::vector<Stretch>& stretches) {
  for (Stretch& stretch : stretches) {
    Index begin = stretch.begin;
    Index end = stretch.end;
    while (begin < end && std::isnan(column[begin])) ++begin;
    while (stretches.size() > 1 && begin < end && std::isnan(column[end - 1])) --end;
    stretch = stretch.within(begin, end);
  }
}

Contender checked_contender(const BacktestModel& model, std::span<const double> x,
                            const std::vector<Stretch>& replicates) {
  if (model.options.design.time_effects) {
    throw InvalidOption(
        "the constant of a time is not known before that time, so a backtest cannot have "
        "time_effects. Leave them out, and use a trend, a season or exog");
  }
  check_series(x, {}, model.options.design.missing);
  transformed(x, model.options.design.transform);  // so that a bad value is refused at once
  if (const auto& season = model.options.design.season)
    check_season_positions(*season, std::ssize(x));
  Contender contender{model, replicates};
  for (const auto column : other_columns(model.options)) {
    if (column.size() != x.size()) {
      throw InvalidSeries(message("the threshold variable or exog of the model '", model.name,
                                  "' has ", column.size(), " values and the series has ", x.size(),
                                  ". Give one value for each time"));
    }
    narrow_to_observed(column, contender.usable);
  }
  return contender;
}

/// By time, and then by replicate.
std::vector<Origin> checked_origins(const std::vector<Stretch>& replicates, Index models,
                                    const BacktestOptions& options) {
  Index first = replicates.front().first_time;
  Index end = 0;
  for (const Stretch& replicate : replicates) {
    first = std::min(first, replicate.first_time);
    end = std::max(end, replicate.first_time + replicate.size());
  }
  const Index start = options.start.value_or((first + end) / 2);
  check_range("start, the position of the first value to forecast,", start, first + 1, end - 1);
  check_range("steps, which cannot pass the end of the series,", options.steps, 1, end - start);
  check_range("every", options.every, 1, limits::length);
  if (options.window) {
    check_range("window, which must lie before start,", *options.window, 1, start - first);
  }
  check_range("n_paths", options.n_paths, 1, limits::simulated_values);
  check_range("steps times n_paths", options.steps * options.n_paths, 1, limits::simulated_values);
  check_probability("level", options.level);
  check_threads(options.n_threads);

  std::vector<Origin> origins;
  for (Index number = 0; const Stretch& replicate : replicates) {
    const Index last = replicate.first_time + replicate.size() - 1;
    for (Index time = std::max(replicate.first_time, start - 1); time < last; ++time) {
      if ((time - (start - 1)) % options.every == 0) origins.push_back({time, number});
    }
    ++number;
  }
  if (origins.empty()) {
    throw InvalidOption(
        "no replicate has a value both at an origin and after it. Start earlier, or lower every");
  }
  check_range("origins times steps times models", std::ssize(origins) * options.steps * models, 1,
              limits::simulated_values);
  sort_stably(origins, &Origin::time);
  return origins;
}

/// The first origin of each time, and then the number of origins.
std::vector<Index> first_of_each_time(const std::vector<Origin>& origins) {
  std::vector<Index> firsts;
  for (Index i = 0; i < std::ssize(origins); ++i) {
    if (i == 0 || origins[i].time != origins[i - 1].time) firsts.push_back(i);
  }
  firsts.push_back(std::ssize(origins));
  return firsts;
}

struct Failure {
  std::string reason;
  bool options_at_fault;
};

/// Runs a fit or a forecast, and returns why it failed, if it did.
template <class Work>
std::optional<Failure> attempt_step(Monitor& monitor, Work work) {
  try {
    work();
  } catch (const Error& error) {
    if (monitor.stopped()) throw;  // it came from the caller's callback
    return Failure{error.what(), dynamic_cast<const InvalidOption*>(&error) != nullptr};
  } catch (const std::bad_alloc&) {
    return Failure{"there is not enough memory for this fit. Use fewer threads", false};
  }
  return std::nullopt;
}

/// What the fits of all the times and models share.
struct BacktestRun {
  std::span<const double> x;
  const BacktestOptions& options;
  const std::vector<Stretch>& replicates;
  const std::vector<Origin>& origins;
  BacktestResult& result;
  Monitor& monitor;
  std::mutex mutex{};

  /// It depends on no later value, nor on how many there are.
  [[nodiscard]] std::uint64_t seed_of(Origin origin) const {
    const std::uint64_t of_backtest = split_mix(result.seed, std::uint64_t{5});
    const std::uint64_t of_time = split_mix(of_backtest, static_cast<std::uint64_t>(origin.time));
    if (origin.replicate == 0) return of_time;
    return split_mix(split_mix(of_time, std::uint64_t{5}),
                     static_cast<std::uint64_t>(origin.replicate));
  }

  void forecast_from(const BacktestFit& fit, Index row, BacktestEntry& entry) {
    const Origin origin = origins[row];
    const Index later_values = replicates[origin.replicate].end - result.origins[row] - 1;
    const Forecast found =
        fit.forecast(origin.replicate, std::min<Index>(options.steps, later_values),
                     {.level = options.level, .n_paths = options.n_paths, .seed = seed_of(origin)});
    std::ranges::copy(found.mean, &entry.mean[row * options.steps]);
    std::ranges::copy(found.lower, &entry.lower[row * options.steps]);
    std::ranges::copy(found.upper, &entry.upper[row * options.steps]);
    const std::scoped_lock lock(mutex);
    if (found.runaway.share > 0.0) ++entry.runaways;
  }

  /// One fit, and its forecasts from the origins `begin` up to `end`, which share a time.
  void fit_and_forecast(Contender& contender, Index begin, Index end, BacktestEntry& entry) {
    const Index time = origins[begin].time;
    const Index first_time = options.window ? time + 1 - *options.window : 0;
    BacktestFit fit(x, contender.model.options, contender.usable, first_time, time, monitor);
    std::optional<Failure> of_fit =
        attempt_step(monitor, [&] { fit.estimate(options.innovations); });
    if (of_fit) of_fit->reason = fit.fit_failure(of_fit->reason.c_str());
    for (Index row = begin; row < end; ++row) {
      std::optional<Failure> failure = of_fit;
      if (!of_fit) {
        failure = attempt_step(monitor, [&] { forecast_from(fit, row, entry); });
        if (!failure) continue;
        failure->reason = fit.forecast_failure(failure->reason.c_str(), origins[row].replicate);
      }
      const std::scoped_lock lock(mutex);
      entry.errors[result.origins[row]] = std::move(failure->reason);
      contender.options_at_fault = contender.options_at_fault && failure->options_at_fault;
    }
  }
};

/// Over the values that every model has forecast, save the models that never gave a forecast.
void score_backtest(std::span<const double> x, Index steps, BacktestResult& result) {
  const Index origins = std::ssize(result.origins);
  std::vector<BacktestEntry*> scored;
  for (BacktestEntry& entry : result.entries) {
    const bool ever_ran = std::ssize(entry.errors) < origins;
    entry.rmse = entry.mae = entry.coverage = std::vector<double>(steps, ever_ran ? 0.0 : NAN);
    if (ever_ran) scored.push_back(&entry);
  }
  result.counts.assign(steps, 0);
  for (Index cell = 0; cell < origins * steps; ++cell) {
    const Index h = cell % steps;
    const auto is_absent = [&](const BacktestEntry* entry) {
      return std::isnan(entry->mean[cell]);
    };
    if (std::ranges::any_of(scored, is_absent)) continue;
    const double actual = x[result.origins[cell / steps] + 1 + h];
    if (std::isnan(actual)) continue;
    ++result.counts[h];
    for (BacktestEntry* entry : scored) {
      const double error = actual - entry->mean[cell];
      entry->rmse[h] += error * error;
      entry->mae[h] += std::abs(error);
      if (entry->lower[cell] <= actual && actual <= entry->upper[cell]) entry->coverage[h] += 1;
    }
  }
  for (BacktestEntry* entry : scored) {
    for (Index h = 0; h < steps; ++h) {
      const double count = result.counts[h] > 0 ? static_cast<double>(result.counts[h]) : NAN;
      entry->rmse[h] = std::sqrt(entry->rmse[h] / count);
      entry->mae[h] /= count;
      entry->coverage[h] /= count;
    }
  }
}

/// Bad options are the caller's to mend, and a backtest without any forecast is no result.
void check_failures(const std::vector<Contender>& contenders, const BacktestResult& result) {
  std::string reason;
  std::size_t failed = 0;
  for (std::size_t i = 0; i < contenders.size(); ++i) {
    const auto& errors = result.entries[i].errors;
    if (errors.size() < result.origins.size()) continue;
    reason = message("the model '", contenders[i].model.name,
                     "' failed at every origin. At the last: ", errors.at(result.origins.back()));
    if (contenders[i].options_at_fault) throw InvalidOption(reason);
    ++failed;
  }
  if (failed == contenders.size()) throw InvalidSeries(reason);
}

}  // namespace

BacktestResult backtest(std::span<const double> x, const std::vector<BacktestModel>& models,
                        const BacktestOptions& options) {
  const Index count = std::ssize(models);
  const std::vector<Stretch> replicates = checked_replicates(models, std::ssize(x));
  const std::vector<Origin> origins = checked_origins(replicates, count, options);
  BacktestResult result;
  result.seed = seed_or_random(options.seed);
  for (const auto& [time, replicate] : origins) {
    result.origins.push_back(replicates[replicate].position_at(time));
    if (!models.front().options.design.replicates.empty()) result.times.push_back(time);
  }
  std::vector<Contender> contenders;
  for (const BacktestModel& model : models) {
    contenders.push_back(checked_contender(model, x, replicates));
    BacktestEntry& entry = result.entries.emplace_back();
    entry.mean = entry.lower = entry.upper =
        std::vector<double>(origins.size() * options.steps, NAN);
  }

  Monitor monitor(options.progress);
  BacktestRun run{x, options, replicates, origins, result, monitor};
  const std::vector<Index> firsts = first_of_each_time(origins);
  const Index fits = (std::ssize(firsts) - 1) * count;
  monitor.expect(fits);
  constexpr std::size_t fit_bytes_per_value = 400;  // roughly
  keep_freed_memory(x.size() * fit_bytes_per_value);
  parallel_for(fits, thread_count(options.n_threads), monitor, [&](Index task, int /*worker*/) {
    const Index round = task / count;
    const Index model = task % count;
    run.fit_and_forecast(contenders[model], firsts[round], firsts[round + 1],
                         result.entries[model]);
    monitor.advance(1);
  });
  check_failures(contenders, result);
  score_backtest(x, options.steps, result);
  monitor.finish();
  return result;
}

}  // namespace tarma
