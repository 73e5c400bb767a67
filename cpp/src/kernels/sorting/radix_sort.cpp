// Sorts the rows of one series: the sample, and resamples too long for the sorting network.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <utility>

#include "kernels/interface.hpp"

namespace tarma::detail {
namespace {

using Row = std::uint32_t;
using Item = std::uint64_t;  // a coarse key in the high half, and the row in the low half

constexpr int widest_digit = 12;
constexpr int deepest_level = 6;

class RadixSorter {
 public:
  RadixSorter(const double* values, Monitor& monitor) : values_(values), monitor_(monitor) {}

  /// `items` holds the bits of the rows' values, which lie between low and high. `spare` is as
  /// long. Returns whether there are ties.
  bool sort(Row* rows, Index count, Item* items, Item* spare, double low, double high,
            int level) const {
    if (low == high) return count > 1;
    // About sixteen keys for each row, so that few rows share one.
    const int bits = std::min(static_cast<int>(std::bit_width(static_cast<Item>(count))) + 4, 30);
    const int passes = (bits + widest_digit - 1) / widest_digit;
    const int digit_bits = (bits + passes - 1) / passes;
    const double scale = static_cast<double>((Item{1} << (passes * digit_bits)) - 1) / (high - low);
    if (level > deepest_level || !std::isfinite(scale)) return compare_sort(rows, count);

    for (Index i = 0; i < count; ++i) {
      const auto key = static_cast<std::int32_t>((std::bit_cast<double>(items[i]) - low) * scale);
      items[i] = static_cast<Item>(key) << 32 | rows[i];
    }
    for (int pass = 0; pass < passes; ++pass) {
      if (count > 100'000) checkpoint(monitor_);
      distribute(items, count, 32 + pass * digit_bits, digit_bits, spare);
      std::swap(items, spare);
    }
    for (Index i = 0; i < count; ++i) rows[i] = static_cast<Row>(items[i]);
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
    return sort(rows, count, items, spare, low, high, level);
  }

 private:
  static void distribute(const Item* items, Index count, int shift, int bits, Item* out) {
    std::array<Row, 1 << widest_digit> starts;
    const Item mask = (Item{1} << bits) - 1;
    std::fill_n(starts.begin(), mask + 1, 0);
    for (Index i = 0; i < count; ++i) ++starts[items[i] >> shift & mask];
    Row total = 0;
    for (Item digit = 0; digit <= mask; ++digit) total += std::exchange(starts[digit], total);
    for (Index i = 0; i < count; ++i) out[starts[items[i] >> shift & mask]++] = items[i];
  }

  /// Orders each run of equal keys by its exact values.
  bool refine(Row* rows, Index count, Item* items, Item* spare, int level) const {
    // Listing the runs first, without branches, lets their scattered values be fetched together.
    Index repeats = 0;
    for (Index i = 1; i < count; ++i) {
      spare[repeats] = static_cast<Item>(i);
      repeats += static_cast<Index>((items[i] ^ items[i - 1]) >> 32 == 0);
    }
    bool tied = false;
    for (Index last = repeats - 1; last >= 0;) {
      Index first = last;
      while (first > 0 && spare[first - 1] + 1 == spare[first]) --first;
      if (first >= 8) fetch(rows + spare[first - 8] - 1);
      // Going backwards, the run's own part of `spare` lies past the list entries still needed.
      const auto begin = static_cast<Index>(spare[first]) - 1;
      tied |=
          sort_from_values(rows + begin, last - first + 2, items + begin, spare + begin, level + 1);
      last = first - 1;
    }
    return tied;
  }

  void fetch([[maybe_unused]] const Row* pair) const {
#if defined(__GNUC__) || defined(__clang__)
    __builtin_prefetch(values_ + pair[0]);
    __builtin_prefetch(values_ + pair[1]);
#endif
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
  std::nth_element(sample, sample + high, sample + count);
  std::nth_element(sample, sample + low, sample + high);
  return {sample[low], sample[high]};
}

}  // namespace

bool sort_rows(const double* values, Index rows, Window window, Row* order, Item* scratch,
               Monitor& monitor) {
  const RadixSorter sorter(values, monitor);
  if (rows >= 1024) {
    // The tails need no order, and in time order they are quick to read. Each row is written to all
    // three lists and kept in one, since a branch here could not be predicted.
    const auto [low, high] = guess_bounds(values, rows, window, scratch);
    auto* middle_rows = reinterpret_cast<std::byte*>(scratch + rows);
    Index below = 0;
    Index above = 0;
    for (Index row = 0; row < rows; ++row) {
      const double value = values[row];
      const auto number = static_cast<Row>(row);
      const Index middle = row - below - above;
      order[below] = order[rows - 1 - above] = number;
      scratch[middle] = std::bit_cast<Item>(value);
      std::memcpy(middle_rows + middle * Index{sizeof number}, &number, sizeof number);
      below += static_cast<Index>(value < low);
      above += static_cast<Index>(value > high);
    }
    const Index middle = rows - below - above;
    if (below < window.first && below + middle >= window.last) {
      std::memcpy(order + below, middle_rows, static_cast<std::size_t>(middle) * sizeof(Row));
      return sorter.sort(order + below, middle, scratch, scratch + rows, low, high, 0);
    }
  }
  for (Index row = 0; row < rows; ++row) order[row] = static_cast<Row>(row);
  return sorter.sort_from_values(order, rows, scratch, scratch + rows, 0);
}

}  // namespace tarma::detail
