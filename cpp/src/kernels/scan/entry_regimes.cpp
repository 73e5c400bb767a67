#include "kernels/scan/one_pass.hpp"
#include "kernels/scan/scans.hpp"
#include "kernels/scan/sweeps.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

Lanes scan_regimes(SortedRows& rows, const LinearFit& fit, Marked marked,
                   const OtherNullFit* other_fit, Arena arena, Monitor& monitor) {
  const int k = rows.size;
  const Window window = with_room(marked.window, rows.rows, k, k);
  if (window.first > window.last) return all(-1.0);
  if (k > 1 && !any(negate(fit.ssr > 1e-4 * fit.squares))) {
    const Supremum found = with_size<1, 12>(k - 1, [&](auto p) {
      Arena scratch = arena;
      return OnePass(p, rows, fit.gram, scratch, monitor)
          .run(window, marked.marks + (window.first - marked.window.first));
    });
    const Lanes variance =
        other_fit != nullptr ? other_fit->variance : fit.ssr / static_cast<double>(rows.rows - k);
    if (found.accurate) return found.value / variance;
  }
  const Path path = with_size<1, 3>(k, [&](auto size) {
    return sweep_both_regimes(size, SweptRows{&rows, rows.rows}, marked, other_fit, arena, monitor);
  });
  // A resample that drew one value throughout, or exploded, has only rounding for residuals.
  return select(path.squares > 1e-26 * fit.squares, raise_to_supremum(path, all(-1.0)), all(-1.0));
}

}  // namespace tarma::detail::inline TARMA_WIDTH
