// The null of each resample: its residuals, a basis of its Jacobian, and the tested regressors.
#pragma once

#include "kernels/general/arma_refit.hpp"
#include "kernels/general/generator.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

/// All the coefficients of the null.
TARMA_INLINE int null_size(const GeneralJob& design) {
  return design.n_fixed + design.n_lagged + design.ma_order;
}

class NullRefit {
 public:
  static Index columns(const GeneralJob& design) {
    return (design.ma_order > 0 ? 2 : 1) * (null_size(design) + 2) + design.n_tested;
  }

  NullRefit(const ResampleJob& job, Arena& arena)
      : job_(job),
        design_(*job.general),
        basis(null_size(design_) + 1, job.rows, arena),
        residuals(basis[null_size(design_)]),
        tested(design_.n_tested, job.rows, arena),
        filter(job, arena),
        inputs_(design_.ma_order > 0 ? Columns(linear() + 1, job.rows, arena) : basis) {
    for (int j = 0; j < design_.n_fixed; ++j) {
      for (Index i = 0; i < job.rows; ++i)
        inputs_[j][i] = all(design_.fixed_basis[j * job.rows + i]);
    }
    for (int j = 0; j < design_.n_tested; ++j) {
      const auto [kind, index] = design_.tested[j];
      if (kind != Regressor::constant && kind != Regressor::covariate) continue;
      for (Index i = 0; i < job.rows; ++i) {
        tested[j][i] =
            all(kind == Regressor::constant ? 1.0 : design_.covariates[index][design_.times[i]]);
      }
    }
  }

  /// Returns the SSR, or NaN where there are only rounding errors for residuals.
  Lanes run(const Generator& generator, Arena arena) {
    const Lanes* x = generator.series();
    const Index rows = job_.rows;
    Lanes* response = inputs_[linear()];
    for (int j = 0; j < design_.n_lagged; ++j)
      read(x, design_.lagged[j], inputs_[design_.n_fixed + j]);
    if (job_.fixed_regressors) {
      copy(generator.innovations(), response, rows);
    } else {
      read(x, {design_.differenced ? Regressor::change : Regressor::lag, 0}, response);
    }
    Lanes explained{};
    if (design_.ma_order > 0) {
      explained = dot(response, response, rows);
      ArmaRefit search(job_, linear(), inputs_, filter, basis, residuals, arena);
      search.run(arena);
    } else {
      for (int j = design_.n_fixed; j < linear(); ++j) extend_basis(basis, j, rows, *job_.monitor);
      explained = remove_projection(basis, linear(), residuals, rows, *job_.monitor);
    }
    for (int j = 0; j < design_.n_tested; ++j) {
      const Regressor regressor = design_.tested[j];
      if (regressor.kind == Regressor::lag) read(x, regressor, tested[j]);
      if (regressor.kind == Regressor::error) filter.lag(residuals, regressor.index, tested[j]);
    }
    const Lanes ssr = dot(residuals, residuals, rows);
    return select(ssr > 1e-26 * explained, ssr, not_a_number());
  }

 private:
  const ResampleJob& job_;
  const GeneralJob& design_;

 public:
  Columns basis;
  Lanes* residuals;
  Columns tested;
  LaneFilter filter;

 private:
  [[nodiscard]] int linear() const { return design_.n_fixed + design_.n_lagged; }

  void read(const Lanes* __restrict x, Regressor regressor, Lanes* __restrict column) const {
    const std::uint32_t* times = design_.times;
    const Index rows = job_.rows;
    checkpoint_if_long(rows, *job_.monitor);
    for (Index i = 0; i < rows; ++i) {
      const Index t = times[i] - regressor.index;
      column[i] = regressor.kind == Regressor::change ? x[t] - x[t - 1] : x[t];
    }
  }

  /// The linear regressors and the response. Without MA terms they turn into the basis in place.
  Columns inputs_;
};

}  // namespace tarma::detail::inline TARMA_WIDTH
