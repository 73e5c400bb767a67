// The MA filter F of model/ma_filter.hpp, with other coefficients in each lane.
#pragma once

#include "kernels/general/columns.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

/// An entry of G = F'WF below this share of its diagonal is taken as 0.
inline constexpr double negligible_share = 1e-13;

class LaneFilter {
 public:
  LaneFilter(const ResampleJob& job, Arena& arena)
      : theta(make_vector(job.general->ma_order, arena)),
        order_(job.general->ma_order),
        rows_(job.rows),
        earlier_(job.general->earlier),
        later_(job.general->later),
        monitor_(*job.monitor) {}

  /// out = F in, and out = F' in. They may be the same column.
  void apply(const Lanes* in, Lanes* out) const { run(in, out, 0, 1, earlier_); }
  void apply_transposed(const Lanes* in, Lanes* out) const { run(in, out, rows_ - 1, -1, later_); }

  /// The same for the first `count` columns, in place. Two at a time do not wait for each other.
  void apply_transposed(const Columns& columns, int count) const {
    int c = 0;
    for (; order_ == 1 && c + 1 < count; c += 2) {
      checkpoint_if_long(rows_, monitor_);
      Lanes* __restrict one = columns[c];
      Lanes* __restrict other = columns[c + 1];
      const Lanes coefficient = theta[0];
      Pair previous{};
      for (Index t = rows_ - 1; t >= 0; --t) {
        if (later_[t] < 0) [[unlikely]]
          previous = Pair{};
        previous = {one[t] - coefficient * previous.first,
                    other[t] - coefficient * previous.second};
        one[t] = previous.first;
        other[t] = previous.second;
      }
    }
    for (; c < count; ++c) apply_transposed(columns[c], columns[c]);
  }

  void lag(const Lanes* __restrict in, int lag, Lanes* __restrict out) const {
    for (Index t = 0; t < rows_; ++t) {
      const Index s = earlier_[t * order_ + lag - 1];
      out[t] = s < 0 ? Lanes{} : in[s];
    }
  }
  /// The reverse of `lag`, so that lead(a)' b = a' lag(b).
  void lead(const Lanes* __restrict in, int lag, Lanes* __restrict out) const {
    for (Index t = 0; t < rows_; ++t) {
      const Index s = later_[t * order_ + lag - 1];
      out[t] = s < 0 ? Lanes{} : in[s];
    }
  }

  /// D'WD is the sum of G[s, t] S[s] S[t]' over pairs of rows in the regime, where G = F'WF. Each
  /// pair is given to the row that joins the regime later: `shares` gets, for row t, G[t, t] S[t] /
  /// 2 plus the sum of G[s, t] S[s] over the rows s with a smaller q. `w` is null if W is 1.
  template <class Size>
  void share_pairs(Size size, const Columns& tested, const Lanes* q, const Lanes* w,
                   const Columns& shares, Arena arena) const {
    const int k = size;
    for (int c = 0; c < k; ++c) {
      for (Index t = 0; t < rows_; ++t) shares[c][t] = Lanes{};
    }
    Lanes* g = arena.take(rows_ + 1) + 1;
    Lanes* kept = arena.take(rows_ * order_ + 1);
    auto own = make_vector(size, arena);
    auto sum = make_vector(size, arena);
    for (Index t = rows_ - 1; t >= 0; --t) {
      if (t % 64 == 0 && rows_ > 512) checkpoint(monitor_);
      const Lanes weight = w != nullptr ? w[t] : all(1.0);
      const Index first = fill_column(t, weight, g, kept);
      const Lanes own_q = q[t];
      TARMA_UNROLL
      for (int c = 0; c < k; ++c) {
        own[c] = tested[c][t];
        sum[c] = Lanes{};
      }
      for (Index s = first; s < t; ++s) {
        const Lanes for_t = select(q[s] <= own_q, g[s], Lanes{});
        const Lanes for_s = g[s] - for_t;
        TARMA_UNROLL
        for (int c = 0; c < k; ++c) {
          sum[c] += for_t * tested[c][s];
          shares[c][s] += for_s * own[c];
        }
      }
      TARMA_UNROLL
      for (int c = 0; c < k; ++c) shares[c][t] += sum[c] + 0.5 * g[t] * own[c];
    }
  }

  Lanes* theta;  ///< From lag 1.

 private:
  void run(const Lanes* in, Lanes* out, Index first, Index step, const std::int32_t* links) const {
    checkpoint_if_long(rows_, monitor_);
    if (order_ == 1) {  // the previous value stays in a register
      const Lanes coefficient = theta[0];
      Lanes previous{};
      for (Index i = 0, t = first; i < rows_; ++i, t += step) {
        if (links[t] < 0) [[unlikely]]
          previous = Lanes{};
        previous = in[t] - coefficient * previous;
        out[t] = previous;
      }
      return;
    }
    for (Index i = 0, t = first; i < rows_; ++i, t += step) {
      Lanes value = in[t];
      for (int j = order_ - 1; j >= 0; --j) {
        if (const Index s = links[t * order_ + j]; s >= 0) value -= theta[j] * out[s];
      }
      out[t] = value;
    }
  }

  /// Column t of G, from (F')^-1 G = W F, which is 0 above the diagonal. Its entries just below the
  /// diagonal are those that the later columns left in `kept`. Returns its first row that counts.
  Index fill_column(Index t, Lanes weight, Lanes* g, Lanes* kept) const {
    const auto recursion = [&](Index s) TARMA_INLINE_LAMBDA {
      Lanes value{};
      for (int j = order_ - 1; j >= 0; --j) value -= theta[j] * g[later_[s * order_ + j]];
      return value;
    };
    g[-1] = Lanes{};
    for (int i = 1; i <= order_ && t + i < rows_; ++i) g[t + i] = kept[(t + i) * order_ + i - 1];
    g[t] = weight + recursion(t);
    const Lanes least = negligible_share * g[t];
    Index s = t;
    for (int zeros_in_a_row = 0; zeros_in_a_row < order_ && s > 0;) {
      --s;
      const Lanes value = recursion(s);
      const Mask counts = abs(value) > least;
      g[s] = select(counts, value, Lanes{});
      zeros_in_a_row = any(counts) ? 0 : zeros_in_a_row + 1;
    }
    for (int i = 1; i <= order_ && i <= t; ++i) kept[t * order_ + i - 1] = g[t - i];
    return s;
  }

  int order_;
  Index rows_;
  const std::int32_t* earlier_;
  const std::int32_t* later_;
  Monitor& monitor_;
};

}  // namespace tarma::detail::inline TARMA_WIDTH
