// Koop, Pesaran and Potter (1996): for a history w and a shock d at time t,
//
//     response[h] = E(x[t + h] | e[t] raised by d, w) - E(x[t + h] | w).
#include <algorithm>
#include <tarma/impulse_response.hpp>

#include "data/checks.hpp"
#include "kernels/lanes/storage.hpp"
#include "model/coefficient_draws.hpp"
#include "model/histories.hpp"
#include "model/path_batch.hpp"
#include "support/limits.hpp"
#include "support/memory.hpp"
#include "support/parallel.hpp"

namespace tarma {

using namespace detail;

namespace {

void check_impulse(Index steps, const ImpulseOptions& options, int regimes) {
  check_range("steps", steps, 0, limits::impulse_steps);
  check_range("n_paths", options.n_paths, 1, limits::simulated_values);
  check_range("max_histories", options.max_histories, 1, limits::length);
  check_range("steps times max_histories", steps * options.max_histories, 0,
              limits::simulated_values);
  check_probability("level", options.level);
  check_threads(options.n_threads);
  if (options.regime) check_range("regime", *options.regime, 0, regimes - 1);
  if (options.shock && !(std::abs(*options.shock) <= 1e300)) {
    throw InvalidOption(message("shock must be a finite number, but is ", *options.shock));
  }
}

double typical_error(const FitResult& fit, const Recursion& model) {
  if (fit.regime.empty()) return fit.model.lower.sigma;
  double variance = 0.0;
  for (int regime = 0; regime < model.regimes(); ++regime) {
    variance += static_cast<double>(std::ranges::count(fit.regime, regime)) *
                std::pow(model.dynamics(regime).sigma, 2);
  }
  return std::sqrt(variance / static_cast<double>(fit.regime.size()));
}

/// A batch holds so many shocked paths, and then their partners.
constexpr int pairs_at_once = PathBatch::width / 2;
using Paths = PathBatch::Paths;
using Pairs = Eigen::Array<double, pairs_at_once, 1>;

/// The innovations of one history. The first may have been drawn already, for many runs to share.
class HistoryNoise {
 public:
  HistoryNoise(Noise noise, std::span<const double> pool, std::span<const double> drawn = {})
      : noise_(noise), pool_(pool), drawn_(drawn) {}

  /// The noise of `count` pairs, a whole path at a time. Partners share it.
  void fill(std::span<Paths> rows, Index count) {
    const std::size_t all = pairs_at_once * rows.size();
    if (count == pairs_at_once && drawn_.size() >= all) {  // the same, a step at a time
      for (std::size_t h = 0; h < rows.size(); ++h) {
        for (Index i = 0; i < PathBatch::width; ++i)
          rows[h][i] = drawn_[i % pairs_at_once * rows.size() + h];
      }
      drawn_ = drawn_.subspan(all);
      return;
    }
    for (Index pair = 0; pair < count; ++pair) {
      const std::size_t ready = std::min(rows.size(), drawn_.size());
      for (std::size_t h = 0; h < rows.size(); ++h) {
        const double value = h < ready ? drawn_[h] : noise_.draw(pool_);
        rows[h][pair] = value;
        rows[h][pairs_at_once + pair] = value;
      }
      drawn_ = drawn_.subspan(ready);
    }
  }

 private:
  Noise noise_;  ///< At the first that has not been drawn.
  std::span<const double> pool_;
  std::span<const double> drawn_;
};

/// What the paths of all histories and all coefficients share.
struct Experiment {
  std::vector<History> histories;
  std::vector<double> pool;
  double shock;
  bool holds_regime;
  std::uint64_t seed;
  Index pairs;
  Monitor& monitor;

  [[nodiscard]] Noise noise_of(const History& history) const { return {seed, history.time + 1}; }

  /// Adds `weight` times the mean difference over `count` pairs of paths.
  void add_response(const FittedSeries& series, const History& history, HistoryNoise source,
                    Index count, double weight, std::span<double> response) const {
    const FittedSeries::Part& part = series.parts()[history.part];
    Inputs inputs = series.inputs(part, history.time, std::ssize(response));
    inputs.fill_gaps();  // only positions of the season that the fit left out are unknown
    const Trajectory observed = series.path_before(part, history.time);
    std::optional<PathBatch> batch;
    if (pairs > 1) batch.emplace(series.model(), observed, inputs);
    Paths shocks = Paths::Zero();
    shocks.head<pairs_at_once>().setConstant(shock);
    std::vector<Paths> noise(response.size(), Paths::Zero());
    std::vector<Pairs> sums(response.size(), Pairs::Zero());
    for (Index first = 0; first < count; first += pairs_at_once) {
      if (first % 256 == 0) monitor.checkpoint();
      const Index size = std::min<Index>(count - first, pairs_at_once);
      source.fill(noise, size);
      if (batch && batch->run(noise, shocks, monitor)) {
        Pairs is_used = Pairs::Zero();
        is_used.head(size).setOnes();
        for (Index h = 0; h < inputs.size(); ++h) {
          const Paths& means = batch->means(h);
          sums[h] += is_used * (means.head<pairs_at_once>() - means.tail<pairs_at_once>());
        }
      } else {
        for (Index pair = 0; pair < size; ++pair) {
          run_pair(observed, history, inputs, noise, pair, sums);
        }
      }
    }
    weight /= static_cast<double>(count);
    for (std::size_t h = 0; h < response.size(); ++h) response[h] += weight * sums[h].sum();
    response[0] = shock;
  }

  /// Adds the same differences for one pair, of any model. Throws if a path explodes.
  void run_pair(const Trajectory& observed, const History& history, const Inputs& inputs,
                std::span<const Paths> noise, Index pair, std::span<Pairs> sums) const {
    Trajectory plain = observed;
    Trajectory shocked = observed;
    for_rows(0, inputs.size(), monitor, [&](Index h) {
      Input input = inputs[h];
      if (holds_regime) input = {history.regime, input.offsets, inputs[0].shares};
      const double drawn = noise[h][pair];
      // A step's own error averages 0 on both paths, so leaving it out only removes noise.
      sums[h][pair] += shocked.advance(drawn, input, h == 0 ? shock : 0.0).mean -
                       plain.advance(drawn, input).mean;
      return true;
    });
  }
};

/// The mean response over the histories, from about 2,000 pairs in all. Every set of coefficients
/// gets the same innovations, so they are drawn once.
class RoughMean {
 public:
  RoughMean(const Experiment& experiment, Index length)
      : experiment_(experiment),
        length_(length),
        pairs_(std::clamp<Index>(2'000 / std::ssize(experiment.histories), 1, experiment.pairs)) {
    constexpr Index most_kept = 4'000'000;
    const Index kept = std::min(pairs_ * length, most_kept / std::ssize(experiment.histories));
    drawn_.reserve(experiment.histories.size());
    for (const History& history : experiment.histories) {
      Noise noise = experiment.noise_of(history);
      for (double& value : drawn_.emplace_back(kept)) value = noise.draw(experiment.pool);
      sources_.emplace_back(noise, experiment.pool, drawn_.back());
    }
  }

  /// If the paths explode it has fewer values.
  [[nodiscard]] std::vector<double> of(const FittedSeries& series) const {
    const std::vector<History>& histories = experiment_.histories;
    const double weight = 1.0 / static_cast<double>(histories.size());
    for (Index length = length_;; length = length * 3 / 4) {
      std::vector<double> mean(std::max<Index>(length, 1));
      try {
        for (std::size_t i = 0; i < histories.size(); ++i) {
          experiment_.add_response(series, histories[i], sources_[i], pairs_, weight, mean);
        }
        return mean;
      } catch (const NumericalFailure&) {
        if (length <= 1) throw;
      }
    }
  }

 private:
  const Experiment& experiment_;
  Index length_;
  Index pairs_;  ///< Of each history.
  std::vector<std::vector<double>> drawn_;
  std::vector<HistoryNoise> sources_;
};

constexpr Index coefficient_draws = 400;

/// The mean response of each draw of the coefficients, one after another. The draws share their
/// innovations with a run at the estimates, whose Monte Carlo error is taken off them. A draw that
/// explodes lies beyond the band from then on, on either side in turn.
std::vector<double> drawn_responses(const FitResult& fit, const Observations& data,
                                    const Experiment& experiment, const std::vector<double>& mean,
                                    int threads) {
  const CoefficientDraws draws(fit);
  Monitor& monitor = experiment.monitor;
  const Index length = std::ssize(mean);
  const RoughMean rough_mean(experiment, length);
  const std::vector<double> at_estimates = rough_mean.of(FittedSeries(fit, data, monitor));
  std::vector<double> responses = zeros(coefficient_draws * length, monitor);
  // Each worker changes its own copy of the fit, which is as large as the data.
  std::vector<std::optional<FitResult>> fits(threads);
  std::vector<std::optional<FittedSeries>> series(threads);
  parallel_for(coefficient_draws, threads, monitor, [&](Index i, int worker) {
    if (!series[worker]) series[worker].emplace(fits[worker].emplace(fit), data, monitor);
    draws.draw(Noise(experiment.seed, -1 - i), fits[worker].value());
    series[worker].value().read_coefficients();
    const std::vector<double> drawn = rough_mean.of(series[worker].value());
    const Index finite = std::min(std::ssize(drawn), std::ssize(at_estimates));
    const double beyond = i % 2 == 0 ? 1e300 : -1e300;
    for (Index h = 0; h < length; ++h) {
      responses[i * length + h] = h < finite ? mean[h] + (drawn[h] - at_estimates[h]) : beyond;
    }
    monitor.advance(1);
  });
  return responses;
}

std::vector<double> at_horizon(const std::vector<double>& responses, Index length, Index h) {
  std::vector<double> values;
  for (Index i = h; i < std::ssize(responses); i += length) values.push_back(responses[i]);
  return values;
}

}  // namespace

ImpulseResponse impulse_response(const FitResult& fit, const Observations& data, std::int64_t steps,
                                 const ImpulseOptions& options) {
  Monitor monitor(options.progress);
  const FittedSeries series(fit, data, monitor);
  check_impulse(steps, options, series.model().regimes());
  const FitResult& estimated = options.resampled != nullptr ? *options.resampled : fit;
  ImpulseResponse result;
  result.shock = options.shock.value_or(typical_error(estimated, series.model()));
  result.seed = seed_or_random(options.seed);
  const std::uint64_t seed = split_mix(result.seed, std::uint64_t{4});
  // In a linear model the innovations cancel, and so they do where the regime comes from outside.
  const bool cancel = series.model().regimes() == 1 || fit.model.external;
  const bool of_estimates = options.band == ImpulseBand::estimates;
  if (of_estimates && !cancel && std::abs(series.centre()) > 1e6 * series.range()) {
    throw InvalidSeries(
        "the series lies so far from 0 that rounding hides the covariance of its constants and AR "
        "terms. Subtract its level and fit again, or ask for the band of the histories");
  }
  const Experiment experiment{choose_histories(series, steps, options.regime, options.max_histories,
                                               Noise(seed, 0), monitor),
                              noise_pool(estimated, options.innovations),
                              result.shock,
                              fit.by_time,
                              seed,
                              cancel ? 1 : options.n_paths,
                              monitor};

  const Index count = std::ssize(experiment.histories);
  const Index length = steps + 1;
  const int threads = thread_count(options.n_threads);
  result.responses = zeros(count * length, monitor);
  monitor.expect(count + (of_estimates ? coefficient_draws : 0));
  parallel_for(count, threads, monitor, [&](Index i, int /*worker*/) {
    const History& history = experiment.histories[i];
    experiment.add_response(series, history, {experiment.noise_of(history), experiment.pool},
                            experiment.pairs, 1.0,
                            std::span(result.responses).subspan(i * length, length));
    monitor.advance(1);
  });
  for (const History& history : experiment.histories) result.times.push_back(history.time);
  for (Index h = 0; h < length; ++h) {
    double mean = 0.0;  // running, so that equal responses give exactly their value
    for (double seen = 0; const double value : at_horizon(result.responses, length, h)) {
      mean += (value - mean) / ++seen;
    }
    result.mean.push_back(mean);
  }

  const std::vector<double> spread =
      of_estimates ? drawn_responses(fit, data, experiment, result.mean, threads)
                   : result.responses;
  for (Index h = 0; h < length; ++h) {
    std::vector<double> values = at_horizon(spread, length, h);
    const auto [lower, upper] = central_band(values, options.level, monitor);
    result.lower.push_back(lower < -1e290 ? -INFINITY : lower);
    result.upper.push_back(upper > 1e290 ? INFINITY : upper);
  }
  monitor.finish();
  return result;
}

}  // namespace tarma
