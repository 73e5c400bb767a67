// Runs every route of the general bootstrap through the C++ interface, for the sanitizers and for
// platforms without Python. The numbers themselves are checked against the twin in Python.
#include <cmath>
#include <cstdio>
#include <exception>
#include <tarma/tarma.hpp>

namespace {

int failures = 0;

void check(const char* name, const tarma::TestResult& result, std::int64_t rows) {
  if (std::isfinite(result.statistic) && result.n_resamples == 11 && result.nobs == rows) return;
  std::printf("failed: %s\n", name);
  ++failures;
}

void check_designs(std::int64_t n, bool robust) {
  using tarma::Bootstrap;
  const tarma::Model model{.lower = {.constant = 0.6, .ar = {{1, 0.5}}},
                           .upper = tarma::Regime{.constant = -0.6, .ar = {{1, -0.3}}}};
  std::vector<double> x = tarma::simulate(model, n, {.seed = 1});
  const std::vector<double> rain = tarma::simulate({}, n, {.seed = 2});
  const tarma::TestOptions plain{.order = 2, .n_resamples = 11, .robust = robust, .seed = 1};
  const auto run = [&](const char* name, std::int64_t rows, auto change) {
    tarma::TestOptions options = plain;
    change(options);
    check(name, tarma::suplm_test(x, options), rows);
  };
  run("rank", n - 2, [](auto& o) { o.bootstrap = Bootstrap::rank; });
  run("momentum", n - 2, [](auto& o) { o.design.threshold_weights = {1, -1}; });
  run("subset", n - 9, [](auto& o) { o.lags = {1, 2, 3, 4, 6, 9}; });
  run("replicates", n - 4, [&](auto& o) { o.design.replicates = {{30}, {n - 30}}; });
  run("covariates", n - 2, [&](auto& o) {
    o.bootstrap = Bootstrap::fixed_regressor;
    o.design = {.exog = {{rain, "rain", true}}, .trend = true, .season = tarma::Season{4}};
  });
  for (const int ma : {1, 3}) run("arma", n - 2, [&](auto& o) { o.ma = ma; });
  for (const int null : {1, 2}) {
    if (!robust) run("three regimes", n - 2, [&](auto& o) { o.n_regimes = {null, 3}; });
  }
  check("unit root", tarma::unit_root_test(x, {.n_resamples = 11, .robust = robust, .seed = 1}),
        n - 1);

  x[40] = NAN;
  for (const int ma : {0, 1, 2}) {
    run("gaps", n - 5, [&](auto& o) {
      o.design.missing = tarma::Missing::skip;
      o.threshold_variable = ma == 2 ? std::span(rain) : std::span<const double>();
      o.ma = ma;
    });
  }
  std::fill_n(x.begin(), 41, 0.0);
  check("flat stretch", tarma::break_test(x, plain), n - 2);
}

}  // namespace

int main() {
  try {
    for (const std::int64_t n : {101, 270}) {
      for (const bool robust : {false, true}) check_designs(n, robust);
    }
    const std::vector<double> x = tarma::simulate({}, 60, {.seed = 1});
    const tarma::TestResult stopped = tarma::suplm_test(x, {.seed = 1, .stop_after = 5});
    const auto [low, high] = tarma::pvalue_interval(stopped);
    if (!stopped.stopped || !(low < stopped.pvalue && stopped.pvalue <= high)) ++failures;
  } catch (const std::exception& error) {
    std::printf("%s\n", error.what());
    return 1;
  }
  return failures == 0 ? 0 : 1;
}
