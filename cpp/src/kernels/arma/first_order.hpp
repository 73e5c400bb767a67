// The SSR of a model with one MA term and its derivatives. Every filtered column then needs only
// its last value, so a whole evaluation is one pass in registers.
#pragma once

#include "kernels/general/columns.hpp"
#include "kernels/regression/gram.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

/// Of half the SSR in theta, with the linear coefficients at their best.
struct Slopes {
  Lanes descent;
  Lanes gauss_newton;
  Lanes newton;
};

/// `inputs` holds the k linear regressors and then the response. `earlier` is negative after a gap.
struct FirstOrder {
  const Columns& inputs;
  const std::int32_t* earlier;
  Index rows;

  /// Leaves the factor of the filtered columns' Gram matrix, and returns the SSR.
  template <class Size>
  Lanes evaluate(Size size, Lanes theta, Lanes* factor, Arena arena) const {
    const int k = size;
    const Columns columns = inputs;
    auto row = make_vector(successor(size), arena);
    auto gram = make_triangle(successor(size), arena);
    for (Index t = 0; t < rows; ++t) {
      if (earlier[t] < 0) [[unlikely]] {
        for (int j = 0; j <= k; ++j) row[j] = Lanes{};
      }
      TARMA_UNROLL
      for (int j = 0; j <= k; ++j) row[j] = columns[j][t] - theta * row[j];
      add_outer_product(k + 1, row, gram);
    }
    return gram[packed(k + 1, k, k)] - factorise(k, gram, factor).explained;
  }

  /// As in estimate/arma.cpp, with g' lag(v) written as e' F lag(v), which runs forwards. Also
  /// returns the SSR, summed from the residuals themselves.
  template <class Size>
  Lanes differentiate(Size size, Lanes theta, const Lanes* factor, Slopes& slopes,
                      Arena arena) const {
    const int k = size;
    const Columns columns = inputs;
    auto beta = make_vector(size, arena);
    auto z = make_vector(size, arena);
    auto lagged_z = make_vector(size, arena);
    auto overlap = make_vector(size, arena);
    auto coupling = make_vector(size, arena);
    solve(k, factor, beta);
    Lanes e{}, u{}, lagged_u{};
    Lanes ee{}, eu{}, uu{}, curvature{};
    for (Index t = 0; t < rows; ++t) {
      if (earlier[t] < 0) [[unlikely]] {
        e = Lanes{};
        u = Lanes{};
        lagged_u = Lanes{};
        for (int j = 0; j < k; ++j) {
          z[j] = Lanes{};
          lagged_z[j] = Lanes{};
        }
      }
      lagged_u = u - theta * lagged_u;
      u = e - theta * u;
      Lanes unfiltered = columns[k][t];
      TARMA_UNROLL
      for (int j = 0; j < k; ++j) unfiltered -= beta[j] * columns[j][t];
      e = unfiltered - theta * e;
      TARMA_UNROLL
      for (int j = 0; j < k; ++j) {
        lagged_z[j] = z[j] - theta * lagged_z[j];
        z[j] = columns[j][t] - theta * z[j];
        overlap[j] += z[j] * u;
        coupling[j] += lagged_z[j] * e;
      }
      ee += e * e;
      eu += e * u;
      uu += u * u;
      curvature += e * lagged_u;
    }
    for (int j = 0; j < k; ++j) coupling[j] += overlap[j];
    forward_substitute(k, factor, overlap);
    forward_substitute(k, factor, coupling);
    slopes = {eu, uu, uu + 2.0 * curvature};
    for (int j = 0; j < k; ++j) {
      slopes.gauss_newton -= overlap[j] * overlap[j] * factor[packed(k + 1, j, j)];
      slopes.newton -= coupling[j] * coupling[j] * factor[packed(k + 1, j, j)];
    }
    return ee;
  }
};

}  // namespace tarma::detail::inline TARMA_WIDTH
