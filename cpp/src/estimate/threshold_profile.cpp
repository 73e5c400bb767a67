#include "estimate/threshold_profile.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "estimate/joined_regimes.hpp"
#include "estimate/least_squares.hpp"
#include "estimate/regime_walk.hpp"
#include "kernels/regression/rows.hpp"
#include "kernels/regression/sweep.hpp"
#include "support/memory.hpp"

namespace tarma::detail {
namespace {

/// Sorted rows for a sweep, whose response is the residual of a rough fit.
struct SortedColumns {
  struct Column {
    const double* values;  ///< Null for the constant.
    Index lag;
  };
  const double* response;
  const std::uint32_t* times;
  Index rows;
  const Column* columns;
  const double* rough;

  TARMA_INLINE void load(int k, Index position, double* row) const {
    const Index t = times[position];
    double residual = response[t];
    TARMA_UNROLL
    for (int j = 0; j < k; ++j) {
      row[j] = columns[j].values == nullptr ? 1.0 : columns[j].values[t - columns[j].lag];
      residual -= rough[j] * row[j];
    }
    row[k] = residual;
  }

  TARMA_INLINE void look_ahead(int /*k*/, Index position, Index step) const {
    const Index ahead = position_ahead(position, step, rows);
    if (ahead < 0) return;
    prefetch(response + times[ahead]);
    prefetch(response + std::max<Index>(Index{times[ahead]} - 2, 0));
  }
};

std::vector<SortedColumns::Column> columns_of(const Regressors& regressors, const Sample& sample) {
  std::vector<SortedColumns::Column> columns;
  for (const auto& [kind, index] : regressors) {
    if (kind == Regressor::constant) columns.push_back({nullptr, 0});
    if (kind == Regressor::lag) columns.push_back({sample.series.values.data(), index});
    if (kind == Regressor::covariate)
      columns.push_back({sample.covariates[index].values.data(), 0});
  }
  return columns;
}

}  // namespace

ThresholdProfile::ThresholdProfile(const Rows& rows, const Regressors& common,
                                   const Candidates& candidates, Dependent dependent,
                                   Variance variance, Monitor& monitor)
    : rows_(rows),
      common_(common),
      candidates_(candidates),
      dependent_(dependent),
      variance_(variance),
      monitor_(monitor),
      sorted_times_(candidates.order),
      floors_(common_floors(rows, common, candidates.order)) {
  const bool has_gaps = !rows.is_gapless();
  for (std::uint32_t& row : sorted_times_) row = has_gaps ? rows.times[row] : rows.times[0] + row;
}

RegimePath ThresholdProfile::path(const Regressors& own, bool upper) const {
  RegimePath found{candidates_.nan_mask, {}};
  for (Index i = 0; i < candidates_.size(); ++i) {
    const Index below = candidates_.window.first + i;
    if ((upper ? rows_.size() - below : below) <= std::ssize(own)) found.ssr[i] = NAN;
  }
  if (found.ssr.empty()) return found;
  if (common_.empty() && dependent_ == Dependent::unusable) {
    sweep_path(own, upper, found.ssr);
  } else {
    grow_path(own, upper, found);
  }
  return found;
}

void ThresholdProfile::grow_path(const Regressors& own, bool upper, RegimePath& path) const {
  const VectorXd response = rows_.response(rows_.numbers());
  if (!common_.empty()) path.remainders.resize(path.ssr.size());
  const RegimeWalk walk{rows_, common_, response, candidates_, dependent_, monitor_};
  walk.run(own, upper, path.ssr, [&](Index i, GrowingRegime& regime) {
    const GrowingRegime::Fit fit = regime.fit();
    path.ssr[i] = fit.remainder.col(fit.remainder.cols() - 1).squaredNorm();
    if (!common_.empty()) path.remainders[i] = fit.remainder;
  });
}

/// The same as grow_path, several times faster.
void ThresholdProfile::sweep_path(const Regressors& own, bool upper,
                                  std::vector<double>& ssr) const {
  const Sample& sample = *rows_.sample;
  if (own != rough_terms_) {
    rough_ = rough_fit(rows_, own, monitor_);
    rough_terms_ = own;
  }
  const auto columns = columns_of(own, sample);
  const SortedColumns sorted{sample.series.values.data(), sorted_times_.data(), rows_.size(),
                             columns.data(), rough_.data()};
  const bool anchored = count_of(own, Regressor::constant) > 0;
  const Window window = candidates_.window;
  const Walk walk =
      upper ? upper_walk(window, rows_.size(), anchored) : lower_walk(window, anchored);
  const std::vector<double> rounding = rounding_of(own, sample);
  const auto k = static_cast<int>(own.size());
  bool varies = false;  // by more than rounding, which more rows cannot undo
  const auto visit = [&](const RegimeFit& fit) {
    if (!varies) {
      const Index below = window.first + fit.candidate;
      const auto size = static_cast<double>(upper ? rows_.size() - below : below);
      varies = !std::isnan(fit.explained);
      for (int j = 0; j < k; ++j)
        varies &= fit.factor[packed(k + 1, j, j)] * size * rounding[j] < 1;
    }
    ssr[fit.candidate] += varies ? std::abs(fit.squares - fit.explained) : NAN;
  };
  Scratch scratch;
  const Arena arena(scratch.workspace(small_matrix_bytes(k)));
  with_size<1, 4>(k, [&](auto size) {
    sweep(size, sorted, walk, ssr.data(), nullptr, arena, monitor_, visit);
  });
}

double ThresholdProfile::combined(Index candidate, double lower_ssr, double upper_ssr) const {
  if (variance_ == Variance::common) return lower_ssr + upper_ssr;
  const Index below = candidates_.window.first + candidate;
  const auto m = static_cast<double>(rows_.size());
  const double cost =
      likelihood_cost(lower_ssr, below) + likelihood_cost(upper_ssr, rows_.size() - below);
  return m * std::exp(cost / m);
}

std::vector<double> ThresholdProfile::ssr(const RegimePath& lower, const RegimePath& upper) const {
  std::vector<double> total(lower.ssr.size());
  for (Index i = 0; i < std::ssize(total); ++i) {
    total[i] = combined(i, lower.ssr[i], upper.ssr[i]);
    if (common_.empty() || std::isnan(total[i])) continue;
    const Index below = candidates_.window.first + i;
    const RegimeRemainder both[] = {{&lower.remainders[i], below},
                                    {&upper.remainders[i], rows_.size() - below}};
    total[i] = joined_ssr(both, floors_, variance_, monitor_);
  }
  return total;
}

VectorXd rough_fit(const Rows& rows, const Regressors& regressors, Monitor& monitor) {
  const auto k = static_cast<int>(regressors.size());
  const Index step = rows.size() / 4096 + 1;
  std::vector<std::uint32_t> some((rows.size() + step - 1) / step);
  for (Index i = 0; i < std::ssize(some); ++i) some[i] = static_cast<std::uint32_t>(i * step);
  Regressors columns = regressors;
  columns.push_back(rows.response_column());
  const LeastSquares fit(rows.matrix(columns, some), monitor);
  if (k > 0 && fit.independent_regressors() == k) return fit.solution();
  return VectorXd::Zero(k);
}

std::vector<double> rounding_of(const Regressors& regressors, const Sample& sample) {
  std::vector<double> rounding;
  for (const Regressor& regressor : regressors) {
    rounding.push_back(regressor.kind == Regressor::lag ? std::pow(tie_share * sample.spread, 2)
                                                        : 0);
  }
  return rounding;
}

double likelihood_cost(double ssr, Index rows) {
  const auto size = static_cast<double>(rows);
  return size * std::log(std::max(ssr / size, PartitionJob::least_variance));
}

Index least(const std::vector<double>& profile) {
  Index best = -1;
  double smallest = INFINITY;
  for (Index i = 0; i < std::ssize(profile); ++i) {
    if (profile[i] < smallest) {
      smallest = profile[i];
      best = i;
    }
  }
  return best;
}

}  // namespace tarma::detail
