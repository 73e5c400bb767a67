// Sixteen keys are sorted in registers by Batcher's odd-even network, and longer runs are joined by
// his bitonic one, whose comparisons can be grouped so that each pass over memory does three
// levels.
//
// Every comparison puts the smaller key first. Missing keys past the end then act as infinities
// that never move, so their comparisons are left out, and the length need not be a power of two.
#include "kernels/lanes/storage.hpp"
#include "kernels/sorting/network.hpp"

namespace tarma::detail::inline TARMA_WIDTH {
namespace {

/// Keys in registers, of which only the first `Live` exist.
template <class Key, int Live>
struct KeyGroup {
  TARMA_INLINE void compare(int low, int high) {
    if (high >= Live) return;
    const Key smaller = min(keys[low], keys[high]);
    keys[high] = max(keys[low], keys[high]);
    keys[low] = smaller;
  }

  /// Sorts `Count` keys. Mirrored joins two ascending halves; otherwise they are bitonic already.
  template <int Count, bool Mirrored, int First = 0>
  TARMA_INLINE void merge() {
    if constexpr (Count > 1 && First < Live) {
      TARMA_UNROLL
      for (int j = 0; j < Count / 2; ++j)
        compare(First + j, First + (Mirrored ? Count - 1 - j : Count / 2 + j));
      merge<Count / 2, false, First>();
      merge<Count / 2, false, First + Count / 2>();
    }
  }

  template <int Count, int First = 0>
  TARMA_INLINE void sort() {
    if constexpr (Count > 1 && First < Live) {
      sort<Count / 2, First>();
      sort<Count / 2, First + Count / 2>();
      interleave<First, First + Count, 1>();
    }
  }

  /// Joins the ascending halves of every Step-th key: the even ones, the odd ones, then neighbours.
  template <int First, int End, int Step>
  TARMA_INLINE void interleave() {
    if constexpr (First + 2 * Step < End) {
      interleave<First, End, 2 * Step>();
      interleave<First + Step, End, 2 * Step>();
      TARMA_UNROLL
      for (int j = First + Step; j + Step < End; j += 2 * Step) compare(j, j + Step);
    } else {
      compare(First, First + Step);
    }
  }

  Key keys[Live];
};

/// Loads key(j) for each live j, lets `work` compare them, and stores them back.
template <class Key, int Live, class Place, class Work>
TARMA_INLINE void in_registers(Place key, Work work) {
  KeyGroup<Key, Live> group;
  TARMA_UNROLL_FULLY
  for (int j = 0; j < Live; ++j) group.keys[j] = key(j);
  work(group);
  TARMA_UNROLL_FULLY
  for (int j = 0; j < Live; ++j) key(j) = group.keys[j];
}

/// The same for up to `Most` neighbours.
template <int Most, class Key, class Work>
TARMA_INLINE void on_neighbours(Key* keys, Index count, Work work) {
  if (count >= Most) {
    in_registers<Key, Most>([keys](int j) TARMA_INLINE_LAMBDA -> Key& { return keys[j]; }, work);
  } else if constexpr (Most > network_unit) {
    on_neighbours<Most - network_unit>(keys, count, work);
  }
}

/// The first levels of a merge. Seen as `Group` rows of `stride` keys, the block has its columns
/// merged; a mirrored merge reads the later half of the rows backwards.
template <int Group, bool Mirrored, int Live, class Key, class Stride>
TARMA_INLINE void merge_columns(Key* keys, Stride stride, Index begin, Index end) {
  for (Index i = begin; i < end; ++i) {
    Key* forwards = keys + i;
    Key* backwards = Mirrored ? keys + (stride - 1 - i) : forwards;
    in_registers<Key, Live>(
        [&](int j) TARMA_INLINE_LAMBDA -> Key& {
          return (j < Group / 2 ? forwards : backwards)[j * stride];
        },
        [](auto& group) TARMA_INLINE_LAMBDA { group.template merge<Group, Mirrored>(); });
  }
}

/// The same for a block that has `count` keys, which fill no more than `Rows` rows.
template <int Group, bool Mirrored, int Rows = Group, class Key>
void merge_ragged_columns(Key* keys, Index stride, Index count) {
  const Index in_last_row = count - (Rows - 1) * stride;
  if (in_last_row > 0) {
    const Index split = Mirrored ? stride - in_last_row : in_last_row;
    merge_columns<Group, Mirrored, Mirrored ? Rows - 1 : Rows>(keys, stride, 0, split);
    merge_columns<Group, Mirrored, Mirrored ? Rows : Rows - 1>(keys, stride, split, stride);
  } else if constexpr (Rows > Group / 2 + 1) {
    merge_ragged_columns<Group, Mirrored, Rows - 1>(keys, stride, count);
  }
}

/// Of at most 2^Levels keys.
template <int Levels, bool Mirrored, class Key>
void merge_block(Key* keys, Index count) {
  constexpr int span = 1 << Levels;
  if constexpr (Levels <= 4) {
    on_neighbours<span>(keys, count, [](auto& group) TARMA_INLINE_LAMBDA {
      group.template merge<span, Mirrored>();
    });
  } else if (count <= span / 2) {
    if constexpr (!Mirrored) merge_block<Levels - 1, false>(keys, count);
  } else {
    constexpr int levels_now = Levels == 5 || Levels == 8 ? 2 : 3;
    constexpr int group = 1 << levels_now;
    constexpr int stride = span / group;
    if (count >= span) {
      merge_columns<group, Mirrored, group>(keys, Fixed<stride>{}, 0, stride);
    } else {
      merge_ragged_columns<group, Mirrored>(keys, stride, count);
    }
    for (Index first = 0; first < span && first < count; first += stride)
      merge_block<Levels - levels_now, false>(keys + first, count - first);
  }
}

template <int Levels, class Key>
void sort_block(Key* keys, Index count) {
  if constexpr (Levels == 4) {
    on_neighbours<16>(keys, count,
                      [](auto& group) TARMA_INLINE_LAMBDA { group.template sort<16>(); });
  } else {
    constexpr Index half = Index{1} << (Levels - 1);
    sort_block<Levels - 1>(keys, count);
    if (count <= half) return;
    sort_block<Levels - 1>(keys + half, count - half);
    merge_block<Levels, true>(keys, count);
  }
}

}  // namespace

void sort_lanes(Lanes* keys, Index count) { sort_block<most_network_levels>(keys, count); }

#if TARMA_LANES > 1
void sort_lanes(Floats* keys, Index count) { sort_block<most_network_levels>(keys, count); }
void sort_valleys(Floats* keys, Index count) {
  merge_block<most_network_levels, false>(keys, count);
}
#endif

}  // namespace tarma::detail::inline TARMA_WIDTH
