// Checks of the C++ interface. They also walk every kernel, for the sanitizers to watch.
#include <algorithm>
#include <cmath>
#include <fstream>
#include <iostream>
#include <string>
#include <tarma/tarma.hpp>
#include <thread>

namespace {

using Series = std::vector<double>;
using tarma::Bootstrap;

int failures = 0;

void check(bool holds, const char* what) {
  if (holds) return;
  std::cout << "FAILED: " << what << '\n';
  ++failures;
}

template <class Exception, class Call>
void check_throws(const char* what, Call call) {
  try {
    call();
    check(false, what);
  } catch (const Exception& error) {
    check(*error.what() != '\0', what);
  }
}

bool all_finite(const Series& values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

Series log_lynx() {
  std::ifstream file(LYNX_FILE);
  std::string line;
  std::getline(file, line);
  Series x;
  while (std::getline(file, line)) x.push_back(std::log10(std::stod(line.substr(5))));
  return x;
}

Series autoregression(std::int64_t n, std::uint64_t seed) {
  return tarma::simulate({.lower = {.ar = {{1, 0.5}}}}, n, {.seed = seed});
}

void reference_case(const Series& lynx) {
  const tarma::TestOptions options{.order = 2, .delay = 2, .seed = 1};
  const tarma::TestResult result = tarma::suplm_test(std::span<const double>(lynx), options);
  check(std::abs(result.statistic - 27.0378342464) < 1e-8, "the lynx statistic");
  check(std::abs(tarma::fit(lynx, {.lower = {{1, 2}}, .upper = {{1, 2}}, .delay = 2}).ssr -
                 4.3481913) < 1e-7,
        "the lynx fit");
  std::cout.precision(12);
  std::cout << tarma::runtime_info().instruction_set << ' ' << tarma::runtime_info().openmp << ' '
            << result.null_distribution.back() << '\n';
}

void exceptions(const Series& lynx) {
  Series gap = lynx;
  gap[9] = NAN;
  const Series constant(lynx.size(), 1.0);
  check_throws<tarma::InvalidSeries>("a gap", [&] { tarma::suplm_test(gap); });
  check_throws<tarma::InvalidSeries>("no values", [&] { tarma::fit({}); });
  check_throws<tarma::InvalidOption>("a bad trim", [&] { tarma::suplm_test(lynx, {.trim = 0.6}); });
  check_throws<tarma::InvalidOption>("a delayed break",
                                     [&] { tarma::break_test(lynx, {.delay = 2}); });
  check_throws<tarma::NoUsableThreshold>(
      "ties", [&] { tarma::fit(lynx, {.threshold_variable = constant}); });
  check_throws<tarma::NumericalFailure>("an explosion",
                                        [] { tarma::simulate({.lower = {.ar = {{1, 2.0}}}}, 9); });

  const std::span<const double> series[] = {lynx, gap};
  const auto panel = tarma::suplm_panel(series, {.n_resamples = 99});
  check(panel[0].result && !panel[1].result && !panel[1].error.empty(),
        "a panel with a bad series");
}

void progress(const Series& lynx) {
  const auto caller = std::this_thread::get_id();
  std::int64_t last = 0;
  tarma::suplm_test(lynx, {.n_resamples = 500, .progress = [&](std::int64_t done, std::int64_t) {
                             check(std::this_thread::get_id() == caller, "the callback's thread");
                             last = done;
                             return true;
                           }});
  check(last == 500, "the last report");
  check_throws<tarma::Cancelled>("cancelling", [&] {
    tarma::suplm_test(lynx,
                      {.n_resamples = 10'000'000, .progress = [](auto, auto) { return false; }});
  });
  check_throws<std::out_of_range>("the callback's exception", [&] {
    const tarma::Progress thrower = [](auto, auto) -> bool { throw std::out_of_range("host"); };
    tarma::power_study({}, 100, {.n_series = 1'000'000, .test = {.order = 1, .progress = thrower}});
  });
}

void host_threads(const Series& lynx) {
  const auto work = [&] {
    Series all =
        tarma::suplm_test(lynx, {.order = 2, .n_resamples = 2000, .seed = 1}).null_distribution;
    all.push_back(tarma::fit(lynx, {.lower = {.ma = {1}}}).ssr);
    all.push_back(tarma::asymptotic_pvalue(9.0, 3));
    return all;
  };
  std::vector<Series> results(4);
  std::vector<std::thread> threads;
  threads.reserve(results.size());
  for (Series& result : results) threads.emplace_back([&] { result = work(); });
  for (std::thread& thread : threads) thread.join();
  check(std::ranges::count(results, work()) == 4, "calls from several threads");
}

/// Smooth, tied, mostly zero, with an outlier, explosive, and tiny.
std::vector<Series> hard_series(std::int64_t n) {
  std::vector<Series> all(6, autoregression(n, static_cast<std::uint64_t>(n)));
  for (double& value : all[1]) value = std::round(value);
  for (double& value : all[2]) value = value > 1.5 ? 1.0 : 0.0;
  all[3][n / 2] = 1e150;
  for (std::int64_t t = 0; t < n; ++t)
    all[4][t] += std::exp(20.0 * static_cast<double>(t) / static_cast<double>(n));
  for (double& value : all[5]) value *= 1e-120;
  return all;
}

/// Counts the calls that gave a result. The others must have thrown a named error.
template <class Call>
int finite_or_error(Call call) {
  try {
    check(all_finite(call()), "a finite result");
    return 1;
  } catch (const tarma::Error&) {
    return 0;
  }
}

int every_test(const Series& x, int order) {
  int results = 0;
  for (const auto bootstrap :
       {Bootstrap::iid, Bootstrap::wild, Bootstrap::wild_normal, Bootstrap::fixed_regressor}) {
    for (const int variant : {0, 1, 2, 3}) {
      tarma::TestOptions options{
          .order = order, .bootstrap = bootstrap, .n_resamples = 9, .seed = 1};
      options.robust = variant == 1;
      if (variant == 2) options.null_fit = tarma::NullFit::mle;
      if (variant == 0) options.delay = {1, 3};
      const auto test = variant == 3 ? tarma::break_test : tarma::suplm_test;
      results += finite_or_error([&] { return test(x, options).null_distribution; });
    }
  }
  return results;
}

int every_fit(const Series& x) {
  const tarma::RegimeTerms chosen{.ar_criterion = tarma::Criterion::bic};
  int results = 0;
  for (const tarma::FitOptions& options :
       {tarma::FitOptions{.lower = chosen, .upper = chosen, .delay = {1, 2}},
        {.lower = {{1, 5}, {1}},
         .upper = {{}, {1, 3}},
         .trim = 0.45,
         .cov_type = tarma::Covariance::hc0},
        {.lower = {{}, {}}, .threshold = 0.0, .intercept = false}}) {
    results += finite_or_error([&] {
      const tarma::FitResult fit = tarma::fit(x, options);
      check(all_finite(tarma::correlogram(fit.residuals, {.lags = 3}).pacf), "a correlogram");
      return tarma::forecast(fit, x, 3, {.n_paths = 9, .seed = 1}).mean;
    });
  }
  return results;
}

void every_kernel() {
  int results = 0;
  for (const std::int64_t n : {9, 40, 131}) {
    for (const Series& x : hard_series(n)) {
      for (const int order : {0, 1, 2, 5, 9}) results += every_test(x, order);
      results += every_fit(x);
    }
  }
  for (const Series& x : hard_series(1100)) results += every_test(x, 0);
  check(results > 500, "results from many hard series");
  check(every_test(autoregression(34'000, 1), 1) == 15, "a long series");
  int long_results = 0;
  for (const Series& x : hard_series(17'000)) {  // long enough for buckets
    for (const int order : {1, 4}) {
      long_results += finite_or_error([&] {
        return tarma::suplm_test(x, {.order = order, .n_resamples = 5, .seed = 1})
            .null_distribution;
      });
    }
  }
  check(long_results > 0, "results from long hard series");
  check(every_test(autoregression(210, 1), 64) == 15, "the highest order");
}

}  // namespace

int main(int argc, char** argv) {
  try {
    if (argc > 1 && argv[1] == std::string("--instruction-sets")) {
      for (const auto& name : tarma::runtime_info().available_instruction_sets)
        std::cout << name << '\n';
      return 0;
    }
    const Series lynx = log_lynx();
    reference_case(lynx);
    if (argc > 1 && argv[1] == std::string("--reference")) return failures;
    exceptions(lynx);
    progress(lynx);
    host_threads(lynx);
    every_kernel();
  } catch (const std::exception& error) {
    check(false, error.what());
  }
  return failures == 0 ? 0 : 1;
}
