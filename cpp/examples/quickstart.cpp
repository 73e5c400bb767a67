// Simulates a threshold autoregression, tests it, fits it and forecasts it.
#include <iostream>
#include <tarma/tarma.hpp>

int main() {
  try {
    const tarma::Model model{.lower = {.constant = 0.6, .ar = {{1, 0.5}}},
                             .upper = tarma::Regime{.constant = -0.6, .ar = {{1, -0.3}}}};
    const std::vector<double> x = tarma::simulate(model, 200, {.seed = 1});

    const tarma::TestResult test = tarma::suplm_test(x, {.order = 1, .delay = {1, 2}, .seed = 1});
    std::cout << "statistic " << test.statistic << ", p-value " << test.pvalue << '\n';

    const tarma::FitResult fit = tarma::fit(x, {.delay = test.delay});
    const tarma::Forecast forecast = tarma::forecast(fit, x, 5, {.seed = 1});
    std::cout << "threshold " << fit.model.threshold << ", next value " << forecast.mean[0] << '\n';
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
