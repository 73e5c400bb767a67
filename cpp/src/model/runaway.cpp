#include "model/runaway.hpp"

#include <algorithm>

#include "kernels/lanes/storage.hpp"
#include "support/parallel.hpp"

namespace tarma {

using namespace detail;

namespace {

/// So far from the data, constants and covariates no longer count.
constexpr double far_out = 1e9;

}  // namespace

bool RunawayCount::diverges(Trajectory path, int regime, std::set<int>& visited) const {
  // The first stretch lets transients pass. Each is longer than any swing that the lags can give.
  const Index stretch = std::max(100, 4 * series_.model().memory());
  double farthest[4] = {};
  std::vector<Index> last_visit(series_.model().regimes(), -1);
  const Index end = for_rows(0, 4 * stretch, monitor_, [&](Index h) {
    Input input = inputs_[h % inputs_.size()];
    if (regime != Input::own_regime) input = {regime, input.offsets};
    const Trajectory::Step step = path.predict(input);
    if (std::isnan(step.value)) return false;
    path.observe(step.value, 0.0);
    last_visit[step.regime] = h;
    const double distance = std::abs(step.value - series_.centre()) / series_.range();
    farthest[h / stretch] = std::max(farthest[h / stretch], distance);
    return distance < 1e100;
  });
  for (int i = 0; i < std::ssize(last_visit); ++i) {
    if (2 * last_visit[i] >= end) visited.insert(i);
  }
  return std::ranges::max(farthest) >= 1e100 || farthest[3] > 1.5 * farthest[1];
}

bool RunawayCount::is_far(double value) const {
  return std::abs(value - series_.centre()) > 1.5 * series_.range() && series_.range() > 0;
}

void RunawayCount::examine(const Trajectory& path, double value) {
  if (!is_far(value)) return;
  // A drift or a trend carries a path off too, but does not act on one that is far out.
  Trajectory far = path;
  far.magnify(series_.centre(), far_out);
  std::set<int> visited;
  if (!diverges(far, Input::own_regime, visited)) return;
  visited.clear();
  if (!diverges(path, Input::own_regime, visited)) return;
  const std::scoped_lock lock(mutex_);
  ++count_;
  regimes_.merge(visited);
}

Runaway RunawayCount::result(Index paths) const {
  Runaway found{static_cast<double>(count_) / static_cast<double>(paths)};
  Trajectory pushed(series_.model());
  for (int i = 0; i < series_.model().memory(); ++i) pushed.observe(series_.centre(), 0.0);
  pushed.observe(series_.centre() + far_out * series_.range(), 0.0);
  for (const int regime : regimes_) {
    std::set<int> visited;
    if (diverges(pushed, regime, visited)) found.regimes.push_back(regime);
  }
  return found;
}

Runaway runaway(const FitResult& fit, const Observations& data) {
  constexpr Index paths = 200;
  constexpr Index steps = 300;
  const Progress none;
  Monitor monitor(none);
  const FittedSeries series(fit, data, monitor);
  const FittedSeries::Part& part = series.last();
  const Index repeated = std::min(steps, part.end - part.begin);
  Inputs inputs = series.reads_other_series() ? series.inputs(part, part.end - repeated, repeated)
                                              : series.inputs(part, part.end, steps);
  inputs.fill_gaps();
  if (!inputs.known(0)) return {};

  const Trajectory observed = series.path_before(part, part.end, [&] { return series.centre(); });
  RunawayCount count(series, inputs, monitor);
  for (Index i = 0; i < paths; ++i) {
    Trajectory path = observed;
    Noise noise(0, i);
    double value = series.centre();
    for (Index h = 0; h < steps && std::abs(value - series.centre()) <= 1e6 * series.range(); ++h) {
      const Trajectory::Step step = path.predict(inputs[h % inputs.size()]);
      const double error = step.sigma * noise.normal();
      value = step.mean + error;
      path.observe(value, error);
    }
    count.examine(path, value);
  }
  return count.result(paths);
}

}  // namespace tarma
