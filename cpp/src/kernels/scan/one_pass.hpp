// The largest s' A^-1 s + s' (M - A)^-1 s from one pass up the sorted rows, with the upper regime
// taken from the total. That reads half as many rows as two sweeps, but it subtracts. So it says
// whether it kept its digits, and where it did not, as beside an outlier, the sweeps must be used.
//
// Each regime's constant is eliminated by centring, since its count is the same in every lane.
#pragma once

#include "kernels/scan/sorted_rows.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

struct Supremum {
  Lanes value;
  bool accurate;
};

/// `P` is the number of regressors beside the constant.
template <class Size>
class OnePass {
 public:
  OnePass(Size p, SortedRows& rows, const Lanes* gram, Arena& arena, Monitor& monitor)
      : p_(p),
        rows_(rows),
        block_(rows.slopes_and_residuals()),
        gram_(gram),
        monitor_(monitor),
        arena_(arena) {}

  /// `marks` begin at window.first.
  Supremum run(Window window, const Lanes* marks) {
    Regime lower(p_, arena_);
    count_ = rows_.read(0);
    for_sizes(0, window.first, [&](Index /*size*/, int i) TARMA_INLINE_LAMBDA { add(lower, i); });
    if constexpr (is_fixed<Size>) {
      if constexpr (Size{} <= 2) return by_formula(lower, window, marks);
    }
    return by_updates(lower, window, marks);
  }

 private:
  /// Sums over a regime's rows, of z and then e: alone, and in products but for e e.
  struct Regime {
    Regime(Size p, Arena& arena)
        : sums(make_vector(successor(p), arena)), products(make_triangle(successor(p), arena)) {}
    VectorOf<decltype(successor(Size{}))> sums;
    TriangleOf<decltype(successor(Size{}))> products;
  };

  [[nodiscard]] TARMA_INLINE Lanes value(int j, int i) const {
    return block_[j * SortedRows::stride + i];
  }
  [[nodiscard]] TARMA_INLINE Lanes total(int i, int j) const { return gram_[packed(p_ + 2, i, j)]; }

  /// Calls visit(size, i) as row i of the block makes the lower regime that size.
  template <class Visit>
  TARMA_INLINE void for_sizes(Index begin, Index end, Visit visit) {
    for (Index position = begin; position < end;) {
      const Index first = position / SortedRows::block * SortedRows::block;
      if (first == position && first > 0) count_ = rows_.read(first);
      if (first % 2048 == 2048 - SortedRows::block) checkpoint(monitor_);
      const auto stop = static_cast<int>(end - first < count_ ? end - first : count_);
      for (auto i = static_cast<int>(position - first); i < stop; ++i) visit(first + i + 1, i);
      position = first + stop;
    }
  }

  TARMA_INLINE void add(Regime& regime, int row) const {
    const int p = p_;
    Arena scratch = arena_;
    auto values = make_vector(successor(p_), scratch);
    TARMA_UNROLL_FULLY
    for (int j = 0; j <= p; ++j) regime.sums[j] += values[j] = value(j, row);
    TARMA_UNROLL_FULLY
    for (int i = 0; i < p; ++i) {
      TARMA_UNROLL_FULLY
      for (int j = i; j <= p; ++j) regime.products[packed(p + 1, i, j)] += values[i] * values[j];
    }
  }

  /// The means and the centred products of the lower regime, or of the rest of the rows.
  TARMA_INLINE void centre(Regime& lower, bool of_rest, Lanes inverse_count, Regime& out) const {
    const int p = p_;
    TARMA_UNROLL_FULLY
    for (int j = 0; j <= p; ++j) {
      const Lanes sum = !of_rest ? lower.sums[j]
                        : j < p  ? total(0, j + 1) - lower.sums[j]
                                 : -lower.sums[j];
      out.sums[j] = sum * inverse_count;
      for (int i = 0; i <= j && i < p; ++i) {
        const Lanes own = lower.products[packed(p + 1, i, j)];
        const Lanes product = !of_rest ? own : j < p ? total(i + 1, j + 1) - own : -own;
        out.products[packed(p + 1, i, j)] = product - out.sums[i] * sum;
      }
    }
  }

  /// Whether each pivot is far above the rounding of the totals. Pivots only grow with a regime.
  [[nodiscard]] bool is_clear(const Lanes* factor) const {
    Mask clear = all(1.0) > 0.0;
    for (int i = 0; i < p_; ++i) {
      const Lanes squares = total(i + 1, i + 1);
      const Lanes ratio = squares * factor[packed(p_ + 1, i, i)];
      clear =
          both(both(clear, both(ratio > 0.0, ratio < 2e4)), both(squares > 1e-30, squares < 1e30));
    }
    return !any(negate(clear));
  }

  /// Leaves the means and the factor in `out`, and returns what the regime explains.
  Lanes fit(Regime lower, bool of_rest, Index count, Regime& out) {
    Regime centred(p_, arena_);
    centre(lower, of_rest, all(rows_.inverses()[count]), centred);
    for (int j = 0; j <= p_; ++j) out.sums[j] = centred.sums[j];
    return static_cast<double>(count) * out.sums[p_] * out.sums[p_] +
           factorise(p_, centred.products, out.products).explained;
  }

  /// One or two regressors have a closed form, with one division for both regimes.
  Supremum by_formula(Regime lower, Window window, const Lanes* marks) {
    Regime edge(p_, arena_);
    fit(lower, false, window.first, edge);
    if (!is_clear(edge.products)) return {Lanes{}, false};
    Lanes largest = all(-INFINITY);
    const double* inverses = rows_.inverses();
    const Index rows = rows_.rows;
    const auto measure = [&](Index size) TARMA_INLINE_LAMBDA {
      const Lanes shares[] = {all(inverses[size]), all(inverses[rows - size])};
      Pair parts[2];  // of each regime's form: its numerator, and the determinant below it
      TARMA_UNROLL
      for (int side = 0; side < 2; ++side) {
        Regime centred(p_, arena_);
        centre(lower, side == 1, shares[side], centred);
        const Lanes* c = centred.products;
        if constexpr (Size{} == 1) {
          parts[side] = {c[1] * c[1], c[0]};
        } else {
          parts[side] = {c[2] * (c[2] * c[3] - c[4] * c[1]) + c[4] * (c[4] * c[0] - c[2] * c[1]),
                         c[0] * c[3] - c[1] * c[1]};
        }
      }
      const Lanes slopes = (parts[0].first * parts[1].second + parts[1].first * parts[0].second) /
                           (parts[0].second * parts[1].second);
      const Lanes means =
          lower.sums[p_] * (lower.sums[p_] * shares[0] + lower.sums[p_] * shares[1]);
      largest = max(marks[size - window.first] + means + slopes, largest);
    };
    measure(window.first);
    for_sizes(window.first, window.last, [&](Index size, int i) TARMA_INLINE_LAMBDA {
      add(lower, i);
      measure(size);
    });
    fit(lower, true, rows_.rows - window.last, edge);
    return {largest, is_clear(edge.products)};
  }

  /// Moves a row into a regime or out of it, by Gentleman's rotations on centred values. `step` is
  /// 1 over the count afterwards. Returns the rise in the regime's SSR.
  template <bool Joins>
  TARMA_INLINE Lanes update(Regime& regime, int row, Lanes step, Lanes* __restrict centred,
                            Lanes& inflation) const {
    const int p = p_;
    Lanes* __restrict factor = regime.products;
    TARMA_UNROLL_FULLY
    for (int j = 0; j <= p; ++j) {
      centred[j] = value(j, row) - regime.sums[j];
      regime.sums[j] += (Joins ? step : -step) * centred[j];
    }
    Lanes weight{};
    TARMA_UNROLL_FULLY
    for (int i = 0; i < p; ++i) {
      Lanes* factor_row = factor + packed(p + 1, i, 0);
      const Lanes gain = centred[i] * factor_row[i];
      const Lanes rescaled = factor_row[i] * inflation;
      inflation += gain * centred[i];
      weight = Joins ? 1.0 / inflation : reciprocal(inflation);  // the divider takes half the work
      factor_row[i] = rescaled * weight;
      const Lanes share = gain * weight;
      TARMA_UNROLL_FULLY
      for (int j = i + 1; j <= p; ++j) {
        centred[j] -= centred[i] * factor_row[j];
        factor_row[j] += share * centred[j];
      }
    }
    return weight * centred[p] * centred[p];
  }

  Supremum by_updates(Regime& first_sums, Window window, const Lanes* marks) {
    Regime lower(p_, arena_);
    Regime upper(p_, arena_);
    Lanes explained = fit(first_sums, false, window.first, lower) +
                      fit(first_sums, true, rows_.rows - window.first, upper);
    if (!is_clear(lower.products)) return {Lanes{}, false};
    auto centred = make_vector(successor(p_), arena_);
    Lanes largest = max(marks[0] + explained, all(-INFINITY));
    const double* inverses = rows_.inverses();
    const Index rows = rows_.rows;
    Lanes worst = all(-1.0);  // a removal that leaves no regular regime makes this positive
    for_sizes(window.first, window.last, [&](Index size, int i) TARMA_INLINE_LAMBDA {
      const Index above = rows - size;
      // A row has the weight (n - 1) / n in a regime of n, and inflation starts at its reciprocal.
      Lanes inflation = 1.0 + all(inverses[size - 1]);
      explained -= update<true>(lower, i, all(inverses[size]), centred, inflation);
      inflation = all(inverses[above + 1]) - 1.0;
      explained -= update<false>(upper, i, all(inverses[above]), centred, inflation);
      worst = max(inflation, worst);
      largest = max(marks[size - window.first] + explained, largest);
    });
    return {largest, is_clear(upper.products) && !any(worst >= 0.0)};
  }

  Size p_;
  SortedRows& rows_;
  const Lanes* block_;
  const Lanes* gram_;
  Monitor& monitor_;
  Arena& arena_;
  int count_ = 0;  ///< Of the block that has been read.
};

}  // namespace tarma::detail::inline TARMA_WIDTH
