#include "diagnose/call.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "data/covariates.hpp"
#include "data/suspects.hpp"
#include "data/transform.hpp"
#include "model/design.hpp"
#include "support/message.hpp"
#include "support/sorting.hpp"

namespace tarma::detail::diagnose {
namespace {

template <class Value>
void unite(std::vector<Value>& values, const std::vector<Value>& more) {
  values.insert(values.end(), more.begin(), more.end());
  sort_uniquely(values);
}

bool adds_terms(const Remedy& remedy) {
  return remedy.trend || remedy.season || remedy.waves || !remedy.steps.empty() ||
         !remedy.driver_delays.empty();
}

void set_lags(TestOptions& options, const std::vector<int>& lags) {
  const auto count = static_cast<int>(lags.size());
  const bool consecutive = lags == lags_up_to(count);
  options.order = consecutive ? count : 0;
  options.lags = consecutive ? std::vector<int>() : lags;
  options.max_order.reset();
}

std::vector<double> step_column(const Timeline& timeline, const Remedy::Step& step) {
  std::vector<double> column(timeline.clock.size());
  for (Index t = 0; t < std::ssize(column); ++t) {
    const bool started = timeline.clock[t] >= timeline.clock[step.position];
    const bool same_replicate = timeline.replicate[t] == timeline.replicate[step.position];
    column[t] = started && (same_replicate || !step.one_replicate) ? 1.0 : 0.0;
  }
  return column;
}

std::vector<double> wave_column(const Timeline& timeline, double frequency, bool sine) {
  std::vector<double> column;
  column.reserve(timeline.clock.size());
  for (const Index time : timeline.clock) {
    const double angle = 2 * std::numbers::pi * frequency * static_cast<double>(time);
    column.push_back(sine ? std::sin(angle) : std::cos(angle));
  }
  return column;
}

}  // namespace

std::vector<std::int64_t> suspect_positions(std::span<const double> x, Transform transform) {
  std::optional<Suspect> suspect = find_suspect(x);
  if (transform != Transform::none && !(suspect && suspect->is_code)) {
    suspect = find_suspect(transformed(x, transform));
  }
  std::vector<std::int64_t> positions;
  for (Index t = 0; suspect && t < std::ssize(x); ++t) {
    if (x[t] == x[suspect->position]) positions.push_back(t);
  }
  return positions;
}

bool TestCall::chose_order() const {
  return options.lags.empty() && std::holds_alternative<Criterion>(options.order);
}

bool TestCall::allows_for_variance() const {
  const bool made_wild = options.design.shared_shocks && options.bootstrap == Bootstrap::iid;
  return options.robust || made_wild || options.bootstrap == Bootstrap::wild ||
         options.bootstrap == Bootstrap::wild_normal ||
         options.bootstrap == Bootstrap::fixed_regressor;
}

bool TestCall::can_rank() const {
  return options.ma == 0 && options.n_regimes.first == 1 && !is_unit_root();
}

std::vector<int> TestCall::lags() const {
  std::vector<int> used = options.lags.empty() ? lags_up_to(result.order) : options.lags;
  std::ranges::sort(used);
  return used;
}

double TestCall::outside_value(Index time, int delay) const {
  // A time that is too early has no row, so any value serves.
  const auto earlier = [&](Index steps) {
    return options.threshold_variable[std::max<Index>(time - steps, 0)];
  };
  const std::vector<double>& weights = options.design.threshold_weights;
  if (weights.empty()) return earlier(delay);
  double sum = 0.0;
  for (Index j = 0; j < std::ssize(weights); ++j) {
    if (weights[j] != 0.0) sum += weights[j] * earlier(delay + j);
  }
  return sum;
}

Timeline::Timeline(const DesignOptions& design, Index length) {
  clock.reserve(length);
  replicate.reserve(length);
  int number = 0;
  for (const Replicate& part : replicates_of(design, length)) {
    for (Index t = 0; t < part.length; ++t) {
      clock.push_back(part.first_time + t);
      replicate.push_back(number);
    }
    ++number;
  }
}

Remedy by_ranks(const TestCall& call) {
  const bool robust = call.allows_for_variance() && !call.has_three_regimes();
  return {.name = "rank", .bootstrap = Bootstrap::rank, .robust = robust};
}

void merge(Remedy& remedy, const Remedy& more) {
  // Ranks with the robust statistic allow for a changing variance too, so they take precedence.
  // Counts say more than ranks.
  const bool keeps_own = remedy.bootstrap && reorders_values(*remedy.bootstrap);
  if (more.bootstrap && (!keeps_own || more.bootstrap == Bootstrap::counts)) {
    remedy.bootstrap = more.bootstrap;
  }
  if (more.lags) remedy.lags = more.lags;
  if (more.ma) remedy.ma = more.ma;
  if (more.season) remedy.season = more.season;
  if (more.waves) remedy.waves = more.waves;
  if (more.transform) remedy.transform = more.transform;
  if (!more.scale.empty()) {
    remedy.scale = more.scale;
    remedy.values = more.values;
  }
  remedy.steps.insert(remedy.steps.end(), more.steps.begin(), more.steps.end());
  unite(remedy.skipped, more.skipped);
  unite(remedy.driver_delays, more.driver_delays);
  remedy.robust |= more.robust;
  remedy.intercept |= more.intercept;
  remedy.trend |= more.trend;
  remedy.own_intercepts |= more.own_intercepts;
  remedy.shared_shocks |= more.shared_shocks;
  remedy.least_squares |= more.least_squares;
}

Remedy completed(Remedy remedy, const TestCall& call) {
  if (remedy.name.empty()) return remedy;
  if (call.options.null_fit != NullFit::mle) return remedy;
  try {
    Rerun(call, remedy).check();
    remedy.least_squares = !remedy.skipped.empty();
  } catch (const InvalidOption&) {
    remedy.least_squares = true;
  }
  return remedy;
}

Rerun::Rerun(const TestCall& call, const Remedy& remedy) : options(call.options), call_(call) {
  const std::span<const double> values = remedy.scale.empty() ? call.x : remedy.values;
  x_.assign(values.begin(), values.end());
  for (const std::int64_t position : remedy.skipped) x_[position] = NAN;
  if (!remedy.skipped.empty()) options.design.missing = Missing::skip;
  if (remedy.bootstrap) options.bootstrap = *remedy.bootstrap;
  if (remedy.transform) options.design.transform = *remedy.transform;
  if (remedy.robust) options.robust = true;
  if (remedy.lags) set_lags(options, *remedy.lags);
  if (remedy.ma) options.ma = *remedy.ma;
  if (remedy.intercept) options.intercept = true;
  if (remedy.own_intercepts) options.design.own_intercepts = true;
  if (remedy.shared_shocks) options.design.shared_shocks = true;
  if (remedy.least_squares) options.null_fit = NullFit::ols;
  if (adds_terms(remedy)) add_terms(remedy);
}

void Rerun::add_terms(const Remedy& remedy) {
  if (call_.is_unit_root()) {
    throw InvalidOption("unit_root_test takes no season, trend or exog. Subtract them first");
  }
  DesignOptions& design = options.design;
  if (remedy.trend) design.trend = true;
  if (remedy.season) design.season = remedy.season;
  const Timeline timeline(design, std::ssize(x_));
  for (const Remedy::Step& step : remedy.steps) {
    add_column("step", step_column(timeline, step));
  }
  for (const int delay : remedy.driver_delays) {
    std::vector<double> column(x_.size());
    for (Index t = 0; t < std::ssize(column); ++t) column[t] = call_.outside_value(t, delay);
    add_column("driver", std::move(column));
  }
  if (!remedy.waves) return;
  for (const int harmonic : remedy.waves->harmonics) {
    const double frequency = harmonic / remedy.waves->period;
    // At half the period, the sine is 0 at every step.
    if (frequency < 0.5) add_column("sine", wave_column(timeline, frequency, true));
    add_column("cosine", wave_column(timeline, frequency, false));
  }
}

void Rerun::add_column(std::string name, std::vector<double> column) {
  std::vector<Covariate>& exog = options.design.exog;
  name += message(" ", exog.size() + 1);
  while (std::ranges::count(exog, name, &Covariate::name) > 0) name += '+';
  columns_.push_back(std::move(column));
  exog.push_back({columns_.back(), std::move(name)});
}

void Rerun::check() const {
  check_test_options(options, !options.threshold_variable.empty(), call_.alternative);
}

TestResult Rerun::run(const Execution& execution) const {
  check();
  TestResult result = run_test(x_, options, call_.alternative, call_.result.seed, execution);
  result.null_distribution = std::vector<double>();
  return result;
}

TestOptions asymptotic_options(const TestCall& call) {
  TestOptions options = call.options;
  set_lags(options, call.lags());
  if (!call.is_break()) options.delay = call.result.delay;
  options.trim = trim_of(call.options, call.alternative);
  options.bootstrap = Bootstrap::none;
  options.stop_after.reset();
  options.robust = false;
  options.design.shared_shocks = false;
  options.null_fit = NullFit::ols;
  options.n_regimes = {1, 2};
  return options;
}

}  // namespace tarma::detail::diagnose
