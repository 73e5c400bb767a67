#include "data/candidates.hpp"

#include <algorithm>
#include <cmath>

#include "data/checks.hpp"
#include "data/standardised.hpp"
#include "kernels/sorting/candidates.hpp"
#include "support/memory.hpp"

namespace tarma::detail {
namespace {

bool is_enough(Index length, const RowNeeds& needs) {
  const Index rows = length - needs.start;
  if (rows < needs.lower + needs.upper + 2) return false;
  if (!needs.trim) return true;
  const Window window =
      with_room(trimmed_window(rows, *needs.trim), rows, needs.lower, needs.upper);
  return window.first <= window.last;
}

}  // namespace

Window trimmed_window(Index rows, Trim trim) {
  constexpr double forgiven = 1e-9;
  const auto count = static_cast<double>(rows);
  return {std::max<Index>(static_cast<Index>(std::ceil(count * trim.lower - forgiven)), 1),
          std::min<Index>(static_cast<Index>(std::floor(count * trim.upper + forgiven)), rows - 1)};
}

void require_length(Index length, const RowNeeds& needs, const char* task) {
  if (is_enough(length, needs)) return;
  Index needed = length + 1;
  const Index give_up = length + 1'000'000;
  while (needed < give_up && !is_enough(needed, needs)) ++needed;
  throw InvalidSeries(message(
      "too few values to ", task, ": the series has ", length, " and needs at least ", needed,
      ". The lags and delay use up ", needs.start, ", and the regimes need ", needs.lower, " and ",
      needs.upper, " rows. Lower the order or the delay", needs.trim ? ", or trim less" : ""));
}

Index fewest_rows(const RowNeeds& needs) {
  Index rows = 1;
  while (rows < 1'000'000 && !is_enough(needs.start + rows, needs)) ++rows;
  return rows;
}

int default_max_order(Index length, Trim trim) {
  const double smallest = static_cast<double>(length) * std::min(trim.lower, 1.0 - trim.upper);
  return static_cast<int>(std::clamp(std::floor(smallest / 3 + 1e-9), 1.0, 12.0));
}

double penalty(Criterion criterion, Index rows) {
  return criterion == Criterion::aic ? 2.0 : std::log(static_cast<double>(rows));
}

Candidates::Candidates(const double* variable, Index rows, Trim trim, Index lower_rows,
                       Index upper_rows, Monitor& monitor)
    : Candidates(variable, rows) {
  const Window trimmed = trimmed_window(rows, trim);
  const Scratch scratch(2 * order.size() * sizeof(std::uint64_t));
  sort_rows(values, rows, trimmed, order.data(), scratch.as<std::uint64_t>(), monitor);
  const double highest = sorted(trimmed.last - 1);
  tie_width = tie_share * (highest - sorted(trimmed.first - 1));
  // That sort leaves the rows above the window in any order, and some may be tied with its last.
  const auto barely_above = [&](double q) { return q > highest && q - highest < tie_width; };
  if (std::any_of(values, values + rows, barely_above)) {
    sort_rows(values, rows, {1, rows}, order.data(), scratch.as<std::uint64_t>(), monitor);
  }
  const Window whole_ties = find_ends_of_ties(trimmed);
  window = with_room(whole_ties, rows, lower_rows, upper_rows);
  nan_mask.erase(nan_mask.begin(),
                 nan_mask.begin() + std::min(window.first - whole_ties.first, size()));
  nan_mask.resize(std::max<Index>(window.last - window.first + 1, 0));
}

Window Candidates::find_ends_of_ties(Window trimmed) {
  nan_mask.reserve(trimmed.last - trimmed.first + 1);
  bool tied = true;
  Index size = trimmed.first;
  for (; size < std::ssize(order) && (size <= trimmed.last || tied); ++size) {
    if (size + 64 < std::ssize(order)) prefetch(values + order[size + 64]);
    const double gap = sorted(size) - sorted(size - 1);
    tied = gap == 0.0 || gap < tie_width;
    nan_mask.push_back(tied ? NAN : 0.0);
  }
  return {trimmed.first, size - 1};
}

Candidates Candidates::at(double threshold, const double* variable, Index rows, Index lower_rows,
                          Index upper_rows) {
  Candidates split(variable, rows);
  const std::span<const double> all(variable, rows);
  split.tie_width = tie_share * rough_spread(all);
  Index below = 0;
  for (Index row = 0; row < rows; ++row) {
    const bool lower = variable[row] <= threshold || variable[row] - threshold < split.tie_width;
    split.order[lower ? below++ : rows - 1 - (row - below)] = static_cast<std::uint32_t>(row);
  }
  if (below > 0) {
    const auto end = split.order.begin() + below;
    std::iter_swap(end - 1, std::ranges::max_element(split.order.begin(), end, {},
                                                     [&](auto row) { return variable[row]; }));
  }
  split.window = {below, below};
  if (below >= lower_rows && rows - below >= upper_rows) split.nan_mask = {0.0};
  return split;
}

double Candidates::next_value(Index candidate) const {
  double least = INFINITY;  // the rows beyond the window are not in order
  for (Index i = window.first + candidate; i < std::ssize(order); ++i) {
    least = std::min(least, sorted(i));
    if (i < window.last) break;
  }
  return least;
}

void explain_no_threshold(const Candidates& candidates, Trim trim, Index fewest_rows,
                          const std::string& suspect) {
  const Index rows = std::ssize(candidates.order);
  if (std::ranges::count(candidates.nan_mask, 0.0) > 0) {
    throw NoUsableThreshold(
        "no usable threshold: at every candidate, one regime's lagged values are constant or "
        "depend on each other, as happens with many ties, a huge outlier or explosive growth. " +
        suspect + "Try a lower order, another delay or a smaller trim, or transform the series");
  }
  const double lowest = candidates.values[candidates.order[trimmed_window(rows, trim).first - 1]];
  const auto at_or_below = std::count_if(candidates.values, candidates.values + rows,
                                         [&](double value) { return value <= lowest; });
  throw NoUsableThreshold(message(
      "no usable threshold: the threshold variable has too many ties. The lowest candidate, ",
      lowest, ", leaves ", at_or_below, " rows in the lower regime and ", rows - at_or_below,
      " in the upper, and each needs ", fewest_rows, ". Try a smaller trim or a lower order"));
}

}  // namespace tarma::detail
