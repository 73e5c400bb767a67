// Columns turned round, so that each lane can read its rows in an order of its own.
#pragma once

#include "kernels/bootstrap/generate.hpp"
#include "kernels/regression/rows.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

/// Four columns make a plane. In a plane each lane has its rows in turn, four values to a row.
class RowTable {
 public:
  static std::size_t bytes(int columns, Index rows) {
    const Index vectors = (columns + 3) / 4 * 4 * LaneSeries::stride(rows) + rows + 16;
    return static_cast<std::size_t>(vectors) * sizeof(Lanes);
  }

  RowTable(int columns, Index row_count, Arena& arena)
      : rows(row_count),
        plane_(4 * lane_count * LaneSeries::stride(rows)),
        values_(arena.take<double>((columns + 3) / 4 * plane_)),
        order_(arena.take<Offsets>(rows)) {
    for (int l = 0; l < lane_count; ++l) {
      starts_.at[l] = static_cast<std::uint32_t>(l * (plane_ / lane_count));
    }
  }

  /// Writes columns `first` to `end`, and maybe the one before and the one after.
  void fill(const Lanes* const* columns, int first, int end, int count) const {
    const Offsets starts = starts_;
    for (int c = first / 2 * 2; c < end; c += 2) {
      double* out = values_ + c / 4 * plane_ + c % 4;
      const Lanes* left = columns[c];
      const Lanes* right = columns[c + 1 < count ? c + 1 : c];
      for (Index i = 0; i < rows; ++i) store_pair(out + 4 * i, starts, {left[i], right[i]});
    }
  }

  /// From a LaneOrdering of as many rows.
  void arrange(const Offsets* __restrict order) const {
    Offsets* __restrict scaled = order_;
    for (Index i = 0; i < rows; ++i) {
      for (int l = 0; l < lane_count; ++l) scaled[i].at[l] = 4 * order[i].at[l];
    }
  }

  TARMA_INLINE void read(int count, Index position, Lanes* __restrict out) const {
    const Offsets at = order_[position];
    const double* plane = values_;
    int c = 0;
    TARMA_UNROLL
    for (; c + 2 < count; c += 4, plane += plane_) {
      const Quad quad = load_quad(plane, at);
      for (int i = 0; i < 3; ++i) out[c + i] = quad.values[i];
      if (c + 3 < count) out[c + 3] = quad.values[3];
    }
    if (c < count) {
      const Pair pair = load_pair(plane, at);
      out[c] = pair.first;
      if (c + 1 < count) out[c + 1] = pair.second;
    }
  }

  /// As a source for a sweep, the columns are the regressors but the constant, then the response.
  TARMA_INLINE void load(int k, Index position, Lanes* __restrict row) const {
    row[0] = all(1.0);
    read(k, position, row + 1);
  }

  TARMA_INLINE void look_ahead(int count, Index position, Index step) const {
    const Index ahead = position_ahead(position, step, rows);
    if (ahead < 0) return;
    for (int c = 0; c < count; c += 4) {
      for (const std::uint32_t offset : order_[ahead].at)
        prefetch(values_ + c / 4 * plane_ + offset);
    }
  }

  Index rows;

 private:
  Index plane_;
  double* values_;
  Offsets* order_;
  Offsets starts_{};
};

}  // namespace tarma::detail::inline TARMA_WIDTH
