// The largest s' V^-1 s of each resample, for designs with common terms or MA terms.
#pragma once

#include "kernels/general/null_refit.hpp"
#include "kernels/general/table.hpp"
#include "kernels/scan/score_sums.hpp"
#include "kernels/sorting/candidates.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

/// Where the parts of a ScoreRow lie in the table. Those that no resample changes come first.
struct ScoreLayout {
  explicit ScoreLayout(const ResampleJob& job)
      : has_ma(job.general->ma_order > 0),
        tested(null_size(*job.general)),
        residual(tested + job.general->n_tested),
        b(residual + 1),
        shares(b + (job.robust ? tested : 0)),
        width(shares + (has_ma ? job.general->n_tested : 0)) {}

  bool has_ma;
  int a = 0;
  int tested;
  int residual;
  int b;
  int shares;  ///< Without MA terms a row's share is W S / 2, and is not stored.
  int width;
};

class ScoreScan {
 public:
  /// Beside those of the null and the table.
  static Index columns(const ResampleJob& job) {
    const ScoreLayout at(job);
    return at.width - at.b + 3 + job.general->ma_order;
  }

  ScoreScan(const ResampleJob& job, NullRefit& null, const RowTable& table, bool first_batch,
            Arena& arena)
      : job_(job),
        at_(job),
        null_(null),
        table_(table),
        b_(at_.shares - at_.b, job.rows, arena),
        shares_(at_.width - at_.shares, job.rows, arena),
        w_(job.robust ? arena.take(job.rows) : nullptr),
        sources_(arena.take<const Lanes*>(at_.width)) {
    const int size = at_.tested;
    if (job.robust) find_b();
    if (at_.has_ma) {
      remove_projection(null.basis, size, null.residuals, job.rows, *job.monitor);
      for (int c = 0; c <= size; ++c) null.filter.apply_transposed(null.basis[c], null.basis[c]);
      for (int c = 0; c < size && job.robust; ++c) null.filter.apply_transposed(b_[c], b_[c]);
    }
    for (int c = 0; c < at_.width; ++c) {
      sources_[c] = c < at_.tested     ? null.basis[c]
                    : c < at_.residual ? null.tested[c - at_.tested]
                    : c < at_.b        ? null.residuals
                    : c < at_.shares   ? b_[c - at_.b]
                                       : shares_[c - at_.shares];
    }
    if (!at_.has_ma)
      table.fill(sources_, first_batch ? 0 : job.general->n_fixed, at_.width, at_.width);
  }

  /// The table must have been arranged by q.
  Lanes largest(const Lanes* q, Window marked, const Lanes* marks, Arena arena) const {
    const auto run = [&](auto k) {
      if (at_.has_ma) {
        null_.filter.share_pairs(k, null_.tested, q, w_, shares_, arena);
        table_.fill(sources_, 0, at_.width, at_.width);
      }
      return job_.robust ? walk<true>(k, marked, marks, arena)
                         : walk<false>(k, marked, marks, arena);
    };
    const int k = job_.general->n_tested;
    return job_.general->scan == Scan::scores ? with_size<2, 4>(k, run) : run(k);
  }

 private:
  /// W Q - Q H / 2, with H = Q'WQ.
  void find_b() {
    const Index rows = job_.rows;
    const Columns& basis = null_.basis;
    for (Index i = 0; i < rows; ++i) w_[i] = null_.residuals[i] * null_.residuals[i];
    for (int c = 0; c < at_.tested; ++c) {
      for (Index i = 0; i < rows; ++i) b_[c][i] = w_[i] * basis[c][i];
      // Q is orthonormal, so taking half of one projection leaves the others as they were.
      for (int d = 0; d < at_.tested; ++d) {
        checkpoint_if_long(rows, *job_.monitor);
        subtract(0.5 * dot(basis[d], b_[c], rows), basis[d], b_[c], rows);
      }
    }
  }

  template <bool Robust, class Size>
  Lanes walk(Size size, Window marked, const Lanes* marks, Arena arena) const {
    const int k = size;
    const ScoreLayout at = at_;
    const RowTable table = table_;
    const Window window = with_room(marked, table.rows, k, k);
    const bool drops_terms = job_.general->scan == Scan::scores_of_independent_terms;
    Lanes* row = arena.take(at.width);
    auto share = make_vector(size, arena);
    ScoreSums sums(size, at.tested, arena);
    Lanes largest = all(-INFINITY);
    for_rows(0, window.last, *job_.monitor, [&](Index position) TARMA_INLINE_LAMBDA {
      if (k > 24) checkpoint(*job_.monitor);  // a block of these would take too long
      table.look_ahead(at.width, position, 1);
      table.read(at.width, position, row);
      const Lanes half_weight = Robust ? 0.5 * row[at.residual] * row[at.residual] : all(0.5);
      TARMA_UNROLL
      for (int i = 0; i < k; ++i) {
        share[i] = at.has_ma ? row[at.shares + i] : half_weight * row[at.tested + i];
      }
      sums.template add<Robust>({row + at.tested, share, row + at.a, row + at.b, row[at.residual]});
      if (position + 1 < window.first) return true;
      const Lanes mark = marks[position + 1 - marked.first];
      if (!any(is_number(mark))) return true;
      if constexpr (!is_fixed<Size>) {
        if (drops_terms) largest = max(mark + sums.statistic_of_independent_terms(), largest);
      }
      if (!drops_terms) largest = max(mark + sums.statistic(), largest);
      return true;
    });
    return largest;
  }

  const ResampleJob& job_;
  ScoreLayout at_;
  NullRefit& null_;
  const RowTable& table_;
  Columns b_;
  Columns shares_;
  Lanes* w_;
  const Lanes** sources_;
};

}  // namespace tarma::detail::inline TARMA_WIDTH
