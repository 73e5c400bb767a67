// The regressors that do not come from the series: exog, trend, season and replicates' constants.
#pragma once

#include <string>
#include <tarma/design.hpp>
#include <vector>

#include "support/basics.hpp"

namespace tarma::detail {

struct CovariateTerm {
  enum class Kind { exog, trend, position, sine, cosine, replicate };
  Kind kind;
  int number;  ///< The column, position or replicate from 0, or the harmonic from 1.
  std::string name;
  bool switches;
};

/// Checks all that can be checked without a series.
void check_design_options(const DesignOptions& options);

/// In the order exog, trend, season, replicates. With an intercept, the first position and the
/// first replicate have no constant of their own. The values of exog are not read.
std::vector<CovariateTerm> covariate_terms(const DesignOptions& options, bool intercept);

/// The value of any term but exog, in a replicate at a time from 0 on their common clock.
double calendar_value(const CovariateTerm& term, const DesignOptions& options, int replicate,
                      Index time);

/// Those of the options, checked against the length; or one that is the whole series.
std::vector<Replicate> replicates_of(const DesignOptions& options, Index length);

}  // namespace tarma::detail
