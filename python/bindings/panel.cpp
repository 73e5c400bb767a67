// Panels and studies.
#include "convert.hpp"
#include "inference/for_bindings.hpp"

namespace tarma::bindings {
namespace {

py::list test_members(const py::list& members, py::handle settings, py::handle reporter) {
  const TestOptions options = to_test_options(settings, py::dict(), reporter);
  std::vector<detail::PanelMember> views;
  for (const py::handle member : members) {
    const auto fields = member.cast<py::tuple>();
    const py::dict series = fields[0];
    const bool has_design = series.contains("exog") || series.contains("replicates") ||
                            series.contains("season_positions");
    views.push_back({view(series["values"]), view(field_or_none(series, "variable"_name)),
                     has_design ? to_design(settings.attr("design"), series) : options.design,
                     fields[1].cast<std::int64_t>()});
  }
  py::list outcomes;
  for (PanelEntry& entry : without_gil([&] { return detail::test_members(views, options); })) {
    if (entry.result) {
      outcomes.append(from_test_result(std::move(*entry.result)));
    } else {
      outcomes.append(entry.error);
    }
  }
  return outcomes;
}

py::dict run_study(py::handle model, std::int64_t n, std::int64_t burn_in, std::int64_t first,
                   std::int64_t count, py::handle settings, py::handle reporter) {
  const StudyOptions options{count, first, burn_in,
                             to_test_options(settings, py::dict(), reporter)};
  StudyResult study =
      without_gil([&, design = to_model(model)] { return power_study(design, n, options); });
  py::dict fields;
  fields["statistics"] = to_array(std::move(study.statistics));
  fields["pvalues"] = to_array(std::move(study.pvalues));
  fields["pvalues_asymptotic"] = to_array(std::move(study.pvalues_asymptotic));
  fields["errors"] = study.errors;
  return fields;
}

}  // namespace

void bind_panel(py::module_& module) {
  module.def("test_members", &test_members);
  module.def("adjust_pvalues", [](py::handle pvalues, const std::string& method) {
    return to_array(adjust_pvalues(
        view(pvalues), method == "holm" ? Adjustment::holm : Adjustment::benjamini_hochberg));
  });

  module.def("power_study", &run_study);
  module.def("check_study", [](py::handle model, std::int64_t n, std::int64_t burn_in,
                               std::int64_t count, py::handle settings) {
    detail::check_study(to_model(model), n,
                        {count, 0, burn_in, to_test_options(settings, py::dict(), py::none())});
  });
  module.def("rejection_rate",
             [](py::handle pvalues, double alpha) { return rejection_rate(view(pvalues), alpha); });
  module.def("size_corrected_level", [](py::handle pvalues, double alpha) {
    return size_corrected_level(view(pvalues), alpha);
  });
}

}  // namespace tarma::bindings
