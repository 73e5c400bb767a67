#include "convert.hpp"

namespace tarma::bindings {

py::object field_or_none(py::handle fields, py::handle name) {
  const py::handle found = PyDict_GetItem(fields.ptr(), name.ptr());
  return found ? py::reinterpret_borrow<py::object>(found) : py::none();
}

Transform to_transform(py::handle name) {
  static const std::map<std::string, Transform> by_name{
      {"sqrt", Transform::sqrt}, {"log", Transform::log}, {"log1p", Transform::log1p}};
  return name.is_none() ? Transform::none : by_name.at(name.cast<std::string>());
}

DesignOptions to_design(py::handle settings, py::handle series) {
  DesignOptions design;
  const auto listed = settings.attr("switch"_name).cast<std::vector<std::string>>();
  const std::set<std::string> switched(listed.begin(), listed.end());
  design.transform = to_transform(settings.attr("transform"_name));
  design.trend = settings.attr("trend"_name).cast<bool>();
  const bool has_season = !settings.attr("season"_name).is_none();
  // A name in switch is a term's before it is a column's, so that a column's name changes nothing.
  const auto is_term = [&](const std::string& name) {
    return name == "const" || name == "ar" || name == "ma" || (name == "trend" && design.trend) ||
           (name == "season" && has_season);
  };
  std::set<std::string> columns;
  if (const py::object exog = field_or_none(series, "exog"_name); !exog.is_none()) {
    const auto names = series["exog_names"_name].cast<std::vector<std::string>>();
    const std::size_t length = view(exog).size() / std::max<std::size_t>(names.size(), 1);
    for (const std::string& name : names) {
      const bool is_named = switched.contains(name) && !is_term(name);
      design.exog.push_back({view(exog).subspan(design.exog.size() * length, length), name,
                             switched.contains("exog") || is_named});
      columns.insert(name);
    }
  }
  if (settings.attr("missing"_name).cast<std::string>() == "skip") design.missing = Missing::skip;
  if (const auto season =
          settings.attr("season"_name).cast<std::optional<std::pair<double, int>>>()) {
    design.season = Season{season->first, season->second};
    const std::span<const double> positions = view(field_or_none(series, "season_positions"_name));
    design.season->positions.assign(positions.begin(), positions.end());
  }
  // A column of exog may be called "trend" or "season" where the model has no such term.
  const auto names_term = [&](const char* name) {
    return switched.contains(name) && (is_term(name) || !columns.contains(name));
  };
  design.switching = {switched.contains("const"), switched.contains("ar"), switched.contains("ma"),
                      names_term("trend"), names_term("season")};
  design.switching_ar = settings.attr("named_lags"_name)("ar").cast<std::vector<int>>();
  design.switching_ma = settings.attr("named_lags"_name)("ma").cast<std::vector<int>>();
  design.threshold_weights = settings.attr("threshold_weights"_name).cast<std::vector<double>>();

  if (const py::object parts = field_or_none(series, "replicates"_name); !parts.is_none()) {
    const auto lengths = parts["lengths"_name].cast<std::vector<std::int64_t>>();
    const auto first_times = parts["first_times"_name].cast<std::vector<std::int64_t>>();
    for (const py::handle name : parts["names"_name]) {
      const std::size_t i = design.replicates.size();
      design.replicates.push_back({lengths.at(i), first_times.at(i), py::str(name)});
    }
    design.own_intercepts = parts["own_intercepts"_name].cast<bool>();
    design.shared_shocks = parts.attr("get"_name)("shared_shocks", false).cast<bool>();
  }
  read_time_effects(series, design);
  return design;
}

void read_time_effects(py::handle series, DesignOptions& design) {
  const py::object parts = field_or_none(series, "replicates"_name);
  const py::object names = parts.is_none() ? parts : field_or_none(parts, "time_names"_name);
  design.time_effects = !names.is_none();
  design.time_names.clear();
  if (design.time_effects) design.time_names = names.cast<std::vector<std::string>>();
}

}  // namespace tarma::bindings
