#include "model/design.hpp"

#include <algorithm>
#include <numeric>

#include "data/checks.hpp"
#include "data/switching_lags.hpp"

namespace tarma::detail {

Index Design::size() const {
  Index count = std::ssize(common);
  for (const Regressors& regime : regimes) count += std::ssize(regime);
  return count;
}

Index Design::presample() const {
  Index longest = std::max<Index>(delays.back() + std::ssize(weights) - 1, differenced ? 1 : 0);
  const auto include = [&](const Regressors& regressors) {
    for (const auto& [kind, index] : regressors) {
      if (kind == Regressor::lag) longest = std::max<Index>(longest, index);
      if (kind == Regressor::change) longest = std::max<Index>(longest, index + 1);
    }
  };
  std::ranges::for_each(regimes, include);
  include(common);
  return std::max(longest, hold_back);
}

Regressors Design::linear() const {
  Regressors all = regimes.back();
  all.insert(all.end(), common.begin(), common.end());
  return all;
}

bool has_term(const Regressors& terms, Regressor wanted) {
  return std::ranges::find(terms, wanted) != terms.end();
}

SplitTerms::SplitTerms(const Design& design) : linear(design.common), lower(design.regimes[0]) {
  for (const Regressor& term : design.regimes[1]) {
    (has_term(lower, term) ? linear : upper).push_back(term);
  }
}

void Design::remove(const Regressors& unwanted) {
  const auto is_unwanted = [&](Regressor term) { return has_term(unwanted, term); };
  for (Regressors& regime : regimes) std::erase_if(regime, is_unwanted);
  std::erase_if(common, is_unwanted);
}

Design make_design(const Sample& sample, const DesignOptions& options,
                   const std::vector<RegimeLags>& regimes, std::vector<int> delays,
                   bool intercept) {
  const auto terms = [&](const RegimeLags& lags, bool switching) {
    Regressors chosen;
    chosen.reserve(1 + lags.ar.size() + lags.ma.size() + sample.covariates.size());
    const auto add = [&](Regressor term, bool switches) {
      if (switches == switching) chosen.push_back(term);
    };
    if (intercept) add({Regressor::constant, 0}, options.switching.constant);
    for (const int lag : lags.ar) add({Regressor::lag, lag}, ar_switches(options, lag));
    for (const int lag : lags.ma) add({Regressor::error, lag}, ma_switches(options, lag));
    for (int j = 0; j < std::ssize(sample.covariates); ++j) {
      add({Regressor::covariate, j}, sample.covariates[j].term.switches);
    }
    return chosen;
  };
  std::ranges::sort(delays);
  Design design{{}, terms(regimes.front(), false), std::move(delays)};
  for (const RegimeLags& lags : regimes) design.regimes.push_back(terms(lags, true));
  if (!options.threshold_weights.empty()) design.weights = options.threshold_weights;
  if (regimes.size() > 1 && std::ranges::all_of(design.regimes, &Regressors::empty)) {
    throw InvalidOption(
        "no term of the model switches, so its regimes would not differ. Name in switch a term "
        "that the model has");
  }
  return design;
}

std::vector<int> lags_up_to(int order) {
  std::vector<int> lags(order);
  std::iota(lags.begin(), lags.end(), 1);
  return lags;
}

Index count_of(const Regressors& regressors, Regressor::Kind kind) {
  return std::ranges::count(regressors, kind, &Regressor::kind);
}

std::string name_of(Regressor regressor, const Sample& sample) {
  if (regressor.kind == Regressor::constant) return "const";
  if (regressor.kind == Regressor::covariate) return sample.covariates[regressor.index].term.name;
  return message(regressor.kind == Regressor::error ? "ma" : "ar", regressor.index);
}

std::string regime_prefix(int regime, Index regimes) {
  if (regime < 0 || regimes == 1) return "";
  if (regime == 0) return "lower_";
  if (regime + 1 == regimes) return "upper_";
  return regimes == 3 ? "middle_" : message("middle", regime, "_");
}

}  // namespace tarma::detail
