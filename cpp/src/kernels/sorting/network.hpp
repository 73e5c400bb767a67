// Batcher's bitonic sorting network, which sorts every lane at once and has no branch on the data.
//
// This is the form in which every comparison puts the smaller key first. Missing keys past the end
// then act as infinities that never move, so the length need not be a power of two.
#pragma once

#include "kernels/lanes/lanes.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

/// The number of keys must be a multiple of this.
inline constexpr Index network_unit = 8;
/// Keys that fit in the first-level cache with room to spare; a power of two.
inline constexpr Index cached_keys = 16384 / sizeof(Lanes);

template <class Key>
TARMA_INLINE void exchange(Key& low, Key& high) {
  const Key smaller = min(low, high);
  high = max(low, high);
  low = smaller;
}

/// The shortest network for eight keys, on each eight in turn.
template <class Key>
void sort_eights(Key* keys, Index count) {
  for (Key* k = keys; k < keys + count; k += 8) {
    Key v[8] = {k[0], k[1], k[2], k[3], k[4], k[5], k[6], k[7]};
    const auto compare = [&](int i, int j) TARMA_INLINE_LAMBDA { exchange(v[i], v[j]); };
    compare(0, 1), compare(2, 3), compare(4, 5), compare(6, 7);
    compare(0, 2), compare(1, 3), compare(4, 6), compare(5, 7);
    compare(1, 2), compare(5, 6), compare(0, 4), compare(3, 7);
    compare(1, 5), compare(2, 6), compare(2, 4), compare(3, 5);
    compare(1, 2), compare(3, 4), compare(5, 6);
    TARMA_UNROLL
    for (int i = 0; i < 8; ++i) k[i] = v[i];
  }
}

/// The first log2(Group) levels of merging one block, on Group keys at a time in registers.
/// Mirrored joins two ascending halves; otherwise the block is bitonic already.
template <int Group, bool Mirrored, bool Partial, class Key>
TARMA_INLINE void merge_levels(Key* keys, Index count, Index stride) {
  constexpr int half = Group / 2;
  for (Index i = 0; i < stride && (!Partial || i < count); ++i) {
    const auto at = [&](int j) TARMA_INLINE_LAMBDA {
      return j * stride + (Mirrored && j >= half ? stride - 1 - i : i);
    };
    Key v[Group];
    TARMA_UNROLL
    for (int j = 0; j < Group; ++j)
      v[j] = !Partial || at(j) < count ? keys[at(j)] : Key{} + INFINITY;
    TARMA_UNROLL
    for (int j = 0; j < half; ++j) exchange(v[j], v[Mirrored ? Group - 1 - j : j + half]);
    if constexpr (Group == 8) {
      exchange(v[0], v[2]), exchange(v[1], v[3]), exchange(v[4], v[6]), exchange(v[5], v[7]);
    }
    TARMA_UNROLL
    for (int j = 0; j < Group; j += 2) exchange(v[j], v[j + 1]);
    TARMA_UNROLL
    for (int j = 0; j < Group; ++j) {
      if (!Partial || at(j) < count) keys[at(j)] = v[j];
    }
  }
}

template <int Group, bool Mirrored, class Key>
void merge_pass(Key* keys, Index count, Index span) {
  Index base = 0;
  if (span == Group) {  // a known stride saves a fifth of the time
    for (; base < count; base += Group) merge_levels<Group, Mirrored, false>(keys + base, Group, 1);
  }
  for (; base + span <= count; base += span) {
    merge_levels<Group, Mirrored, false>(keys + base, span, span / Group);
  }
  if (base < count) merge_levels<Group, Mirrored, true>(keys + base, count - base, span / Group);
}

/// Merges each block of 2^levels keys, depth first until the blocks fit in the cache.
template <bool Mirrored, class Key>
void merge_blocks(Key* keys, Index count, int levels) {
  if (levels == 0) return;
  const Index span = Index{1} << levels;
  const Index chunk = span > cached_keys ? span : cached_keys;
  for (Index base = 0; base < count; base += chunk) {
    const Index part = count - base < chunk ? count - base : chunk;
    if (levels % 3 == 0) {
      merge_pass<8, Mirrored>(keys + base, part, span);
      merge_blocks<false>(keys + base, part, levels - 3);
    } else {
      merge_pass<4, Mirrored>(keys + base, part, span);
      merge_blocks<false>(keys + base, part, levels - 2);
    }
  }
}

constexpr int network_levels(Index count) {
  int levels = 3;
  while ((Index{1} << levels) < count) ++levels;
  return levels;
}

/// Sorts each lane. No key may be NaN.
template <class Key>
void sort_lanes(Key* keys, Index count) {
  const int levels = network_levels(count);
  if (count > cached_keys) {
    const Index half = Index{1} << (levels - 1);
    sort_lanes(keys, half);
    sort_lanes(keys + half, count - half);
    merge_blocks<true>(keys, count, levels);
  } else {
    sort_eights(keys, count);
    for (int level = 4; level <= levels; ++level) merge_blocks<true>(keys, count, level);
  }
}

}  // namespace tarma::detail::inline TARMA_WIDTH
