#include <algorithm>
#include <numeric>

#include "data/checks.hpp"
#include "inference/many_series.hpp"

namespace tarma {

std::vector<PanelEntry> suplm_panel(std::span<const std::span<const double>> series,
                                    const TestOptions& options) {
  detail::check_test_options(options, !options.threshold_variable.empty());
  std::vector<detail::PanelMember> members;
  members.reserve(series.size());
  for (const auto& x : series)
    members.push_back({x, options.threshold_variable, options.design, std::ssize(members)});
  return detail::test_members(members, options);
}

std::vector<double> adjust_pvalues(std::span<const double> pvalues, Adjustment adjustment) {
  for (const double p : pvalues) {
    if (!(p >= 0.0 && p <= 1.0)) {
      throw InvalidOption(detail::message("a p-value must be from 0 to 1, but one is ", p));
    }
  }
  const std::size_t count = pvalues.size();
  std::vector<std::size_t> ascending(count);
  std::iota(ascending.begin(), ascending.end(), std::size_t{0});
  std::ranges::sort(ascending, {}, [&](std::size_t i) { return pvalues[i]; });

  std::vector<double> adjusted(count);
  if (adjustment == Adjustment::holm) {
    double running = 0.0;
    for (std::size_t rank = 0; rank < count; ++rank) {
      running = std::max(running, static_cast<double>(count - rank) * pvalues[ascending[rank]]);
      adjusted[ascending[rank]] = std::min(running, 1.0);
    }
  } else {
    double running = 1.0;
    for (std::size_t rank = count; rank > 0; --rank) {
      const double factor = static_cast<double>(count) / static_cast<double>(rank);
      running = std::min(running, factor * pvalues[ascending[rank - 1]]);
      adjusted[ascending[rank - 1]] = running;
    }
  }
  return adjusted;
}

}  // namespace tarma
