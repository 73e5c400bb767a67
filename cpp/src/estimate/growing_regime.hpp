// The least-squares fit of one regime, as it gains rows in the order of the threshold variable.
#pragma once

#include "model/rows.hpp"

namespace tarma::detail {

/// What becomes of a regime whose regressors are dependent.
enum class Dependent {
  unusable,  ///< The candidate is skipped.
  dropped,   ///< It is fitted on its independent regressors.
};

/// Keeps the factors L D L' of the cross-products of [Z C y]: the regime's own regressors, the
/// common ones and the response. With A = Z'Z and s = Z'y, the head of L's last row, squared and
/// weighted by D, sums to s' A^-1 s.
class GrowingRegime {
 public:
  /// `anchor` is a row that the regime holds whenever it is fitted. If there is a constant, the
  /// other regressors are measured from that row. No fit changes, but a regime far from the centre
  /// keeps its digits, and a regressor that is constant in it becomes exactly zero.
  GrowingRegime(const Rows& rows, const Regressors& own, const Regressors& common,
                const VectorXd& response, std::uint32_t anchor);

  /// Adds the rows in turn, and calls visit(count) after each with the number added by this call.
  template <class Visit>
  void grow(RowNumbers numbers, Monitor& monitor, Visit visit) {
    for (Index first = 0; first < std::ssize(numbers); first += rows_at_once) {
      checkpoint(monitor);
      gather(numbers.subspan(first, std::min(rows_at_once, std::ssize(numbers) - first)));
      for (Index i = 0; i < block_.cols(); ++i) {
        rotate_in(i);
        visit(first + i + 1);
      }
    }
  }

  /// Whether each of its own regressors leaves over 1e-10 of its squares to the earlier ones, and
  /// varies by more than rounding. More rows cannot undo that.
  bool is_regular();

  struct Fit {
    double explained;  ///< s' A^-1 s.
    /// What its own regressors leave of [C y]: a matrix with the same cross-products.
    Eigen::Ref<const MatrixXd> remainder;
  };
  /// On its independent regressors. Valid until the next row is added.
  Fit fit();
  /// The squares that its independent regressors leave of the response. No term may be common.
  double ssr();
  /// (s - offset)' A^-1 (s - offset), for a regular regime.
  [[nodiscard]] double explained_less(const VectorXd& offset) const;

 private:
  void gather(RowNumbers numbers);
  void rotate_in(Index row);
  /// The squares of a column's projection on the first `count`.
  [[nodiscard]] double squares_along(Index column, Index count) const;
  /// Sets the remainder to the triangle D^1/2 L', from this column on.
  void take_triangle(Index first);
  [[nodiscard]] double least_pivot(Index column) const;

  const Rows& rows_;
  Regressors regressors_;
  Index own_;
  const VectorXd& response_;
  VectorXd anchor_;
  double rounding_;  ///< The square of a difference between lagged values that is only a tie.
  Index size_ = 0;
  bool regular_ = false;
  MatrixXd block_;  ///< The rows still to be added, one in each column.
  MatrixXd lower_;
  VectorXd pivots_;
  MatrixXd remainder_;
};

/// Regresses the last column on the first `count` by Gram-Schmidt, and leaves residuals in all the
/// later columns. Column j is left out if less than floors[j] of its squares remain.
struct Projection {
  double explained = 0.0;
  bool regular = true;
};
Projection project_out(MatrixXd& columns, Index count, const VectorXd& floors);

}  // namespace tarma::detail
