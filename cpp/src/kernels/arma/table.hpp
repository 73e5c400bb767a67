// Columns turned round, so that each lane can read its rows in an order of its own.
#pragma once

#include "kernels/bootstrap/generate.hpp"
#include "kernels/general/columns.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

/// Each lane has its rows in turn, and a row's values lie together.
class RowTable {
 public:
  static std::size_t bytes(int columns, Index rows) {
    return static_cast<std::size_t>((columns + 4) * LaneSeries::stride(rows) + 16) * sizeof(Lanes);
  }

  RowTable(int columns, Index rows, Arena& arena)
      : rows_(rows),
        columns_(columns),
        width_((columns + 3) / 4 * 4),
        values_(arena.take<double>(lane_count * LaneSeries::stride(rows) * width_)),
        order_(arena.take<Offsets>(rows)) {
    for (int l = 0; l < lane_count; ++l)
      starts_.at[l] = static_cast<std::uint32_t>(l * LaneSeries::stride(rows) * width_);
  }

  /// Writes the columns from `first` up to `end`, four at a time. So it may write a few before
  /// `first` again, and leaves those after the last whole four to a later call, unless none follow.
  void fill(const Columns& columns, int first, int end) const {
    const RowTable self = *this;  // a local copy stays in registers
    const int stop = end == columns_ ? end : end / 4 * 4;
    for (Index i = 0; i < self.rows_; ++i) {
      double* row = self.values_ + i * self.width_;
      int c = first / 4 * 4;
      const auto at = [&](int j)
                          TARMA_INLINE_LAMBDA { return columns[c + j < stop ? c + j : c][i]; };
      for (; c + 2 < stop; c += 4)
        store_quad(row + c, self.starts_, {{at(0), at(1), at(2), at(3)}});
      if (c < stop) store_pair(row + c, self.starts_, {at(0), at(1)});
    }
  }

  /// From a LaneOrdering of as many rows.
  void arrange(const Offsets* __restrict order) const {
    Offsets* __restrict scaled = order_;
    const auto width = static_cast<std::uint32_t>(width_);
    for (Index i = 0, rows = rows_; i < rows; ++i) {
      for (int l = 0; l < lane_count; ++l) scaled[i].at[l] = width * order[i].at[l];
    }
  }

  /// Writes up to three values more than there are columns.
  TARMA_INLINE void read(Index position, Lanes* __restrict out) const {
    const Offsets at = order_[position];
    if (position + 4 < rows_) {
      for (const std::uint32_t offset : order_[position + 4].at) {
        prefetch(values_ + offset);
        prefetch(values_ + offset + width_ - 1);
      }
    }
    for (int c = 0; c < width_; c += 4) {
      const Quad quad = load_quad(values_ + c, at);
      for (int i = 0; i < 4; ++i) out[c + i] = quad.values[i];
    }
  }

 private:
  Index rows_;
  int columns_;
  int width_;
  double* values_;
  Offsets* order_;
  Offsets starts_{};
};

}  // namespace tarma::detail::inline TARMA_WIDTH
