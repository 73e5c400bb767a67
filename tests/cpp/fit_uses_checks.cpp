// Checks of what is done with a fit, on what only a C++ caller can pass.
#include <cmath>
#include <iostream>
#include <tarma/tarma.hpp>

namespace {

using Values = std::vector<double>;

int failures = 0;

void check(bool holds, const char* what) {
  if (holds) return;
  std::cout << "FAILED: " << what << '\n';
  ++failures;
}

template <class Refusal, class Call>
void check_refused(const char* what, Call call) {
  try {
    call();
    check(false, what);
  } catch (const Refusal&) {
    return;
  }
}

bool near(double a, double b) { return std::abs(a - b) < 1e-9; }

void a_fit_filled_by_hand(const Values& x) {
  tarma::FitResult fit;
  fit.model = {.lower = {.constant = 1.0, .ar = {{1, 0.5}}}};
  fit.residuals = {0.5, -0.5};
  check(near(tarma::forecast(fit, x, 1).mean[0], 1 + x.back() / 2), "its forecast");
  check(near(tarma::apply(fit, {x}).residuals[0], x[1] - 1 - x[0] / 2), "its residuals");
  check(near(tarma::skeleton(fit, {x}, 1).cycle.at(0), 2.0), "its skeleton");
  check(tarma::runaway(fit, {x}).share == 0.0, "it is stable");
  const tarma::ImpulseOptions histories{.band = tarma::ImpulseBand::histories};
  check(near(tarma::impulse_response(fit, {x}, 2, histories).mean[2], 0.25), "its response");
  check_refused<tarma::InvalidOption>("it has no covariance",
                                      [&] { tarma::impulse_response(fit, {x}, 2); });
  fit.design.trend = true;
  check_refused<tarma::InvalidOption>("a trend needs a coefficient",
                                      [&] { tarma::forecast(fit, x, 1); });
}

void data_that_are_not_those_of_the_fit(Values x, const Values& rain) {
  x[x.size() - 2] = NAN;
  const auto past_rain = std::span(rain).first(x.size());
  const tarma::FitResult fit = tarma::fit(
      x, {.lower = {{1, 2}}, .design = {.missing = tarma::Missing::skip, .exog = {{past_rain}}}});
  check(std::isfinite(tarma::forecast(fit, x, 3, {.n_paths = 9, .exog = {rain}}).mean[2]),
        "a forecast through a gap");
  check_refused<tarma::InvalidOption>("no exog", [&] { tarma::forecast(fit, x, 1); });
  check_refused<tarma::InvalidOption>("no future exog",
                                      [&] { tarma::forecast(fit, x, 1, {.exog = {past_rain}}); });
  check_refused<tarma::InvalidSeries>("a shorter series", [&] {
    tarma::forecast(fit, std::span(x).first(50), 1, {.exog = {rain}});
  });
  check_refused<tarma::InvalidSeries>("no series", [&] { tarma::runaway(fit, {{}, {}, {rain}}); });
}

void backtests(const Values& x) {
  const std::vector<tarma::BacktestModel> models{{"TAR"}, {"AR", {.n_regimes = 1}}};
  const auto result = tarma::backtest(x, models, {.steps = 2, .n_paths = 20, .seed = 1});
  check(result.counts == std::vector<std::int64_t>{100, 99}, "the values scored");
  check(result.entries[0].rmse[0] < result.entries[1].rmse[0], "the true model wins");
  check_refused<tarma::Cancelled>("a backtest can be cancelled", [&] {
    tarma::backtest(x, models, {.progress = [](std::int64_t, std::int64_t) { return false; }});
  });
}

}  // namespace

int main() {
  try {
    const tarma::Model model{{2.0, {{1, 0.5}}}, tarma::Regime{-2.0, {{1, 0.5}}}};
    const Values x = tarma::simulate(model, 200, {.seed = 1});
    a_fit_filled_by_hand(x);
    data_that_are_not_those_of_the_fit(x, tarma::simulate({}, 203, {.seed = 2}));
    backtests(x);
  } catch (const std::exception& error) {
    check(false, error.what());
  }
  return failures == 0 ? 0 : 1;
}
