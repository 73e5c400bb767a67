// Built without inlining and with wider vectors than the library, so that the linker would mix the
// two copies of Eigen, and their allocators, if it could.
#include <Eigen/QR>
#include <cmath>
#include <tarma/tarma.hpp>

int main() {
  const std::vector<double> x = tarma::simulate({.lower = {.ar = {{1, 0.5}}}}, 2000, {.seed = 1});
  const Eigen::Map<const Eigen::VectorXd> series(x.data(), 2000);
  Eigen::MatrixXd z(1999, 2);
  z << Eigen::VectorXd::Ones(1999), series.head(1999);
  const Eigen::VectorXd theirs = z.householderQr().solve(series.tail(1999));

  const tarma::TestResult ours = tarma::suplm_test(x, {.order = 1, .n_resamples = 16});
  const bool same = std::abs(ours.null_model.ar.at(1) - theirs[1]) < 1e-12;
  return same && tarma::fit(x).converged ? 0 : 1;
}
