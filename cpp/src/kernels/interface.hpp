// What the rest of the core and the vectorised kernels know of each other.
//
// The kernels are compiled once for each instruction set. Everything here is plain data or an
// out-of-line function, so that the linker cannot hand an AVX copy of shared code to other callers.
#pragma once

#include <cstddef>
#include <cstdint>

#include "support/basics.hpp"

namespace tarma::detail {

/// A range of sizes of the lower regime, both ends included.
struct Window {
  Index first;
  Index last;
};

/// Rows in the order of a threshold variable that is the same in every resample.
struct SharedOrder {
  const std::uint32_t* rows;
  Window window;
  const double* nan_mask;  ///< For each size in the window: 0 for a candidate, otherwise NaN.
  /// Optional, for fixed regressors: what kernels/fixed_regressor.hpp keeps of both regimes.
  const double* factors;
};

/// One term of a design.
struct Regressor {
  enum Kind {
    constant,
    lag,        ///< x[t - index]
    change,     ///< x[t - index] - x[t - index - 1]
    error,      ///< e[t - index], an MA term
    covariate,  ///< Column `index` of the sample's covariates, at time t.
  };
  Kind kind;
  int index;

  bool operator==(const Regressor&) const = default;
};

enum class Draw { with_replacement, times_sign, times_normal };

struct GeneralJob;

/// Equal ranges of the threshold variable, which together should enclose the window of any
/// resample.
struct BucketPlan {
  static constexpr int most_lags = 4;

  double low;
  double width;  ///< Of each.
  int count;
  const Index* starts;  ///< The rows that the buckets before each have room for, and then all.
};

/// One bootstrap. In the plain design, row i is time start + i.
struct ResampleJob {
  const double* series;  ///< Standardised. The recursion reads only the first `start` values.
  Index start;
  Index rows;
  int order;
  const double* coefficients;  ///< The constant, then lags 1 to order.
  const double* innovations;   ///< One for each row, and one of padding.
  Draw draw;
  bool fixed_regressors;
  bool robust;
  bool exact_likelihood;
  int n_delays;
  const int* delays;
  const SharedOrder* shared_orders;  ///< One for each delay; null if each resample sets its own.
  Window trimmed;
  std::uint64_t seed;
  Monitor* monitor;
  /// Null for the plain design: consecutive lags, no gaps, and every term switching. Otherwise
  /// `series` has every time, and `start`, `order` and `coefficients` are not read.
  const GeneralJob* general;
  const BucketPlan* buckets;  ///< Null unless a long plain bootstrap is better done by buckets.
};

/// One coefficient of a fit.
struct Term {
  Regressor regressor;
  int regime;  ///< From 0, or -1 if it is common to all.
};

struct TarmaJob;
/// Given the damped normal equations as a packed triangle, sets the best step that keeps the MA
/// terms invertible to first order, and a point near its end at which they are.
using BoundedStep = void (*)(const TarmaJob& job, const double* system, const double* params,
                             double* step, double* trial);

/// The residual recursion of a TARMA model, whatever its threshold and coefficients.
struct TarmaJob {
  const double* series;  ///< Standardised, as are the covariates.
  const double* const* covariates;
  const std::uint32_t* times;        ///< One for each row.
  const double* threshold_variable;  ///< One for each row.
  Index rows;
  const Term* terms;
  int n_terms;
  const int* ma_terms;  ///< Which of the terms are MA terms.
  int n_ma;
  int longest_ma;
  bool regime_variances;  ///< The SSR is then the rows times the geometric mean of the variances.
  double tolerance;       ///< Stop when a step promises less than this share of the SSR.
  int max_iterations;
  BoundedStep bounded_step;
  Monitor* monitor;
};

/// One start of the TARMA search, and where it ends.
struct TarmaProblem {
  double threshold;
  double* params;
  double ssr;
  bool converged;
};

/// The dynamic programme that cuts sorted rows into regimes.
struct PartitionJob {
  static constexpr int most_layers = 24;
  /// Below rounding, so that a regime without noise has a finite likelihood.
  static constexpr double least_variance = 1e-30;

  const double* rows;  ///< One after another: the regressors, then the response.
  int regressors;
  bool has_constant;       ///< It comes first.
  const double* rounding;  ///< For each regressor, the square of a difference that is only a tie.
  const Index* cuts;       ///< Ascending: the number of rows below each candidate.
  Index least_rows;        ///< Of a middle regime.
  bool drop_dependent;
  bool regime_variances;
  int layers;  ///< One less than the number of regimes.
  /// For each cut, the least cost of the rows below it in 1 to `layers` regimes.
  double* best;
  Monitor* monitor;
};

struct PairJob;

[[noreturn]] void workspace_exhausted();
/// Adds one to bucketed_batches().
void count_bucketed_batch();

/// The first standard normals of consecutive streams.
struct NormalsJob {
  std::uint64_t seed;
  Index first_stream;
  Index streams;
  Index steps;
  Monitor* monitor;
};

/// The entry points of one instruction set. Each call handles any number of resamples or problems,
/// `lanes` at a time.
struct Kernels {
  const char* name;
  int lanes;
  std::size_t (*resample_bytes)(const ResampleJob& job);
  /// `first` is a multiple of `lanes`. A resample without a statistic gives NaN.
  void (*resample)(const ResampleJob& job, Workspace workspace, Index first, Index count,
                   double* statistics);
  /// The same two for a job that has a general design.
  std::size_t (*general_bytes)(const ResampleJob& job);
  void (*resample_general)(const ResampleJob& job, Workspace workspace, Index first, Index count,
                           double* statistics);
  std::size_t (*tarma_bytes)(const TarmaJob& job);
  void (*minimise_tarma)(const TarmaJob& job, Workspace workspace, TarmaProblem* problems,
                         Index count);
  std::size_t (*partition_bytes)(const PartitionJob& job);
  /// Fills `best` for two or more regimes, at up to `lanes` cuts. It must be known for one regime,
  /// and in full at every cut that is `least_rows` below one of these.
  void (*extend_partitions)(const PartitionJob& job, Workspace workspace, Index first, int count);
  std::size_t (*pair_bytes)(const PairJob& job) = nullptr;
  /// Finds the best second threshold for up to `lanes` first ones.
  void (*search_pairs)(const PairJob& job, Workspace workspace, Index first, int count) = nullptr;
  /// Writes a row of `steps` values for each stream.
  void (*draw_normals)(const NormalsJob& job, double* out) = nullptr;
};

/// Writes the numbers of the rows to `order`, ascending in value and then in number. Only the
/// window's rows, and those tied with them, are sure to be in place; the others are on the right
/// side of them. `scratch` holds 2 * rows items. Returns false if the window has no ties.
bool sort_rows(const double* values, Index rows, Window window, std::uint32_t* order,
               std::uint64_t* scratch, Monitor& monitor);

}  // namespace tarma::detail
