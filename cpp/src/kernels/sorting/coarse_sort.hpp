// Sorts short resamples on 32-bit keys, two to a lane, which halves the work of the network.
//
// A key is 22 bits of the value and 8 of the row's number. When that is too coarse to tell two rows
// in the window apart, the caller sorts again on full keys, so the order that is used is exact.
#pragma once

#include "kernels/bootstrap/generate.hpp"
#include "kernels/sorting/network.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

#if TARMA_LANES > 1

/// `values` and `starts` are as in LaneSeries. The moments need only be roughly those of the
/// values. Returns false if the order is not certain.
inline bool sort_short(const double* values, Offsets starts, Index rows, Window window,
                       const Moments& moments, Offsets* order) {
  constexpr Index most_rows = 256;
  if (rows < 2 * network_unit || rows > most_rows) return false;
  const auto bits = [](Floats key) TARMA_INLINE_LAMBDA { return reinterpret<Bits>(key); };
  const auto floats = [](Bits key) TARMA_INLINE_LAMBDA { return reinterpret<Floats>(key); };
  const auto swapped = [](Bits key) TARMA_INLINE_LAMBDA { return key << 32 | key >> 32; };
  constexpr std::uint64_t low_half = 0xffffffff;

  // Two standard deviations either side of the mean go to [2, 4), where the leading bits of the
  // fraction, read as a float, are positive, normal and in the order of the values.
  const Lanes mean = moments.sum / static_cast<double>(rows);
  const Lanes variance = moments.products[0] / static_cast<double>(rows) - mean * mean;
  const Lanes scale = 0.5 / sqrt(variance);
  const Lanes shift = 3.0 - mean * scale;
  const auto coarse = [&](Lanes value) TARMA_INLINE_LAMBDA {
    return reinterpret<Bits>(min(max(value * scale + shift, all(2.02)), all(3.98)));
  };
  Floats keys[most_rows / 2];
  const Index pairs = (rows + 1) / 2;
  const Index count = (pairs + network_unit - 1) / network_unit * network_unit;
  Bits numbers = Bits{} + (std::uint64_t{1} << 32);
  for (Index i = 0; i < pairs; ++i, numbers += std::uint64_t{0x200000002}) {
    const Pair pair = load_pair(values + 2 * i, starts);
    keys[i] = floats((coarse(pair.first) >> 22 & 0xffffff00U) |
                     (coarse(pair.second) << 10 & std::uint64_t{0xffffff} << 40) | numbers);
  }
  const Floats padding = Floats{} + INFINITY;
  if (rows % 2 == 1)
    keys[pairs - 1] = floats((bits(keys[pairs - 1]) & low_half) | (bits(padding) & ~low_half));
  for (Index i = pairs; i < count; ++i) keys[i] = padding;

  // Sort the even and the odd rows side by side. Then one mirrored level puts the smaller keys in
  // the low halves and the larger in the high. With the smaller negated, both fall and then rise,
  // which is what the rest of a merge needs.
  sort_lanes(keys, count);
  for (Index i = 0, j = count - 1; i < j; ++i, --j) {
    const Floats mirrored = floats(swapped(bits(keys[j])));
    const Bits smaller = bits(-min(keys[i], mirrored));
    const Bits larger = bits(max(keys[i], mirrored));
    keys[i] = floats((smaller & low_half) | (larger & ~low_half));
    keys[j] = floats(smaller >> 32 | larger << 32);
  }
  merge_blocks<false>(keys, count, network_levels(count));

  const auto lane_starts = from_lanes<Bits>([&](int l) { return std::uint64_t{starts.at[l]}; });
  for (Index i = 0; i < count; ++i)
    order[count - 1 - i] = narrow((bits(keys[i]) & 0xffU) + lane_starts);
  for (Index i = 0; i < rows - count; ++i)
    order[count + i] = narrow((bits(keys[i]) >> 32 & 0xffU) + lane_starts);

  // Whole numbers below 2^52 in the last bits of a double keep their differences.
  const auto coarse_at = [&](Index position) TARMA_INLINE_LAMBDA {
    const Bits key =
        position < count ? bits(keys[count - 1 - position]) : bits(keys[position - count]) >> 32;
    return one_plus_fraction(key & 0x7fffff00U);
  };
  Index position = window.first > 1 ? window.first - 1 : 1;
  Lanes previous = coarse_at(position - 1);
  Lanes smallest_gap = all(1.0);
  for (; position <= window.last; ++position) {
    const Lanes current = coarse_at(position);
    smallest_gap = min(current - previous, smallest_gap);
    previous = current;
  }
  return !any(smallest_gap <= 0.0);
}

#else

inline bool sort_short(const double* /*values*/, Offsets /*starts*/, Index /*rows*/,
                       Window /*window*/, const Moments& /*moments*/, Offsets* /*order*/) {
  return false;
}

#endif

}  // namespace tarma::detail::inline TARMA_WIDTH
