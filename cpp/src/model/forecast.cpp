#include "model/forecast.hpp"

#include <algorithm>
#include <numeric>

#include "data/checks.hpp"
#include "kernels/lanes/storage.hpp"
#include "model/final_states.hpp"
#include "model/path_batch.hpp"
#include "model/runaway.hpp"
#include "support/limits.hpp"
#include "support/memory.hpp"
#include "support/parallel.hpp"

namespace tarma {

using namespace detail;

namespace {

void check_forecast(const FitResult& fit, Index length, Index steps,
                    const ForecastOptions& options) {
  check_range("steps", steps, 1, limits::simulated_values);
  check_range("n_paths", options.n_paths, 1, limits::simulated_values);
  check_range("steps times n_paths", steps * options.n_paths, 1, limits::simulated_values);
  check_probability("level", options.level);
  check_threads(options.n_threads);
  const int memory = Recursion(fit.model).memory();
  const Index last = fit.design.replicates.empty() ? length : fit.design.replicates.back().length;
  if (last < memory || fit.residuals.empty()) {
    throw InvalidSeries(message("a forecast needs the fit's residuals and at least ", memory,
                                " values of the series",
                                last < length ? " that it continues, which is the last replicate. "
                                                "Put a longer one last"
                                              : ". Pass the series that was fitted"));
  }
  const Index future = std::ssize(options.threshold_variable) - length;
  if (fit.model.external && !fit.by_time && future < steps - fit.model.delay) {
    throw InvalidOption(message("a forecast of ", steps, " steps at delay ", fit.model.delay,
                                " needs ", steps - fit.model.delay,
                                " future values of the threshold variable, ", "but has ", future,
                                ". Pass them in threshold_variable"));
  }
  for (const auto column : options.exog) {
    if (std::ssize(column) < length + steps) {
      throw InvalidOption(message("a forecast of ", steps, " steps needs the ", length,
                                  " fitted values of each column of exog and ", steps,
                                  " future ones, but one has ", column.size(), " in all"));
    }
  }
}

void check_inputs_known(const FittedSeries& series, const Inputs& inputs) {
  series.require_last_constant();
  for (Index h = 0; h < inputs.size(); ++h) {
    if (inputs.known(h)) continue;
    if (series.is_left_out(series.last(), series.last().end + h)) {
      throw InvalidSeries(message(
          "step ", h + 1, " of the forecast falls on a position of the season that was never ",
          "observed in a complete row, so its constant is not known. ",
          h > 0 ? "Forecast fewer steps, or fit" : "Fit",
          " a smooth season of sines and cosines, such as season=(12, 2)"));
    }
    throw InvalidSeries(
        message("step ", h + 1, " of the forecast needs a value of ",
                inputs[h].regime == Input::unknown_regime ? "the threshold variable" : "exog",
                " that is missing. Fill it in, ",
                h > 0 ? "or forecast fewer steps" : "or end the series before the gap"));
  }
}

/// Undoes the transform. If no observed value x is negative, as in counts, no simulated one is.
void to_scale_of_data(std::vector<double>& paths, std::span<const double> x, Transform transform,
                      Monitor& monitor) {
  const bool has_negative = std::ranges::any_of(x, [](double value) { return value < 0.0; });
  for_rows(0, std::ssize(paths), monitor, [&](Index i) {
    paths[i] = untransformed(paths[i], transform);
    if (!has_negative) paths[i] = std::max(paths[i], 0.0);
    if (paths[i] <= 1e300) return true;
    throw NumericalFailure(
        "the simulation explodes: on the scale of the data a value passed 1e300. The model is not "
        "stable; forecast fewer steps, or fit other terms");
  });
}

/// A copy of the fit whose season has the positions of the forecast's steps too.
FitResult with_future_positions(FitResult fit, Index steps, const std::vector<double>& future) {
  if (!fit.design.season || fit.design.season->positions.empty() || std::ssize(future) != steps) {
    throw InvalidOption(
        "season_positions needs a fit whose season has positions, and one for each step. Leave it "
        "out, and the season is counted on");
  }
  std::vector<double>& positions = fit.design.season->positions;
  positions.insert(positions.end(), future.begin(), future.end());
  return fit;
}

/// Turns the noise of each path, a row of `paths`, into its values.
struct PathSimulation {
  const FittedSeries& series;
  const Inputs& inputs;
  const FinalStates& starts;
  RunawayCount& runaways;
  std::span<double> paths;
  Monitor& monitor;

  /// The paths from `first` up to `end`. The means of each step are added to its sum.
  void run(Index first, Index end, std::span<double> sums) const {
    const Index steps = inputs.size();
    // A batch keeps all its steps in memory.
    if (starts.only_start() != nullptr && !series.fit().model.external &&
        steps <= limits::impulse_steps) {
      PathBatch batch(series.model(), *starts.only_start(), inputs);
      std::vector<PathBatch::Paths> noise(steps);
      for (; first + PathBatch::width <= end; first += PathBatch::width) {
        if (!run_batch(batch, noise, first, sums)) run_each(first, first + PathBatch::width, sums);
      }
    }
    run_each(first, end, sums);
  }

  void run_each(Index first, Index end, std::span<double> sums) const {
    const Index steps = inputs.size();
    Trajectory path(series.model());
    for (Index i = first; i < end; ++i) {
      starts.start(path, i, std::ssize(paths) / steps);
      for_rows(0, steps, monitor, [&](Index h) {
        const Trajectory::Step step = path.advance(paths[i * steps + h], inputs[h]);
        sums[h] += step.mean;
        paths[i * steps + h] = step.value;
        return true;
      });
      runaways.examine(path, paths[(i + 1) * steps - 1]);
    }
  }

  /// The same, several times faster. It does nothing, and returns false, if a path goes far out.
  bool run_batch(PathBatch& batch, std::span<PathBatch::Paths> noise, Index first,
                 std::span<double> sums) const {
    const Index steps = inputs.size();
    const auto cell = [&](Index path, Index h) { return (first + path) * steps + h; };
    for (Index h = 0; h < steps; ++h) {
      for (Index i = 0; i < PathBatch::width; ++i) noise[h][i] = paths[cell(i, h)];
    }
    if (!batch.run(noise, PathBatch::Paths::Zero(), monitor)) return false;
    const PathBatch::Paths& last = batch.values(steps - 1);
    if (runaways.is_far(last.minCoeff()) || runaways.is_far(last.maxCoeff())) return false;
    for (Index h = 0; h < steps; ++h) {
      double sum = sums[h];
      for (Index i = 0; i < PathBatch::width; ++i) {
        sum += batch.means(h)[i];
        paths[cell(i, h)] = batch.values(h)[i];
      }
      sums[h] = sum;
    }
    return true;
  }
};

}  // namespace

Forecast forecast(const FitResult& fit, std::span<const double> x, std::int64_t steps,
                  const ForecastOptions& options) {
  check_forecast(fit, std::ssize(x), steps, options);
  const std::vector<double> pool =
      noise_pool(options.resampled != nullptr ? *options.resampled : fit, options.innovations);
  if (options.season_positions.empty()) return simulate_forecast(fit, x, steps, options, pool);
  return simulate_forecast(with_future_positions(fit, steps, options.season_positions), x, steps,
                           options, pool);
}

Forecast detail::simulate_forecast(const FitResult& fit, std::span<const double> x,
                                   std::int64_t steps, const ForecastOptions& options,
                                   std::span<const double> pool) {
  Monitor monitor(options.progress);
  const FittedSeries series(fit, {x, options.threshold_variable, options.exog}, monitor);
  const Inputs inputs = series.inputs(series.last(), std::ssize(x), steps);
  check_inputs_known(series, inputs);

  const Index n_paths = options.n_paths;
  Forecast result{zeros(steps, monitor), zeros(steps, monitor), zeros(steps, monitor),
                  zeros(steps * n_paths, monitor), seed_or_random(options.seed)};
  // Output 0 of the tag keys the streams of impulse responses.
  const FinalStates starts(
      series, split_mix(split_mix(result.seed, std::uint64_t{4}), std::uint64_t{1}), monitor);
  monitor.expect(n_paths);
  const int threads = thread_count(options.n_threads);

  // Each group of paths sums its own means, so that the total does not depend on the threads.
  constexpr Index group_size = 256;
  const Index groups = (n_paths + group_size - 1) / group_size;
  std::vector<double> group_sums = zeros(groups * steps, monitor);
  RunawayCount runaways(series, inputs, monitor);
  const PathSimulation simulation{series, inputs, starts, runaways, result.paths, monitor};
  parallel_for(groups, threads, monitor, [&](Index group, int /*worker*/) {
    const Index first = group * group_size;
    const Index count = std::min(group_size, n_paths - first);
    draw_noise(result.seed, first, steps, pool,
               std::span(result.paths).subspan(first * steps, count * steps), monitor);
    simulation.run(first, first + count, std::span(group_sums).subspan(group * steps, steps));
    monitor.advance(count);
  });
  result.runaway = runaways.result(n_paths);
  const Transform transform = fit.design.transform;
  if (transform != Transform::none) to_scale_of_data(result.paths, x, transform, monitor);

  parallel_for(steps, threads, monitor, [&](Index h, int /*worker*/) {
    std::vector<double> values = zeros(n_paths, monitor);
    for (Index i = 0; i < n_paths; ++i) values[i] = result.paths[i * steps + h];
    if (transform == Transform::none) {
      for (Index group = 0; group < groups; ++group)
        result.mean[h] += group_sums[group * steps + h];
    } else {  // a step's own error no longer averages out
      result.mean[h] = std::accumulate(values.begin(), values.end(), 0.0);
    }
    result.mean[h] /= static_cast<double>(n_paths);
    std::tie(result.lower[h], result.upper[h]) = central_band(values, options.level, monitor);
  });
  monitor.finish();
  return result;
}

}  // namespace tarma
