#include "convert.hpp"
#include "inference/test_runner.hpp"

void tarma::bindings::bind_test(py::module_& module) {
  module.def("suplm_test",
             [](py::handle x, py::handle variable, const py::dict& settings, py::handle reporter) {
               TestOptions options = to_test_options(settings, reporter);
               options.threshold_variable = view(variable);
               return from_test_result(
                   without_gil([&, values = view(x)] { return suplm_test(values, options); }));
             });
  module.def("break_test", [](py::handle x, const py::dict& settings, py::handle reporter) {
    const TestOptions options = to_test_options(settings, reporter);
    return from_test_result(
        without_gil([&, values = view(x)] { return break_test(values, options); }));
  });
  module.def("check_test_settings", [](const py::dict& settings, bool external) {
    detail::check_test_options(to_test_options(settings, py::none()), external);
  });
  module.def("stage_seconds", [](py::handle x, const py::dict& settings) {
    const TestOptions options = to_test_options(settings, py::none());
    detail::check_test_options(options, false);
    detail::Monitor monitor(options.progress);
    detail::StageClock clock;
    detail::run_test(view(x), options, detail::Alternative::threshold, 0,
                     {monitor, 1, false, &clock});
    return clock.seconds;
  });

  module.def("asymptotic_pvalue", [](double statistic, int df, py::handle trim) {
    return asymptotic_pvalue(statistic, df, to_trim(trim));
  });
  module.def("asymptotic_critical_value", [](double alpha, int df, py::handle trim) {
    return asymptotic_critical_value(alpha, df, to_trim(trim));
  });
}
