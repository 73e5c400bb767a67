#include "model/fitted_series.hpp"

#include <algorithm>
#include <numeric>
#include <set>

#include "data/checks.hpp"
#include "kernels/lanes/storage.hpp"
#include "model/left_out.hpp"
#include "support/selection.hpp"

namespace tarma::detail {

namespace {

/// The last time that has an effect. Later ones keep that.
Index last_estimated_time(const FitResult& fit) {
  Index time = std::ssize(fit.design.time_names) - 1;
  while (std::ranges::binary_search(fit.left_out.times, time)) --time;
  return time;
}

}  // namespace

bool Inputs::known(Index step) const {
  const Input input = (*this)[step];
  return input.regime != Input::unknown_regime &&
         (input.offsets == nullptr || !std::isnan(*input.offsets));
}

void Inputs::fill_gaps() {
  Index source = 0;
  while (source < size_ && !known(source)) ++source;
  for (Index step = 0; step < size_ && source < size_; ++step) {
    if (known(step)) {
      source = step;
      continue;
    }
    if (!regimes_.empty()) regimes_[step] = regimes_[source];
    if (!offsets_.empty())
      std::copy_n(&offsets_[source * width_], width_, &offsets_[step * width_]);
  }
}

FittedSeries::FittedSeries(const FitResult& fit, Observations data, Monitor& monitor)
    : fit_(fit),
      scales_(data.x, fit.design.transform),
      data_(std::move(data)),
      monitor_(monitor),
      model_(fit.model) {
  data_.x = scales_.values();
  DesignOptions shared = fit.design;
  shared.replicates.clear();
  check_design_options(shared);
  terms_ = covariate_terms(shared, fit.intercept);
  check_columns();
  read_coefficients();
  find_times();
  find_range();
}

void FittedSeries::read_coefficients() {
  model_ = Recursion(fit_.model);
  if (!fit_.by_time) {
    const auto variable = fit_.model.external ? data_.threshold_variable : data_.x;
    model_.allow_ties(variable.first(std::min(variable.size(), data_.x.size())));
  }
  parts_.clear();
  find_parts();
}

void FittedSeries::find_range() {
  const auto [lowest, highest] = extremes_of(data_.x);
  if (lowest > highest) {
    throw InvalidSeries("the series has no values. Pass the series that was fitted");
  }
  centre_ = std::midpoint(lowest, highest);
  range_ = highest - lowest;
  for (int regime = 0; regime < model_.regimes(); ++regime) {
    range_ = std::max(range_, 4 * model_.dynamics(regime).sigma);
  }
}

void FittedSeries::check_columns() const {
  const Missing missing = fit_.design.missing;
  check_series(data_.x, {}, missing);
  check_finite("the residuals", fit_.residuals);
  if (!fit_.residual_scales.empty() && fit_.residual_scales.size() != fit_.residuals.size()) {
    throw InvalidOption("residual_scales must be empty, or hold one value for each residual");
  }
  check_finite("threshold_variable", data_.threshold_variable, missing);
  for (const auto column : data_.exog) check_finite("exog", column, missing);
  if (const auto& season = fit_.design.season) {
    check_season_positions(*season, std::max(std::ssize(season->positions), std::ssize(data_.x)));
  }
  if ((fit_.by_time || !fit_.model.external) != data_.threshold_variable.empty()) {
    throw InvalidOption(
        fit_.by_time ? "time sets the regime in this fit. Leave threshold_variable out"
        : fit_.model.external
            ? "another series sets the regime in this fit. Pass it in threshold_variable"
            : "the series sets its own regime in this fit. Leave threshold_variable out");
  }
  if (data_.exog.size() != fit_.design.exog.size()) {
    throw InvalidOption(message("the fit has ", fit_.design.exog.size(), " columns of exog, but ",
                                data_.exog.size(), " were given. Pass the same columns"));
  }
  if (!fit_.variable_slopes.empty() && std::ssize(fit_.variable_slopes) != model_.regimes()) {
    throw InvalidOption("variable_slopes must be empty, or hold a slope for each regime");
  }
  const auto is_complete = [&](const std::vector<double>& effects) {
    return effects.size() >= std::max(terms_.size(), fit_.covariate_names.size());
  };
  if ((!terms_.empty() || !fit_.covariate_names.empty()) &&
      std::ranges::count_if(fit_.covariate_effects, is_complete) != model_.regimes()) {
    throw InvalidOption(
        "covariate_effects must hold a coefficient for each regime and each term of the design");
  }
}

void FittedSeries::find_parts() {
  const Index length = std::ssize(data_.x);
  std::map<std::string_view, double> constants;
  for (std::size_t j = terms_.size(); j < fit_.covariate_names.size(); ++j) {
    constants[fit_.covariate_names[j]] = fit_.covariate_effects[0][j];
  }
  const std::set<std::string> left_out(fit_.left_out.replicates.begin(),
                                       fit_.left_out.replicates.end());
  Index begin = 0;
  for (const Replicate& replicate : fit_.design.replicates) {
    check_range("the length of a replicate", replicate.length, 1, limits::length);
    // By name, because the replicates that a fit is applied to need not be all of its own.
    const std::string name = replicate_name(replicate, std::ssize(parts_));
    const auto own = constants.find(constant_name(replicate, std::ssize(parts_)));
    double constant = own == constants.end() ? 0.0 : own->second;
    if (!constants.empty() && left_out.contains(name)) constant = NAN;
    parts_.push_back({begin, begin + replicate.length, replicate.first_time, constant});
    begin += replicate.length;
  }
  if (parts_.empty()) parts_.push_back({0, length, 0, 0.0});
  if (last().end != length) {
    throw InvalidSeries(message("the lengths of the replicates sum to ", last().end,
                                ", but the series has ", length, " values. Lay them end to end"));
  }
}

void FittedSeries::find_times() {
  const Index length = std::ssize(data_.x);
  if (fit_.design.missing == Missing::raise && parts_.size() == 1 && fit_.outliers.empty()) {
    times_.resize(fit_.residuals.size());
    std::iota(times_.begin(), times_.end(), length - std::ssize(times_));
    return;
  }
  times_.assign(fit_.times.begin(), fit_.times.end());
  if (times_.size() != fit_.residuals.size() || !std::ranges::is_sorted(times_) ||
      (!times_.empty() && (times_.front() < 0 || times_.back() >= length))) {
    throw InvalidSeries(
        "the times of the fit's residuals do not lie in the series. Pass the series that was "
        "fitted");
  }
}

double FittedSeries::read(std::span<const double> column, const Part& part, Index t) const {
  const bool inside = t >= part.begin && (t < part.end || &part == &last());
  return inside && t < std::ssize(column) ? column[t] : NAN;
}

double FittedSeries::value_of(const CovariateTerm& term, const Part& part, Index t) const {
  using Kind = CovariateTerm::Kind;
  if (term.kind == Kind::exog) return read(data_.exog[term.number], part, t);
  if (term.kind == Kind::time) {
    const Index time = std::min(part.first_time + t - part.begin, last_estimated_time(fit_));
    return calendar_value(term, fit_.design, {0, time, t});
  }
  // The positions of a season may go on into the future, as the columns of exog do.
  const Index known = fit_.design.season ? std::ssize(fit_.design.season->positions) : 0;
  const Index index = std::min(t, (&part == &last() ? known : part.end) - 1);
  return calendar_value(term, fit_.design, {0, part.first_time + t - part.begin, index, t - index});
}

bool FittedSeries::is_left_out(const Part& part, Index t) const {
  const Index time = part.first_time + t - part.begin;
  if (fit_.design.time_effects && time < last_estimated_time(fit_)) {
    return time < 0 || std::ranges::binary_search(fit_.left_out.times, time);
  }
  return std::ranges::any_of(fit_.left_out.positions, [&](int position) {
    return value_of({CovariateTerm::Kind::position, position, {}, false}, part, t) == 1.0;
  });
}

double FittedSeries::error_of(Index row) const {
  if (std::ranges::binary_search(fit_.outliers, times_[row])) return 0.0;
  if (fit_.residual_scales.empty()) return fit_.residuals[row];
  // After a gap, only a part of a prediction error is the error of that time.
  return fit_.residuals[row] / std::pow(fit_.residual_scales[row], 2);
}

double FittedSeries::threshold_value(const Part& part, Index t) const {
  if (fit_.by_time) return static_cast<double>(part.first_time + t - part.begin);
  return model_.threshold_value(
      [&](int lag) { return read(data_.threshold_variable, part, t - lag); });
}

Inputs FittedSeries::inputs(const Part& part, Index first, Index count) const {
  const Index width = model_.regimes();
  Inputs result(count, width);
  if (fit_.model.external) {
    result.regimes_.resize(count);
    for_rows(0, count, monitor_, [&](Index step) {
      result.regimes_[step] = model_.input_at(threshold_value(part, first + step));
      return true;
    });
  }
  if (!terms_.empty() || part.constant != 0.0 || !fit_.variable_slopes.empty()) {
    result.offsets_.assign(count * width, part.constant);
    for_rows(0, count, monitor_, [&](Index step) {
      if (is_left_out(part, first + step)) std::fill_n(&result.offsets_[step * width], width, NAN);
      for (Index regime = 0; const double slope : fit_.variable_slopes) {
        result.offsets_[step * width + regime++] += slope * threshold_value(part, first + step);
      }
      for (std::size_t j = 0; j < terms_.size(); ++j) {
        const double value = value_of(terms_[j], part, first + step);
        for (Index regime = 0; regime < width; ++regime) {
          result.offsets_[step * width + regime] += fit_.covariate_effects[regime][j] * value;
        }
      }
      return true;
    });
  }
  return result;
}

void FittedSeries::require_last_constant() const {
  if (!std::isnan(last().constant)) return;
  throw InvalidSeries(message(
      "the last replicate, '",
      replicate_name(fit_.design.replicates.back(), std::ssize(parts_) - 1),
      "', had no complete row in the fit, so its constant is not known and it cannot be continued. "
      "Put another replicate last, or fit with own_intercepts=False"));
}

std::vector<double> FittedSeries::settled_offsets() const {
  using Kind = CovariateTerm::Kind;
  require_last_constant();
  std::vector<double> offsets(model_.regimes(), last().constant);
  for (Index regime = 0; const double slope : fit_.variable_slopes) {
    offsets[regime++] += slope * threshold_value(last(), last().end - 1);
  }
  for (std::size_t j = 0; j < terms_.size(); ++j) {
    const CovariateTerm& term = terms_[j];
    double value = 0.0;  // the mean of a sine or a cosine
    if (term.kind == Kind::trend || term.kind == Kind::time)
      value = value_of(term, last(), last().end - 1);
    if (term.kind == Kind::position && fit_.design.season) value = 1.0 / fit_.design.season->period;
    if (term.kind == Kind::exog) {
      double count = 0.0;
      for (Index t = last().begin; t < last().end; ++t) {
        const double observed = value_of(term, last(), t);
        if (!std::isnan(observed)) value += (observed - value) / ++count;
      }
    }
    for (int regime = 0; regime < model_.regimes(); ++regime) {
      offsets[regime] += fit_.covariate_effects[regime][j] * value;
    }
  }
  return offsets;
}

Trajectory FittedSeries::path_before(const Part& part, Index t,
                                     const std::function<double()>& stand_in) const {
  Trajectory path(model_);
  auto row = std::ranges::lower_bound(times_, t - model_.memory());
  for (Index s = t - model_.memory(); s < t; ++s) {
    const double value = read(data_.x, part, s);
    const bool has_row = row != times_.end() && *row == s;
    path.observe(std::isnan(value) && stand_in ? stand_in() : value,
                 has_row && s >= part.begin ? error_of(row - times_.begin()) : 0.0);
    if (has_row) ++row;
  }
  return path;
}

std::vector<double> noise_pool(const FitResult& fit, Innovations innovations) {
  if (innovations == Innovations::gaussian) return {};
  const Recursion model(fit.model);
  const bool has_rows =
      fit.regime.size() == fit.residuals.size() && fit.times.size() == fit.residuals.size();
  const double unit = fit.model.lower.sigma;
  std::vector<double> pool;
  for (std::size_t i = 0; i < fit.residuals.size(); ++i) {
    if (has_rows && std::ranges::binary_search(fit.outliers, fit.times[i])) continue;
    const int regime = has_rows ? fit.regime[i] : 0;
    check_range("the regime of a residual", regime, 0, model.regimes() - 1);
    const double sigma = model.dynamics(regime).sigma;
    const double scale = i < fit.residual_scales.size() ? fit.residual_scales[i] : 1.0;
    pool.push_back(sigma > 0.0 ? fit.residuals[i] / scale * (unit / sigma) : 0.0);
  }
  if (pool.empty()) throw InvalidSeries("the fit has no residuals to resample");
  const double mean =
      std::accumulate(pool.begin(), pool.end(), 0.0) / static_cast<double>(pool.size());
  for (double& value : pool) value = unit > 0.0 ? (value - mean) / unit : 0.0;
  return pool;
}

std::pair<double, double> central_band(std::vector<double>& values, double level,
                                       Monitor& monitor) {
  const Index last = std::ssize(values) - 1;
  const auto quantile = [&](double share) {
    checkpoint(monitor);
    const double place = share * static_cast<double>(last);
    const auto rank = static_cast<Index>(place);
    if (rank == last) return select_rank(values, rank);
    const auto [below, above] = select_neighbours(values, rank);
    return std::lerp(below, above, place - std::floor(place));
  };
  return {quantile((1.0 - level) / 2), quantile((1.0 + level) / 2)};
}

}  // namespace tarma::detail
