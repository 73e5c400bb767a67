// The bootstrap of a null with MA terms: generate, refit, sort and scan, one resample in each lane.
#pragma once

#include "kernels/arma/arma_refit.hpp"
#include "kernels/arma/first_order_shares.hpp"
#include "kernels/general/table_scan.hpp"
#include "kernels/general/threshold_order.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

class ArmaBootstrap {
 public:
  static std::size_t bytes(const ResampleJob& job) {
    const ScoreColumns at(job);
    const Index columns = at.width + at.size + job.general->ma_order +
                          FirstOrderShares::columns(job.general->n_tested);
    return static_cast<std::size_t>(columns * (job.rows + 8)) * sizeof(Lanes) +
           Generator::bytes(job) + ThresholdOrder::bytes(job) +
           RowTable::bytes(at.width, job.rows) + small_matrix_bytes(at.size + 2);
  }

  ArmaBootstrap(const ResampleJob& job, Arena& arena)
      : job_(job),
        design_(*job.general),
        at_(job),
        linear_(design_.n_fixed + design_.n_lagged),
        generator_(job, arena),
        inputs_(linear_ + 1, job.rows, arena),
        columns_(at_.width, job.rows, arena),
        weights_(job.robust ? arena.take(job.rows) : nullptr),
        filter_(job, arena),
        order_(job, arena),
        table_(at_.width, job.rows, arena) {
    for (Index i = 0; i < job.rows; ++i) {
      const double* shared = design_.shared + design_.times[i] * Index{design_.shared_width};
      const int constants = design_.has_constant ? 1 : 0;
      for (int j = 0; j < design_.n_fixed; ++j)
        inputs_[j][i] = all(j < constants ? 1.0 : shared[j - constants]);
      for (int j = 0; j < design_.n_tested; ++j) {
        // Covariates are the last of the tested, and of the shared values.
        const bool is_covariate = design_.tested[j].kind == Regressor::covariate;
        columns_[at_.tested + j][i] =
            all(is_covariate ? shared[design_.shared_width - design_.n_tested + j] : 1.0);
      }
    }
  }

  /// The statistics of the resamples that the streams give; negative or NaN where there is none.
  Lanes run(Streams& streams, Arena arena) {
    const Mask finite = generator_.run(streams);
    const Lanes ssr = refit(arena);
    filter_backwards();
    Lanes best = all(-INFINITY);
    for (int i = 0; i < job_.n_delays; ++i) {
      if (i > 0) checkpoint(*job_.monitor);
      const Splits splits = order_.sort(i, generator_.series());
      table_.arrange(order_.order());
      best = with_size<2, 4>(design_.n_tested, [&](auto k) {
        find_shares(k, i, splits.window, arena);
        return job_.robust ? table_supremum<true>(k, table_, at_, splits, best, job_, arena)
                           : table_supremum<false>(k, table_, at_, splits, best, job_, arena);
      });
    }
    if (!job_.robust) best *= static_cast<double>(job_.rows - at_.size) / ssr;
    return select(both(finite, is_number(ssr)), best, not_a_number());
  }

 private:
  void read(Regressor regressor, Lanes* __restrict column) const {
    const Lanes* __restrict x = generator_.series();
    const std::uint32_t* times = design_.times;
    for (Index i = 0, rows = job_.rows; i < rows; ++i) {
      const Index t = times[i] - regressor.index;
      column[i] = regressor.kind == Regressor::change ? x[t] - x[t - 1] : x[t];
    }
  }

  /// Leaves the basis Q, the residuals and the tested regressors in the columns. Returns the SSR,
  /// or NaN where there are only rounding errors for residuals.
  Lanes refit(Arena arena) {
    Lanes* e = columns_[at_.size];
    for (int j = 0; j < design_.n_lagged; ++j)
      read(design_.lagged[j], inputs_[design_.n_fixed + j]);
    read({design_.differenced ? Regressor::change : Regressor::lag, 0}, inputs_[linear_]);
    ArmaRefit search(job_, linear_, inputs_, filter_, columns_, e, arena);
    search.run(arena);
    for (int j = 0; j < design_.n_tested; ++j) {
      const Regressor regressor = design_.tested[j];
      if (regressor.kind == Regressor::lag) read(regressor, columns_[at_.tested + j]);
      if (regressor.kind == Regressor::error)
        filter_.lag(e, regressor.index, columns_[at_.tested + j]);
    }
    const Lanes ssr = dot(e, e, job_.rows);
    return select(ssr > 1e-26 * dot(inputs_[linear_], inputs_[linear_], job_.rows), ssr,
                  not_a_number());
  }

  /// Turns Q into a = F'Q and e into F'(e - QQ'e), and finds b = F'(WQ - QH / 2) with H = Q'WQ.
  void filter_backwards() {
    const Index rows = job_.rows;
    Lanes* e = columns_[at_.size];
    for (Index i = 0; i < rows && job_.robust; ++i) weights_[i] = e[i] * e[i];
    for (int c = 0; c < at_.size && job_.robust; ++c) {
      Lanes* b = columns_[at_.b + c];
      for (Index i = 0; i < rows; ++i) b[i] = weights_[i] * columns_[c][i];
      // Q is orthonormal, so taking half of one projection leaves the others as they were.
      for (int d = 0; d < at_.size; ++d)
        subtract(0.5 * dot(columns_[d], b, rows), columns_[d], b, rows);
      filter_.apply_transposed(b, b);
    }
    // The fit has taken the linear regressors out of e already.
    remove_projection(columns_.from(linear_), design_.ma_order, e, rows, *job_.monitor);
    filter_.apply_transposed(columns_, at_.size + 1);
  }

  template <class Size>
  void find_shares(Size k, int i, Window window, Arena arena) {
    const Columns tested = columns_.from(at_.tested);
    const Columns shares = columns_.from(at_.shares);
    if (design_.ma_order == 1) {
      const FirstOrderShares pairs(job_, filter_.theta[0], weights_, order_.order(), window, arena);
      pairs.share(k, tested, shares, arena);
    } else if (i > 0 && job_.delays[i] == job_.delays[i - 1]) {
      // The order is reversed, so each pair goes to its other row: G S less the shares before.
      Lanes* whole = arena.take(job_.rows);
      for (int c = 0; c < k; ++c) {
        filter_.apply(tested[c], whole);
        for (Index t = 0; t < job_.rows && job_.robust; ++t) whole[t] *= weights_[t];
        filter_.apply_transposed(whole, whole);
        for (Index t = 0; t < job_.rows; ++t) shares[c][t] = whole[t] - shares[c][t];
      }
    } else {
      filter_.share_pairs(k, tested, order_.values(), weights_, shares, arena);
    }
    table_.fill(columns_, i == 0 ? 0 : at_.shares,
                at_.width);  // only the shares depend on the delay
  }

  const ResampleJob& job_;
  const GeneralJob& design_;
  ScoreColumns at_;
  int linear_;
  Generator generator_;
  Columns inputs_;  ///< The linear regressors and the response.
  Columns columns_;
  Lanes* weights_;  ///< The diagonal of W, if it is not 1.
  LaneFilter filter_;
  ThresholdOrder order_;
  RowTable table_;
};

}  // namespace tarma::detail::inline TARMA_WIDTH
