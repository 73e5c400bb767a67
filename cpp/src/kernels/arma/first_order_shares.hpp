// The shares of LaneFilter::share_pairs for one MA term, without visiting most of the pairs.
//
// G = F'WF has the entries G[s, t] = (-theta)^(t - s) G[t, t] for s before t, or 0 across a gap.
// The window is cut into groups of rows that join the regime one after another. All that a row
// shares with the earlier groups is its entry of G S over their rows, which takes one recursion
// forwards and one backwards. That leaves the pairs within a group.
#pragma once

#include "kernels/arma/lane_filter.hpp"
#include "kernels/bootstrap/generate.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

class FirstOrderShares {
 public:
  /// The most columns that it takes from the arena, for k tested regressors.
  static constexpr int columns(int k) { return 2 * k + 10; }

  /// `w` is null if W is 1. `order` is that of a LaneOrdering.
  FirstOrderShares(const ResampleJob& job, Lanes theta, const Lanes* w, const Offsets* order,
                   Window window, Arena& arena)
      : rows_(job.rows),
        later_(job.general->later),
        monitor_(*job.monitor),
        decay_(-theta),
        w_(w),
        window_(window),
        diagonal_(arena.take(rows_)),
        powers_(arena.take(rows_ + 1)),
        clock_(arena.take<Index>(rows_)),
        places_(arena.take(rows_)),
        members_(arena.take<Offsets>(rows_)) {
    describe_g();
    // This balances the groups' recursions against the pairs that are left.
    const Index reach = band_ < rows_ / 2 ? band_ : rows_ / 2;
    Index parts = 1;
    while (2 * parts * parts < reach) ++parts;
    group_size_ = rows_ / parts + 1;
    list_members(order, arena);
  }

  /// Those of the rows below the window are right only in their sum, and those above not at all.
  template <class Size>
  void share(Size k, const Columns& tested, const Columns& shares, Arena arena) const {
    share_with_earlier_groups(k, tested, shares, arena);
    for (Index first = window_.first; first < window_.last; first += group_size_) {
      checkpoint_if_long(rows_, monitor_);
      const Index left = window_.last - first;
      share_within(k, members_ + first, left < group_size_ ? left : group_size_, tested, shares,
                   arena);
    }
  }

 private:
  /// One lane's entry of a column.
  static TARMA_INLINE double& entry(Lanes* column, Index row, int l) {
    return reinterpret_cast<double*>(column + row)[l];
  }

  static TARMA_INLINE Lanes gather(Lanes* column, const Offsets& rows) {
    return from_lanes<Lanes>([&](int l) { return entry(column, rows.at[l], l); });
  }

  void describe_g() {
    Lanes diagonal{};
    Index clock = 0;
    for (Index t = rows_ - 1; t >= 0; --t) {
      if (later_[t] < 0) [[unlikely]] {
        diagonal = Lanes{};
        clock -= rows_;
      }
      diagonal = (w_ != nullptr ? w_[t] : all(1.0)) + decay_ * decay_ * diagonal;
      diagonal_[t] = diagonal;
      clock_[t] = --clock;
    }
    for (Lanes power = all(1.0); band_ < rows_ && any(abs(power) > negligible_share); ++band_) {
      powers_[band_] = select(abs(power) > negligible_share, power, Lanes{});
      power = decay_ * powers_[band_];
    }
    powers_[band_] = Lanes{};
  }

  /// A counting sort by group. Group 0 takes the rows outside the window, and keeps none.
  void list_members(const Offsets* order, Arena arena) {
    const FirstOrderShares self = *this;  // a local copy stays in registers
    auto* __restrict groups = arena.take<Offsets>(rows_);
    auto* __restrict next = arena.take<Offsets>(rows_ / group_size_ + 2);
    for (Index t = 0; t < self.rows_; ++t) {
      self.places_[t] = all(INFINITY);
      groups[t] = {};
    }
    next[0] = {};
    std::uint32_t group = 0;
    for (Index place = 0; place < self.window_.last; ++place) {
      if (place == self.window_.first + group * self.group_size_) {
        for (std::uint32_t& start : next[++group].at) start = static_cast<std::uint32_t>(place);
      }
      for (int l = 0; l < lane_count; ++l) {
        const Index t = order[place].at[l] - l * LaneSeries::stride(self.rows_);
        entry(self.places_, t, l) = static_cast<double>(place);
        groups[t].at[l] = group;
      }
    }
    for (Index t = 0; t < self.rows_; ++t) {
      for (int l = 0; l < lane_count; ++l) {
        const std::uint32_t own = groups[t].at[l];
        const std::uint32_t slot = next[own].at[l];
        self.members_[slot].at[l] = static_cast<std::uint32_t>(t);
        next[own].at[l] = slot + (own > 0 ? 1 : 0);
      }
    }
  }

  /// Starts the shares. The rows below the window take half of all that they share with each other,
  /// since each of their pairs is counted twice.
  template <class Size>
  void share_with_earlier_groups(Size size, const Columns tested, const Columns shares,
                                 Arena arena) const {
    const FirstOrderShares self = *this;  // a local copy stays in registers
    const int k = size;
    Index groups = 1;
    while (window_.first + groups * group_size_ < window_.last) ++groups;
    Lanes* __restrict edges = arena.take(groups);  // the first place of each
    for (Index g = 0; g < groups; ++g)
      edges[g] = all(static_cast<double>(window_.first + g * group_size_));
    Lanes* __restrict sums = arena.take(groups * k);  // over the rows before each group
    auto value = make_vector(size, arena);
    auto own = make_vector(size, arena);

    // Takes row t into the sums of the groups after it, and gives `own` the sum of its own group.
    // A row below the window is in that sum in both directions, so a half of it is taken off each.
    const auto add_row = [&](Index t, Lanes link, Lanes weight) TARMA_INLINE_LAMBDA {
      if (t % 1024 == 1023) checkpoint(self.monitor_);
      const Lanes place = self.places_[t];
      TARMA_UNROLL
      for (int c = 0; c < k; ++c) {
        value[c] = weight * tested[c][t];
        sums[c] = link * sums[c] + select(place < edges[0], value[c], Lanes{});
        own[c] = select(place < edges[0], 0.5 * sums[c] - 0.25 * value[c], sums[c]);
      }
      for (Index g = 1; g < groups; ++g) {
        const Mask is_earlier = place < edges[g];
        TARMA_UNROLL
        for (int c = 0; c < k; ++c) {
          Lanes& sum = sums[g * k + c];
          sum = link * sum + select(is_earlier, value[c], Lanes{});
          own[c] = select(is_earlier, own[c], sum);
        }
      }
    };
    for (Index i = 0; i < groups * k; ++i) sums[i] = Lanes{};
    for (Index t = 0; t < self.rows_; ++t) {
      add_row(t, t > 0 && self.later_[t - 1] >= 0 ? self.decay_ : Lanes{}, all(1.0));
      TARMA_UNROLL
      for (int c = 0; c < k; ++c) shares[c][t] = self.diagonal_[t] * own[c];
    }
    for (Index t = self.rows_ - 1; t >= 0; --t) {
      add_row(t, self.later_[t] >= 0 ? self.decay_ : Lanes{}, self.diagonal_[t]);
      TARMA_UNROLL
      for (int c = 0; c < k; ++c) shares[c][t] += own[c];
    }
  }

  template <class Size>
  void share_within(Size size, const Offsets* members, Index count, const Columns tested,
                    const Columns shares, Arena arena) const {
    if (count <= 0) return;
    const int k = size;
    Lanes* __restrict values = arena.take(count * k);
    Lanes* __restrict sums = arena.take(count * k);
    Lanes* __restrict places = arena.take(count);
    Lanes* __restrict links = arena.take(count);  // (-theta)^d to the member d rows earlier
    Lanes* __restrict diagonal = arena.take(count);
    for (Index i = 0; i < count; ++i) {
      TARMA_UNROLL
      for (int c = 0; c < k; ++c) values[i * k + c] = gather(tested[c], members[i]);
      places[i] = gather(places_, members[i]);
      diagonal[i] = gather(diagonal_, members[i]);
      links[i] = from_lanes<Lanes>([&](int l) {
        const Index d = i > 0 ? clock_[members[i].at[l]] - clock_[members[i - 1].at[l]] : band_;
        return entry(powers_, d < band_ ? d : band_, l);
      });
    }

    auto own = make_vector(size, arena);
    auto sum = make_vector(size, arena);
    for (Index i = 0; i < count; ++i) {
      if (i % 64 == 63 && rows_ > 512) checkpoint(monitor_);
      const Lanes place = places[i];
      TARMA_UNROLL
      for (int c = 0; c < k; ++c) {
        own[c] = diagonal[i] * values[i * k + c];
        sum[c] = 0.5 * values[i * k + c];
      }
      Lanes power = links[i];
      for (Index j = i - 1; j >= 0 && any(abs(power) > negligible_share); --j) {
        const Lanes for_i = select(places[j] < place, power, Lanes{});
        const Lanes for_j = power - for_i;
        TARMA_UNROLL
        for (int c = 0; c < k; ++c) {
          sum[c] += for_i * values[j * k + c];
          sums[j * k + c] += for_j * own[c];
        }
        power = power * links[j] + 1e-100;  // subnormal numbers are slow
      }
      TARMA_UNROLL
      for (int c = 0; c < k; ++c) sums[i * k + c] = diagonal[i] * sum[c];
    }

    for (Index i = 0; i < count; ++i) {
      for (int l = 0; l < lane_count; ++l) {
        TARMA_UNROLL
        for (int c = 0; c < k; ++c) {
          entry(shares[c], members[i].at[l], l) += entry(sums, i * k + c, l);
        }
      }
    }
  }

  Index rows_;
  const std::int32_t* later_;
  Monitor& monitor_;
  Lanes decay_;  ///< -theta
  const Lanes* w_;
  Window window_;
  Lanes* diagonal_;   ///< Of G.
  Lanes* powers_;     ///< Of the decay, up to the band.
  Index band_ = 0;    ///< The first power that is 0 in every lane.
  Index* clock_;      ///< For each row. It counts rows, and leaps over the band at a gap.
  Lanes* places_;     ///< Of each row in the order. Infinite above the window.
  Offsets* members_;  ///< At the places of each group, its rows in the order of time.
  Index group_size_ = 0;
};

}  // namespace tarma::detail::inline TARMA_WIDTH
