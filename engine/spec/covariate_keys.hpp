// The keys that add fixed terms to a design's: `covariates` and `adjust-for`.
#pragma once

#include "engine/spec/formula.hpp"
#include "engine/tables/data_file.hpp"

namespace lacuna::engine {

/// An entry of `covariates`: a product of powers of numbers, and the factors in whose levels it has its own slopes.
struct CovariateTerm {
  struct Power {
    SpecNode number;  ///< spelt as in `CovariateKeys::columns`
    int exponent = 1;
  };
  SpecNode entry;
  std::vector<Power> powers;
  FormulaTerm factors = {};
};

struct CovariateKeys {
  std::vector<SpecNode> columns;     ///< the entries that name a column by itself; then the random slopes' own
  std::vector<CovariateTerm> terms;  ///< one for each entry
  Formula adjust_for;
};

/// An entry that is the name of a column of `file` is that column, whatever it looks like. Without a file, any
/// entry that reads as a term is one.
CovariateKeys read_covariate_keys(const SpecNode& spec, const DataFile* file);

}  // namespace lacuna::engine
