// Sorts the rows of one series: the sample, and resamples too long for the sorting network.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <utility>

#include "kernels/lanes/lanes.hpp"
#include "support/selection.hpp"

namespace tarma::detail {
namespace {

using Row = std::uint32_t;
using Item = std::uint64_t;  // a coarse key in the high half, and the row in the low half

constexpr int deepest_level = 6;

/// Turns the values between `low` and `high` into whole numbers of a few digits.
struct Keys {
  static constexpr int widest_digit = 12;
  /// For these, the counters of one wide digit would cost more than a second pass.
  static constexpr Index few_rows = 256;

  /// About sixteen keys for each of `count` rows, so that few rows share one.
  Keys(Index count, double from, double to)
      : bits(std::min(static_cast<int>(std::bit_width(static_cast<Item>(count))) + 4, 28)),
        passes(count < few_rows ? 2 : (bits + widest_digit - 1) / widest_digit),
        digit_bits((bits + passes - 1) / passes),
        low(from),
        high(to),
        scale(static_cast<double>((Item{1} << (passes * digit_bits)) - 1) / (high - low)) {}

  /// Adding 2^52 leaves the nearest whole number in the last bits. Beyond the ends it is nonsense.
  [[nodiscard]] Item item(double value, Row row) const {
    return std::bit_cast<Item>((value - low) * scale + 0x1p52) << 32 | row;
  }

  int bits;
  int passes;
  int digit_bits;
  double low;
  double high;
  double scale;  ///< Not finite if the values are too close.
};

class RadixSorter {
 public:
  RadixSorter(const double* values, Monitor& monitor) : values_(values), monitor_(monitor) {}

  /// Writes the rows of the items in order. `spare` is as long. Returns whether there are ties.
  bool sort_items(const Keys& keys, Item* items, Item* spare, Index count, Row* rows,
                  int level) const {
    distribute(keys, items, spare, count);
    if (keys.passes % 2 == 1) std::swap(items, spare);
    return refine(rows, count, items, spare, level);
  }

  bool sort_from_values(Row* rows, Index count, Item* items, Item* spare, int level) const {
    if (count <= 24) return insertion_sort(rows, count);
    double low = INFINITY;
    double high = -INFINITY;
    for (Index i = 0; i < count; ++i) {
      const double value = values_[rows[i]];
      items[i] = std::bit_cast<Item>(value);
      low = std::min(low, value);
      high = std::max(high, value);
    }
    if (low == high) return true;
    const Keys keys(count, low, high);
    if (level > deepest_level || !std::isfinite(keys.scale)) return compare_sort(rows, count);
    for (Index i = 0; i < count; ++i)
      items[i] = keys.item(std::bit_cast<double>(items[i]), rows[i]);
    return sort_items(keys, items, spare, count, rows, level);
  }

 private:
  /// A pass for each digit, from the last. Each also counts the digits of the next.
  void distribute(const Keys& keys, Item* from, Item* to, Index count) const {
    using Counts = std::array<Row, 1 << Keys::widest_digit>;
    Counts first;
    Counts second;
    Row* starts = first.data();
    Row* next = second.data();
    const int bits = keys.digit_bits;
    const Item mask = (Item{1} << bits) - 1;
    std::fill_n(starts, mask + 1, 0);
    for (Index i = 0; i < count; ++i) ++starts[from[i] >> 32 & mask];
    for (int pass = 0, shift = 32; pass < keys.passes; ++pass, shift += bits) {
      if (count > 100'000) checkpoint(monitor_);
      Row total = 0;
      for (Item digit = 0; digit <= mask; ++digit) total += std::exchange(starts[digit], total);
      const bool is_last = pass + 1 == keys.passes;
      if (!is_last) std::fill_n(next, mask + 1, 0);
      for (Index i = 0; i < count; ++i) {
        const Item item = from[i];
        const Item digits = item >> shift;
        const Row place = starts[digits & mask]++;
        to[place] = item;
        prefetch_near(to + place + 8);  // these are too many streams for the processor to follow
        if (!is_last) ++next[digits >> bits & mask];
      }
      std::swap(from, to);
      std::swap(starts, next);
    }
  }

  /// Orders each run of equal keys by its exact values.
  bool refine(Row* rows, Index count, Item* items, Item* spare, int level) const {
    // Listing the runs first, without branches, lets their scattered values be fetched together.
    Index repeats = 0;
    if (count > 0) rows[0] = static_cast<Row>(items[0]);
    for (Index i = 1; i < count; ++i) {
      rows[i] = static_cast<Row>(items[i]);
      spare[repeats] = static_cast<Item>(i);
      repeats += static_cast<Index>((items[i] ^ items[i - 1]) >> 32 == 0);
    }
    bool tied = false;
    for (Index last = repeats - 1; last >= 0;) {
      Index first = last;
      while (first > 0 && spare[first - 1] + 1 == spare[first]) --first;
      if (first >= 8) {
        prefetch_near(values_ + rows[spare[first - 8] - 1]);
        prefetch_near(values_ + rows[spare[first - 8]]);
      }
      // Going backwards, the run's own part of `spare` lies past the list entries still needed.
      const auto begin = static_cast<Index>(spare[first]) - 1;
      tied |=
          sort_from_values(rows + begin, last - first + 2, items + begin, spare + begin, level + 1);
      last = first - 1;
    }
    return tied;
  }

  bool insertion_sort(Row* rows, Index count) const {
    bool tied = false;
    for (Index i = 1; i < count; ++i) {
      const Row row = rows[i];
      Index j = i;
      for (; j > 0 && values_[rows[j - 1]] > values_[row]; --j) rows[j] = rows[j - 1];
      tied |= j > 0 && values_[rows[j - 1]] == values_[row];
      rows[j] = row;
    }
    return tied;
  }

  bool compare_sort(Row* rows, Index count) const {
    std::sort(rows, rows + count, [this](Row a, Row b) {
      return values_[a] < values_[b] || (values_[a] == values_[b] && a < b);
    });
    return true;
  }

  const double* values_;
  Monitor& monitor_;
};

/// Values that almost surely enclose the window, from an evenly spread sample.
std::pair<double, double> guess_bounds(const double* values, Index rows, Window window,
                                       Item* scratch) {
  const Index count = std::min<Index>(rows / 32, 4096);
  auto* sample = reinterpret_cast<double*>(scratch);
  Item place = 0;
  for (Index i = 0; i < count; ++i, place += 0x9e3779b97f4a7c15) {  // golden steps miss no season
    sample[i] = values[(place >> 32) * static_cast<Item>(rows) >> 32];
  }
  const auto margin = static_cast<Index>(1.5 * std::sqrt(static_cast<double>(count)));
  const Index low = std::max<Index>(window.first * count / rows - margin, 0);
  const Index high = std::min<Index>(window.last * count / rows + margin, count - 1);
  const double highest = select_rank({sample, sample + count}, high);
  return {select_rank({sample, sample + high + 1}, low), highest};
}

}  // namespace

bool sort_rows(const double* values, Index rows, Window window, Row* order, Item* scratch,
               Monitor& monitor) {
  const RadixSorter sorter(values, monitor);
  if (rows >= 1024) {
    // The tails need no order, and in time order they are quick to read. Each row is written to all
    // three lists and kept in one, since a branch here could not be predicted.
    const auto [low, high] = guess_bounds(values, rows, window, scratch);
    const Keys keys(window.last - window.first + 1, low, high);
    Row* below = order;
    Row* above = order + rows - 1;
    Item* middle = scratch;
    for (Index row = 0; row < rows && std::isfinite(keys.scale); ++row) {
      const double value = values[row];
      *below = static_cast<Row>(row);
      *above = static_cast<Row>(row);
      *middle = keys.item(value, static_cast<Row>(row));
      const Index is_below = value < keys.low ? 1 : 0;
      const Index is_above = value > keys.high ? 1 : 0;
      below += is_below;
      above -= is_above;
      middle += 1 - is_below - is_above;
    }
    const Index count = middle - scratch;
    if (count > 0 && below - order < window.first && below - order + count >= window.last) {
      return sorter.sort_items(keys, scratch, scratch + rows, count, below, 0);
    }
  }
  for (Index row = 0; row < rows; ++row) order[row] = static_cast<Row>(row);
  return sorter.sort_from_values(order, rows, scratch, scratch + rows, 0);
}

}  // namespace tarma::detail
