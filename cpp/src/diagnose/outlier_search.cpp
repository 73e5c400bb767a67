#include "diagnose/outlier_search.hpp"

#include <algorithm>
#include <cmath>

#include "support/normal.hpp"
#include "support/selection.hpp"

namespace tarma::detail::diagnose {
namespace {

constexpr int most_searches = 5;
constexpr Index most_outliers = 1000;  // that one search finds

/// Huber's: the root mean square, with each value cut off at 2.5 times the answer.
double resistant_scale(const VectorXd& values) {
  constexpr double cut_square = 2.5 * 2.5;
  // For standard normal values: the median square, and the mean square once they are cut off.
  constexpr double normal_median = 0.455;
  constexpr double normal_mean = 0.9776;
  VectorXd squares = values.cwiseAbs2();
  double variance = median_of(squares) / normal_median;
  if (variance == 0.0) variance = squares.mean();
  for (int step = 0; step < 5; ++step) {
    variance = squares.cwiseMin(cut_square * variance).mean() / normal_mean;
  }
  // Where most values are equal, the iteration would sink to 0.
  const double last_decile =
      select_rank({squares.data(), squares.data() + squares.size()}, 9 * squares.size() / 10);
  return std::sqrt(std::max({variance, 0.01 * last_decile, 1e-24}));
}

/// For the largest of `count` values of Student's t.
double bonferroni_bound(double level, Index count, Index degrees) {
  const double normal = normal_quantile(level / static_cast<double>(2 * count));
  const auto df = static_cast<double>(std::max<Index>(degrees, 3));
  return std::sqrt(df * std::expm1(normal * normal / (df - 0.5)));
}

Outliers among_responses(const CheckedRows& rows, const NestedFit& fit, double level,
                         const VectorXd& distance) {
  const VectorXd errors = fit.studentised();
  const VectorXd sizes = errors.cwiseAbs() / resistant_scale(errors);
  const double bound = bonferroni_bound(level, std::ssize(rows.times), fit.df());
  const std::vector<int> echoes = rows.echo_lags();
  const bool has_first_lag = std::ranges::count(echoes, 1) > 0;
  Outliers found;
  for (Index row = 0; row < fit.size() && std::ssize(found) < most_outliers; ++row) {
    if (!(sizes[row] > bound)) continue;
    const Index time = fit.times[row];
    Index culprit = row;
    // An outlier returns as a lag, and its echo may be the larger residual.
    if (std::abs(distance[time]) < far_out) {
      if (std::ranges::any_of(echoes, [&](int lag) { return found.contains(time - lag); }))
        continue;
      const bool follows = has_first_lag && row > 0 && fit.times[row - 1] == time - 1;
      if (follows && sizes[row - 1] > std::max(3.0, sizes[row] / 3)) culprit = row - 1;
    }
    found[fit.times[culprit]] = sizes[culprit];
  }
  return found;
}

/// The first values, and those after a gap, have no residual.
Outliers among_lags(const CheckedRows& rows, const NestedFit& fit, const VectorXd& distance) {
  const auto has_row = [&](Index time) { return std::ranges::binary_search(fit.times, time); };
  Outliers found;
  for (Index time = 0; time < distance.size() && std::ssize(found) < most_outliers; ++time) {
    if (!(std::abs(distance[time]) > far_out + 0.5) || has_row(time)) continue;
    if (std::ranges::any_of(rows.lags, [&](int lag) { return has_row(time + lag); })) {
      found[time] = std::abs(distance[time]);
    }
  }
  return found;
}

/// Of the responses that are observed from `first` up to `end`; NaN if there are none.
double level_between(const CheckedRows& rows, Index first, Index end) {
  std::vector<double> seen;
  for (Index t = std::max<Index>(first, 0); t < std::min(end, rows.length()); ++t) {
    if (!std::isnan(rows.y[t])) seen.push_back(rows.y[t]);
  }
  if (seen.empty()) return NAN;
  std::ranges::sort(seen);
  return (seen[(seen.size() - 1) / 2] + seen[seen.size() / 2]) / 2;
}

}  // namespace

VectorXd distances_from_median(const CheckedRows& rows, const NestedFit& fit) {
  const double centre = median_of(fit.y);
  return (rows.y.array() - centre) / resistant_scale(fit.y.array() - centre);
}

Outliers find_outliers(const CheckedRows& rows, NestedFit fit, double level) {
  const VectorXd distance = distances_from_median(rows, fit);
  Outliers found;
  for (int search = 0; search < most_searches; ++search) {
    const std::size_t before = found.size();
    found.merge(among_lags(rows, fit, distance));
    if (found.size() == before) found.merge(among_responses(rows, fit, level, distance));
    if (found.size() == before) break;
    fit = without_outliers(rows, fit, found);
  }
  return found;
}

Outliers spikes_near(const CheckedRows& rows, const std::vector<Index>& steps,
                     const NestedFit& fit) {
  constexpr Index nearby = 4;
  constexpr Index side = 3;
  const double scale = resistant_scale(fit.residuals);
  Outliers found;
  for (const Index time : fit.times) {
    const auto is_near = [&](Index step) { return std::abs(rows.clock(time) - step) <= nearby; };
    if (std::ranges::none_of(steps, is_near)) continue;
    const double before = level_between(rows, time - side, time);
    const double after = level_between(rows, time + 1, time + 1 + side);
    if (std::isnan(before) || std::isnan(after)) continue;
    const double below = std::min(before, after) - rows.y[time];
    const double above = rows.y[time] - std::max(before, after);
    const double size = std::max(below, above) / scale;
    if (size > far_out + 1) found[time] = size;
  }
  return found;
}

NestedFit without_outliers(const CheckedRows& rows, const NestedFit& fit,
                           const Outliers& outliers) {
  constexpr Index fewest_df_left = 10;
  if (outliers.empty()) return fit;
  const std::vector<Index> kept = rows.untouched(fit.times, outliers);
  return std::ssize(kept) >= fit.rank + fewest_df_left ? fit.only(kept) : fit;
}

}  // namespace tarma::detail::diagnose
