// The search of estimate/three_regimes.cpp, with one resample in each lane.
#pragma once

#include "kernels/general/table.hpp"
#include "kernels/regression/sweep.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

/// Rows that are already in order. The search reads each of them many times.
struct OrderedRows {
  const Lanes* values;

  TARMA_INLINE void load(int k, Index position, Lanes* __restrict row) const {
    TARMA_UNROLL
    for (int i = 0; i <= k; ++i) row[i] = values[position * (k + 1) + i];
  }
  TARMA_INLINE void look_ahead(int /*k*/, Index /*position*/, Index /*step*/) const {}
};

/// The most that two and that three regimes explain of the residuals.
struct Explained {
  Lanes two;
  Lanes three;
};

/// `marks` are those of the sizes from `fewest`, the least that a regime holds, to rows - fewest.
template <class Size>
Explained raise_by_three_regimes(Size k, const RowTable& table, Index fewest, const Lanes* marks,
                                 Explained best, Arena arena, Monitor& monitor) {
  Lanes* values = arena.take(table.rows * (k + 1));
  for (Index i = 0; i < table.rows; ++i) table.load(k, i, values + i * (k + 1));
  const Window window{fewest, table.rows - fewest};
  const Index count = window.last - window.first + 1;
  // Starts from the marks, whose NaN carries over.
  const auto grown = [&](Walk walk, const Lanes* own_marks, Lanes* explained) {
    for (Index i = 0; i <= walk.last_size - walk.first_size; ++i) explained[i] = own_marks[i];
    sweep(k, OrderedRows{values}, walk, explained, nullptr, arena, monitor,
          [explained](const RegimeFit& fit)
              TARMA_INLINE_LAMBDA { explained[fit.candidate] += fit.explained; });
  };
  Lanes* lower = arena.take(count);
  Lanes* upper = arena.take(count);
  Lanes* rest = arena.take(count);
  grown(lower_walk(window), marks, lower);
  grown(upper_walk(window, table.rows), marks, upper);
  for (Index i = 0; i < count; ++i) {
    best.two = max(lower[i] + upper[i], best.two);
    const Index seconds = count - i - fewest;
    if (seconds <= 0 || !any(is_number(lower[i]))) continue;
    if (i % 32 == 0) checkpoint(monitor);
    grown({fewest + i, 1, fewest, fewest + seconds - 1, true}, upper + i + fewest, rest);
    Lanes most = all(-INFINITY);
    for (Index j = 0; j < seconds; ++j) most = max(rest[j], most);
    best.three = max(lower[i] + most, best.three);
  }
  return best;
}

}  // namespace tarma::detail::inline TARMA_WIDTH
