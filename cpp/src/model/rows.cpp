#include "model/rows.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "data/checks.hpp"

namespace tarma::detail {
namespace {

/// How far back a row reads one column.
struct Reading {
  const double* column;
  std::set<Index> lags;
};

std::vector<Reading> readings(const Sample& sample, const Design& design) {
  Reading series{sample.x.data(), {0, design.differenced ? 1 : 0}};
  Reading variable{sample.variable.data(), {}};
  std::vector<Reading> all;
  std::vector<Regressors> groups = design.regimes;
  groups.push_back(design.common);
  for (const Regressors& regressors : groups) {
    for (const auto& [kind, index] : regressors) {
      if (kind == Regressor::lag) series.lags.insert(index);
      if (kind == Regressor::change) series.lags.insert({index, index + 1});
      if (kind == Regressor::covariate)
        all.push_back({sample.covariates[index].values.data(), {0}});
    }
  }
  for (const int delay : design.delays) {
    for (Index j = 0; j < std::ssize(design.weights); ++j) {
      if (design.weights[j] != 0.0) variable.lags.insert(delay + j);
    }
  }
  all.push_back(std::move(series));
  all.push_back(std::move(variable));
  return all;
}

bool are_consecutive(RowNumbers rows) {
  if (rows.back() - rows.front() != rows.size() - 1) return false;
  std::uint32_t others = 0;  // counted, since a loop that may end early is not vectorised
  for (std::size_t i = 1; i < rows.size(); ++i) others += rows[i] == rows[i - 1] + 1 ? 0 : 1;
  return others == 0;
}

}  // namespace

Rows::Rows(const Sample& observed, const Design& design, Monitor& monitor)
    : sample(&observed), differenced(design.differenced) {
  const Index presample = design.presample();
  times.reserve(std::max<Index>(sample->length() - presample, 0));
  Index first = 0;
  for (const Replicate& replicate : sample->replicates) {
    const Index count = std::max<Index>(replicate.length - presample, 0);
    times.resize(size() + count);
    std::iota(times.end() - count, times.end(), static_cast<std::uint32_t>(first + presample));
    first += replicate.length;
  }
  if (!sample->has_missing) return;
  for (const Reading& reading : readings(*sample, design)) {
    for (const Index lag : reading.lags) {
      checkpoint(monitor);
      const auto is_missing = [&](Index t) { return std::isnan(reading.column[t - lag]); };
      lost += static_cast<Index>(std::erase_if(times, is_missing));
    }
  }
}

VectorXd Rows::response(RowNumbers rows) const {
  VectorXd y(std::ssize(rows));
  read({response_column()}, rows, y.data());
  return y;
}

MatrixXd Rows::matrix(const Regressors& regressors, RowNumbers rows) const {
  MatrixXd z(std::ssize(rows), std::ssize(regressors));
  read(regressors, rows, z.data());
  return z;
}

void Rows::read(const Regressors& regressors, RowNumbers rows, double* columns) const {
  if (rows.empty()) return;
  const Index count = std::ssize(rows);
  const double* x = sample->series.values.data();
  // In a long series, looking up the time of a sorted row would be one more miss of the cache.
  const bool gapless = is_gapless();
  const Index first_time = times.front();
  const bool one_stretch = gapless && are_consecutive(rows);
  const auto fill = [&](double* column, auto value_at) {
    if (one_stretch) {
      for (Index i = 0; i < count; ++i) column[i] = value_at(first_time + rows[0] + i);
    } else if (gapless) {
      for (Index i = 0; i < count; ++i) column[i] = value_at(first_time + rows[i]);
    } else {
      for (Index i = 0; i < count; ++i) column[i] = value_at(times[rows[i]]);
    }
  };
  for (double* column = columns; const Regressor& regressor : regressors) {
    const Index index = regressor.index;
    if (regressor.kind == Regressor::constant) {
      std::fill_n(column, count, 1.0);
    } else if (regressor.kind == Regressor::error) {
      std::fill_n(column, count, 0.0);
    } else if (regressor.kind == Regressor::covariate) {
      fill(column, [&](Index t) { return sample->covariates[index].values[t]; });
    } else if (regressor.kind == Regressor::change) {
      fill(column, [&](Index t) { return x[t - index] - x[t - index - 1]; });
    } else {
      fill(column, [&](Index t) { return x[t - index]; });
    }
    column += count;
  }
}

std::vector<std::uint32_t> Rows::numbers(Index first, Index count) const {
  std::vector<std::uint32_t> rows(std::min(count, size() - first));
  std::iota(rows.begin(), rows.end(), static_cast<std::uint32_t>(first));
  return rows;
}

std::vector<double> Rows::threshold_values(const Design& design, int delay) const {
  std::vector<double> q(times.size());
  for (Index j = 0; j < std::ssize(design.weights); ++j) {
    const double weight = design.weights[j];
    if (weight == 0.0) continue;
    if (is_gapless()) {
      const double* variable = &sample->variable[times.front() - delay - j];
      for (Index i = 0; i < size(); ++i) q[i] += weight * variable[i];
    } else {
      for (Index i = 0; i < size(); ++i) q[i] += weight * sample->variable[times[i] - delay - j];
    }
  }
  return q;
}

std::vector<std::int32_t> Rows::earlier_rows(int order) const {
  std::vector<std::int32_t> earlier(size() * order, -1);
  auto replicate = sample->replicates.begin();
  Index first_time = 0;
  for (Index row = 0; row < size(); ++row) {
    while (times[row] >= first_time + replicate->length) first_time += (replicate++)->length;
    for (Index other = row - 1; other >= 0 && times[other] >= first_time; --other) {
      const Index lag = times[row] - times[other];
      if (lag > order) break;
      earlier[row * order + lag - 1] = static_cast<std::int32_t>(other);
    }
  }
  return earlier;
}

void Rows::require(Index needed, const char* task) const {
  if (size() >= needed) return;
  throw InvalidSeries(
      message("too few complete rows to ", task, ": there are ", size(), " and it needs at least ",
              needed, ". Of the ", sample->length(), " values, the lags and delay use up ",
              sample->length() - size() - lost, " and missing values cost ", lost,
              " more. Lower the order or the delay, use fewer covariates, or fill in the gaps"));
}

}  // namespace tarma::detail
