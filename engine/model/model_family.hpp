#pragma once

#include <lacuna/estimator.hpp>
#include <list>
#include <map>
#include <memory>
#include <mutex>

#include "core/solver/constrained_model.hpp"
#include "engine/model/marginals.hpp"
#include "engine/model/thin_term.hpp"

namespace lacuna::engine {

class ModelFamily;

/// That one term has no effect, adjusted as the type of test says.
class TermHypothesis final : public Hypothesis {
 public:
  TermHypothesis(const ModelFamily& family, std::size_t term, int type);

  /// Can be 0, for a term that others leave nothing of; such a hypothesis is not given to an estimator.
  std::size_t df() const override { return df_; }
  const Model& null_model() const override;
  const Model& smaller() const override { return without_ != nullptr ? *without_ : null_model(); }
  const Model& larger() const override { return *with_; }

  std::size_t term() const { return term_; }
  /// The model whose coefficients `null_model` uses.
  const core::LinearModel& null_coding() const;
  /// Whether H is just the model without the term.
  bool drops_term() const;
  /// H as constraints on the full model. Its size is the term's levels times the coefficients.
  const core::ConstrainedModel& constrained() const;

 private:
  void constrain_by_projection() const;
  void constrain_by_contrasts();

  const ModelFamily& family_;
  std::size_t term_, df_ = 0;
  const core::LinearModel* without_ = nullptr;
  const core::LinearModel* with_ = nullptr;
  mutable std::mutex mutex_;
  mutable std::unique_ptr<core::ConstrainedModel> constrained_;
};

/// An experiment's models over one set of rows, each built once, on first use. Any thread may ask.
class ModelFamily {
 public:
  ModelFamily(const Experiment& experiment, core::Rows rows);
  /// Over every row.
  explicit ModelFamily(const Experiment& experiment);

  const Experiment& experiment() const { return experiment_; }
  const core::Rows& rows() const { return rows_; }
  const core::LinearModel& full() const { return *full_; }
  /// Only `full` is sure to have a coefficient for each level of a term; ask the others for rows' functionals.
  const core::LinearModel& with_terms(std::vector<bool> included) const;
  const TermHypothesis& hypothesis(std::size_t term, int type) const;
  const Marginals& marginals(const std::vector<std::size_t>& factors, const Averaging& averaging = {}) const;
  /// A covariate's whole slope in each cell of the factors that it is crossed with.
  const Marginals& slopes(const Term& term) const { return marginals(term.crossed, {false, term.powers}); }
  const Marginals& treatment_means() const { return marginals(experiment_.terms[experiment_.treatment()].factors); }

 private:
  std::unique_ptr<core::LinearModel> make_model(const std::vector<bool>& included, bool may_thin) const;

  const Experiment& experiment_;
  core::Rows rows_;
  mutable std::recursive_mutex mutex_;
  mutable std::list<ThinTerm> thin_terms_;
  mutable std::map<std::vector<bool>, std::unique_ptr<core::LinearModel>> models_;
  mutable std::map<std::pair<std::size_t, int>, std::unique_ptr<TermHypothesis>> hypotheses_;
  mutable std::map<std::pair<std::vector<std::size_t>, Averaging>, std::unique_ptr<Marginals>> marginals_;
  const core::LinearModel* full_ = nullptr;
};

}  // namespace lacuna::engine
