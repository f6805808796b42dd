#pragma once

#include "engine/fitting/fit.hpp"
#include "engine/fitting/prepared_model.hpp"

namespace lacuna::engine {

/// One thread's estimations, by the rows that they fit. Holes and censoring change the rows from sample to sample.
class Estimations {
 public:
  explicit Estimations(const Groundwork& groundwork) : groundwork_(groundwork) {}

  /// Offers models that have already been built.
  void share(const std::shared_ptr<const ModelFamily>& family);

  /// Of the kind that the experiment, the estimator and the sample call for. It is the same object for the same recipe
  /// and rows, as long as memory allows. Null if the rows leave no degree of freedom for error.
  std::shared_ptr<Estimation> find(const FitRecipe& recipe, const TableSample& sample);
  /// The same, but always a new one that is not kept.
  std::shared_ptr<Estimation> make(const FitRecipe& recipe, const TableSample& sample);

 private:
  struct Kept {
    std::shared_ptr<Estimation> estimation;
    bool is_censored;
  };
  struct Entry {
    std::shared_ptr<const ModelFamily> family;
    std::vector<Kept> kept;
  };

  /// Null if there is no error df. It sets `is_censored_`.
  Entry* entry_for(const FitRecipe& recipe, const TableSample& sample);
  std::shared_ptr<Estimation> create(const FitRecipe& recipe, const std::shared_ptr<const ModelFamily>& family) const;

  const Groundwork& groundwork_;
  std::shared_ptr<const ModelFamily> shared_;
  core::Rows rows_;
  bool is_censored_ = false;
  std::map<core::Rows, Entry> entries_;
  std::size_t kept_ = 0;
};

}  // namespace lacuna::engine
