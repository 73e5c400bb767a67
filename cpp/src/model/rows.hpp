// The rows of a regression: the times at which a design finds all that it needs in a sample.
#pragma once

#include <Eigen/Core>

#include "model/design.hpp"

namespace tarma::detail {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using RowNumbers = std::span<const std::uint32_t>;

/// Matrices of this many rows stay in the cache, however long the series.
inline constexpr Index rows_at_once = 512;

/// Values are in the standardised units of the sample, which must outlive the rows.
struct Rows {
  /// Every time whose response, regressors and threshold values, at all delays, are observed.
  Rows(const Sample& sample, const Design& design, Monitor& monitor);

  [[nodiscard]] Index size() const { return std::ssize(times); }
  /// Whether there are rows, and their times follow each other.
  [[nodiscard]] bool is_gapless() const {
    return !times.empty() && times.back() - times.front() == times.size() - 1;
  }

  /// The response, as a term that `matrix` can read.
  [[nodiscard]] Regressor response_column() const {
    return {differenced ? Regressor::change : Regressor::lag, 0};
  }
  /// The response of some rows, and their regressors. The column of an MA term is 0.
  [[nodiscard]] VectorXd response(RowNumbers rows) const;
  [[nodiscard]] MatrixXd matrix(const Regressors& regressors, RowNumbers rows) const;
  /// The numbers of `count` rows from `first` on, or of as many as there are.
  [[nodiscard]] std::vector<std::uint32_t> numbers(Index first, Index count) const;
  [[nodiscard]] std::vector<std::uint32_t> numbers() const { return numbers(0, size()); }

  /// q for each row, in the units of the data.
  [[nodiscard]] std::vector<double> threshold_values(const Design& design, int delay) const;

  /// For each row and each lag from 1 to `order` in turn, the row that lies so many steps earlier
  /// in the same replicate, or -1. In an MA recursion a time without a row has residual 0.
  [[nodiscard]] std::vector<std::int32_t> earlier_rows(int order) const;

  /// Throws InvalidSeries, with the counts, if gaps or short replicates leave fewer than `needed`.
  /// `task` completes "too few complete rows to ...".
  void require(Index needed, const char* task) const;

  const Sample* sample;
  bool differenced;
  std::vector<std::uint32_t> times;  ///< Ascending. A copy may drop some, to fit the others.
  Index lost = 0;                    ///< Rows that there would be without the missing values.

 private:
  /// Writes one column after another.
  void read(const Regressors& regressors, RowNumbers rows, double* columns) const;
};

}  // namespace tarma::detail
