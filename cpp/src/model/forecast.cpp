#include <algorithm>
#include <numeric>
#include <tarma/forecast.hpp>

#include "data/checks.hpp"
#include "kernels/lanes/storage.hpp"
#include "model/recursion.hpp"
#include "support/memory.hpp"
#include "support/parallel.hpp"

namespace tarma {

using namespace detail;

namespace {

void check_forecast(const FitResult& fit, const Recursion& model, std::span<const double> x,
                    Index steps, const ForecastOptions& options) {
  check_range("steps", steps, 1, limits::simulated_values);
  check_range("n_paths", options.n_paths, 1, limits::simulated_values);
  check_range("steps times n_paths", steps * options.n_paths, 1, limits::simulated_values);
  check_probability("level", options.level);
  check_threads(options.n_threads);
  check_series(x);
  check_finite("the residuals", fit.residuals);
  check_finite("threshold_variable", options.threshold_variable);
  if (std::ssize(x) < model.memory() || fit.residuals.empty()) {
    throw InvalidSeries(message("a forecast needs the fit's residuals and at least ",
                                model.memory(),
                                " values of the series. Pass the series that was fitted"));
  }
  const Index future = std::ssize(options.threshold_variable) - std::ssize(x);
  if (!fit.model.external && !options.threshold_variable.empty()) {
    throw InvalidOption("the series sets its own regime in this fit. Leave threshold_variable out");
  }
  if (fit.model.external && future < steps - model.delay()) {
    throw InvalidOption(message("a forecast of ", steps, " steps at delay ", model.delay(),
                                " needs ", steps - model.delay(),
                                " future values of the threshold variable, ", "but has ", future,
                                ". Pass them in threshold_variable"));
  }
}

/// The path at the end of the data.
Trajectory observed_path(const Recursion& model, std::span<const double> x,
                         std::span<const double> residuals) {
  Trajectory path(model);
  for (Index back = model.memory(); back > 0; --back) {
    path.observe(x.end()[-back], back <= std::ssize(residuals) ? residuals.end()[-back] : 0.0);
  }
  return path;
}

/// The residuals on the scale of the noise, which the model multiplies by sigma.
std::vector<double> noise_pool(const FitResult& fit) {
  std::vector<double> pool = fit.residuals;
  const double mean =
      std::accumulate(pool.begin(), pool.end(), 0.0) / static_cast<double>(pool.size());
  const double sigma = fit.model.lower.sigma;
  for (double& value : pool) value = sigma > 0.0 ? (value - mean) / sigma : 0.0;
  return pool;
}

/// Interpolates between order statistics, as NumPy and R do by default. Reorders the values.
double quantile(std::vector<double>& values, double share) {
  const double place = share * static_cast<double>(values.size() - 1);
  const auto below = values.begin() + static_cast<Index>(place);
  std::ranges::nth_element(values, below);
  if (below + 1 == values.end()) return *below;
  return std::lerp(*below, *std::min_element(below + 1, values.end()), place - std::floor(place));
}

}  // namespace

Forecast forecast(const FitResult& fit, std::span<const double> x, std::int64_t steps,
                  const ForecastOptions& options) {
  const Recursion model(fit.model);
  check_forecast(fit, model, x, steps, options);
  const Trajectory observed = observed_path(model, x, fit.residuals);
  const bool resample = options.innovations == Innovations::resample;
  const std::vector<double> pool = resample ? noise_pool(fit) : std::vector<double>();
  const double* external =
      fit.model.external ? &options.threshold_variable[x.size() - model.delay()] : nullptr;

  const Index n_paths = options.n_paths;
  Monitor monitor(options.progress);
  Forecast result{zeros(steps, monitor), zeros(steps, monitor), zeros(steps, monitor),
                  zeros(steps * n_paths, monitor), seed_or_random(options.seed)};
  monitor.expect(n_paths);
  const int threads = thread_count(options.n_threads);

  // Each group of paths sums its own means, so that the total does not depend on the threads.
  constexpr Index group_size = 256;
  const Index groups = (n_paths + group_size - 1) / group_size;
  std::vector<double> group_sums = zeros(groups * steps, monitor);
  parallel_for(groups, threads, monitor, [&](Index group, int /*worker*/) {
    Trajectory path = observed;
    for (Index i = group * group_size; i < std::min((group + 1) * group_size, n_paths); ++i) {
      path = observed;
      Noise noise(result.seed, i);
      for_rows(0, steps, monitor, [&](Index h) {
        const Trajectory::Step step = path.advance(resample ? noise.pick(pool) : noise.normal(),
                                                   external != nullptr ? external + h : nullptr);
        group_sums[group * steps + h] += step.mean;
        result.paths[i * steps + h] = step.value;
        return true;
      });
      monitor.advance(1);
    }
  });

  parallel_for(steps, threads, monitor, [&](Index h, int /*worker*/) {
    for (Index group = 0; group < groups; ++group) result.mean[h] += group_sums[group * steps + h];
    result.mean[h] /= static_cast<double>(n_paths);
    std::vector<double> values = zeros(n_paths, monitor);
    for (Index i = 0; i < n_paths; ++i) values[i] = result.paths[i * steps + h];
    result.lower[h] = quantile(values, (1.0 - options.level) / 2);
    monitor.checkpoint();
    result.upper[h] = quantile(values, (1.0 + options.level) / 2);
  });
  monitor.finish();
  return result;
}

}  // namespace tarma
