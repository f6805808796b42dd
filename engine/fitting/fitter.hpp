#pragma once

#include "engine/fitting/prepared_model.hpp"

namespace lacuna::engine {

/// Fits one recipe to samples that have the same rows. Once a fit is let go, the next takes its memory.
class Fitter {
 public:
  Fitter(const PreparedModel& model, std::shared_ptr<const ModelFamily> family, FitRecipe recipe, bool is_censored)
      : model_(model), family_(std::move(family)), recipe_(std::move(recipe)), is_censored_(is_censored) {}

  const ModelFamily& family() const { return *family_; }
  const FitRecipe& recipe() const { return recipe_; }
  bool is_censored() const { return is_censored_; }
  FitMethod method() const { return model_.method(recipe_, family_, is_censored_); }

  /// The fit says whether it converged, or was refused.
  FitPointer fit(const TableSample& sample);
  /// What an estimated shape maximizes; NaN if there is no fit.
  double shape_criterion(const TableSample& sample) { return unshared_fit().shape_criterion(sample); }

 private:
  Fit& unshared_fit();

  const PreparedModel& model_;
  std::shared_ptr<const ModelFamily> family_;
  FitRecipe recipe_;
  bool is_censored_;
  std::shared_ptr<Fit> latest_;
};

/// One thread's fitters, by the rows that they fit. Holes and censoring change the rows from sample to sample.
class FitterCache {
 public:
  /// `built` offers models that have already been built.
  explicit FitterCache(const PreparedModel& model, std::shared_ptr<const ModelFamily> built = {})
      : model_(model), built_(std::move(built)) {}
  void offer(std::shared_ptr<const ModelFamily> built) { built_ = std::move(built); }

  /// The same object for the same recipe and rows, as long as memory allows. Null if the rows leave no degree of
  /// freedom for error.
  std::shared_ptr<Fitter> find(const FitRecipe& recipe, const TableSample& sample);
  /// The same, but always a new one that is not kept.
  std::shared_ptr<Fitter> make(const FitRecipe& recipe, const TableSample& sample);

 private:
  struct Entry {
    std::shared_ptr<const ModelFamily> family;
    std::vector<std::shared_ptr<Fitter>> fitters;
  };

  /// Null if there is no error df.
  Entry* entry_for(const FitRecipe& recipe, const TableSample& sample, bool& is_censored);

  const PreparedModel& model_;
  std::shared_ptr<const ModelFamily> built_;
  core::Rows rows_;
  std::map<core::Rows, Entry> entries_;
  std::size_t kept_ = 0;
};

/// Fits one sample. Null if its rows leave no degree of freedom for error.
FitPointer fit_model(const PreparedModel& model, const FitRecipe& recipe, const TableSample& sample,
                     std::shared_ptr<const ModelFamily> built = {});

}  // namespace lacuna::engine
