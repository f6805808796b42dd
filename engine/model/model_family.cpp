#include "engine/model/model_family.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <lacuna/math/vector.hpp>
#include <numeric>

#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

core::Rows all_rows(const Experiment& experiment) {
  core::Rows rows(experiment.rows);
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

template <class Map, class Key, class Make>
const auto& cached(Map& map, const Key& key, Make make) {
  auto found = map.find(key);
  if (found == map.end()) found = map.emplace(key, make()).first;
  return *found->second;
}

/// Type 3 averages over every cell of each interaction, so none may be empty.
void require_filled_cells(const ModelFamily& family, const Term& term) {
  const Experiment& experiment = family.experiment();
  std::vector<std::vector<bool>> level_has_data;
  for (const std::size_t f : term.factors) {
    std::vector<bool>& seen = level_has_data.emplace_back(experiment.factors[f].labels.size());
    for (const std::uint32_t row : family.rows()) seen[experiment.factors[f].codes[row]] = true;
  }
  std::vector<bool> filled(term.data.levels);
  for (const std::uint32_t row : family.rows()) filled[term.data.codes[row]] = true;
  for (std::size_t cell = 0; cell < filled.size(); ++cell) {
    bool is_expected = !filled[cell];
    for (std::size_t k = term.factors.size(), rest = cell; k-- > 0 && is_expected; rest /= level_has_data[k].size()) {
      is_expected = level_has_data[k][rest % level_has_data[k].size()];
    }
    if (!is_expected) continue;
    throw Error(Fault::unanalysable,
                fmt::format("tests of type 3 need a value in every cell of {}, and the cell {} is empty.\n"
                            "Use type 2, with tests: {{type: 2}}.",
                            term.name, in_quotes(experiment.cell_label(term.factors, cell))));
  }
}

}  // namespace

TermHypothesis::TermHypothesis(const ModelFamily& family, std::size_t term, int type) : family_(family), term_(term) {
  const std::vector<Term>& terms = family.experiment().terms;
  std::vector<bool> included(terms.size());
  bool is_contained = false;
  for (std::size_t t = 0; t < terms.size(); ++t) {
    const bool contains = terms[t].contains(terms[term]);
    if (type == 3 && contains && terms[t].form == Term::Form::effects) require_filled_cells(family, terms[t]);
    is_contained = is_contained || contains;
    included[t] = type == 1 ? t <= term : !contains;
  }
  if (type == 3 && is_contained) {
    constrain_by_contrasts();
    return;
  }
  with_ = &family.with_terms(included);
  included[term] = false;
  without_ = &family.with_terms(included);
  if (with_->rank() == family.full().rank()) with_ = &family.full();
  df_ = with_->rank() - std::min(with_->rank(), without_->rank());
}

bool TermHypothesis::drops_term() const { return without_ != nullptr && with_ == &family_.full(); }

const core::LinearModel& TermHypothesis::null_coding() const { return drops_term() ? *without_ : family_.full(); }

const Model& TermHypothesis::null_model() const {
  if (drops_term()) return *without_;
  return constrained();
}

const core::ConstrainedModel& TermHypothesis::constrained() const {
  const std::lock_guard lock(mutex_);
  if (!constrained_) constrain_by_projection();
  return *constrained_;
}

// H = [X₀, (I − P₁)X]: the fitted values must be orthogonal to what the term's columns add to X₀.
void TermHypothesis::constrain_by_projection() const {
  const core::LinearModel& full = family_.full();
  const core::TermColumns& term = family_.experiment().terms[term_].data;
  const core::Rows& rows = family_.rows();
  const std::size_t count = term.is_factor() ? term.levels : term.columns.size();
  core::ConstrainedModel::check_size(full, count);

  const std::unique_ptr<Solver> solver(without_->new_solver());
  std::vector<double> column(rows.size());
  std::vector<double> residuals(rows.size());
  std::vector<double> beta(without_->coefficients());
  std::vector<double> constraints(count * full.coefficients());
  std::vector<double> norms(count);
  for (std::size_t k = 0; k < count; ++k) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      column[i] = term.is_factor() ? static_cast<double>(term.codes[rows[i]] == static_cast<Level>(k))
                                   : term.columns[k][rows[i]] - term.columns[k][rows[0]];
    }
    norms[k] = math::dot(column, column);
    solver->least_squares(column, beta, residuals);
    full.cross(residuals, {constraints.data() + k * full.coefficients(), full.coefficients()});
  }
  constrained_ = std::make_unique<core::ConstrainedModel>(full, std::move(constraints), norms);
}

// Sum-to-zero contrasts: differences from a reference level along each of the term's factors, of the marginal means.
void TermHypothesis::constrain_by_contrasts() {
  const Experiment& experiment = family_.experiment();
  const std::vector<std::size_t>& factors = experiment.terms[term_].factors;
  const Marginals& means = family_.marginals(factors);
  with_ = &family_.full();
  core::ConstrainedModel::check_size(*with_, means.own.size());

  std::vector<std::vector<std::pair<std::size_t, double>>> contrasts{{{0, 1}}};
  for (const std::size_t f : factors) {
    const FactorColumn& factor = experiment.factors[f];
    std::vector<bool> has_data(factor.labels.size());
    for (const std::uint32_t row : family_.rows()) has_data[factor.codes[row]] = true;
    const std::size_t reference = factor.codes[family_.rows()[0]];
    decltype(contrasts) wider;
    for (std::size_t level = 0; level < has_data.size(); ++level) {
      for (std::size_t c = 0; c < contrasts.size() && has_data[level] && level != reference; ++c) {
        auto& next = wider.emplace_back();
        for (const auto& [cell, sign] : contrasts[c]) {
          next.insert(next.end(),
                      {{cell * has_data.size() + level, sign}, {cell * has_data.size() + reference, -sign}});
        }
      }
    }
    contrasts = std::move(wider);
  }
  const std::size_t p = with_->coefficients();
  std::vector<double> constraints(contrasts.size() * p);
  for (std::size_t c = 0; c < contrasts.size(); ++c) {
    core::Functional row;
    for (const auto& [cell, sign] : contrasts[c]) row.add(means.own[cell], sign);
    if (!with_->estimable(row)) {
      throw Error(Fault::unanalysable,
                  "the type 3 hypothesis for " + experiment.terms[term_].name +
                      " cannot be estimated from these cells.\nUse type 2, with tests: {type: 2}.");
    }
    row.add_to({constraints.data() + c * p, p});
  }
  constrained_ = std::make_unique<core::ConstrainedModel>(*with_, std::move(constraints), In());
  df_ = with_->rank() - constrained_->rank();
}

ModelFamily::ModelFamily(const Experiment& experiment, core::Rows rows)
    : experiment_(experiment),
      rows_(std::move(rows)),
      full_(&with_terms(std::vector<bool>(experiment.terms.size(), true))) {}

ModelFamily::ModelFamily(const Experiment& experiment) : ModelFamily(experiment, all_rows(experiment)) {}

const core::LinearModel& ModelFamily::with_terms(std::vector<bool> included) const {
  // An interaction's cells already span the effects that it contains.
  const std::vector<Term>& terms = experiment_.terms;
  for (std::size_t t = 0; t < terms.size(); ++t) {
    if (!included[t] || terms[t].form != Term::Form::effects) continue;
    for (std::size_t other = 0; other < terms.size(); ++other)
      included[other] = included[other] && !terms[t].contains(terms[other]);
  }
  const std::lock_guard lock(mutex_);
  return cached(models_, included, [&] {
    std::vector<const core::TermColumns*> columns(terms.size());
    for (std::size_t t = 0; t < terms.size(); ++t) columns[t] = included[t] ? &terms[t].data : nullptr;
    return std::make_unique<core::LinearModel>(std::move(columns), rows_);
  });
}

const TermHypothesis& ModelFamily::hypothesis(std::size_t term, int type) const {
  const std::lock_guard lock(mutex_);
  return cached(hypotheses_, std::pair(term, type),
                [&] { return std::make_unique<TermHypothesis>(*this, term, type); });
}

const Marginals& ModelFamily::marginals(const std::vector<std::size_t>& factors) const {
  const std::lock_guard lock(mutex_);
  return cached(marginals_, factors, [&] { return std::make_unique<Marginals>(experiment_, rows_, *full_, factors); });
}

}  // namespace lacuna::engine
