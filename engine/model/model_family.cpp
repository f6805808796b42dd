#include "engine/model/model_family.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <lacuna/math/vector.hpp>
#include <numeric>

#include "engine/model/interactions.hpp"
#include "engine/model/nesting.hpp"
#include "engine/support/limits.hpp"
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
  const std::vector<std::string> empty = empty_cells(family.experiment(), family.rows(), term, 1);
  if (empty.empty()) return;
  throw Error(Fault::unanalysable,
              fmt::format("tests of type 3 need a value in every cell of {}, and the cell {} is empty.\n"
                          "Use type 2, with tests: {{type: 2}}.",
                          term.name, in_quotes(empty[0])));
}

/// The solver absorbs the largest term, so the next is the one to blame for the model's size.
std::string name_largest_terms(const std::vector<Term>& terms, const std::vector<bool>& included) {
  std::vector<std::pair<std::size_t, std::string>> sizes;
  for (std::size_t t = 0; t < terms.size(); ++t) {
    if (included[t]) sizes.emplace_back(std::max(terms[t].data.levels, terms[t].data.columns.size()), terms[t].name);
  }
  std::sort(sizes.rbegin(), sizes.rend());
  if (sizes.size() < 2) return "";
  return fmt::format("the term {} is too large, with {} levels beside the {} of {}: ", sizes[1].second, sizes[1].first,
                     sizes[0].first, sizes[0].second);
}

using CellContrast = std::vector<std::pair<std::size_t, double>>;

/// Differences from a reference level along each innermost factor, within each level of the others.
std::vector<CellContrast> contrasts_of(const ModelFamily& family, const std::vector<std::size_t>& factors) {
  using Levels = ReferenceGrid::Levels;
  ReferenceGrid grid(family.experiment(), family.rows());
  const std::vector<std::vector<std::size_t>> innermost = grid.innermost(factors);
  std::map<Levels, Levels> references;
  std::vector<CellContrast> contrasts;
  grid.for_each_cell(
      factors, Levels(family.experiment().factors.size(), kUnknownLevel), [&](const Levels& cell, double) {
        Levels outer = cell;
        for (const std::vector<std::size_t>& unit : innermost) {
          for (const std::size_t f : unit) outer[f] = 0;
        }
        const Levels& reference = references.try_emplace(outer, cell).first->second;
        std::vector<std::pair<Levels, double>> corners{{cell, 1}};
        for (const std::vector<std::size_t>& unit : innermost) {
          if (std::all_of(unit.begin(), unit.end(), [&](std::size_t f) { return cell[f] == reference[f]; }))
            return true;
          for (std::size_t k = corners.size(); k-- > 0;) {
            Levels moved = corners[k].first;
            for (const std::size_t f : unit) moved[f] = reference[f];
            corners.emplace_back(std::move(moved), -corners[k].second);
          }
        }
        contrasts.emplace_back();
        for (const auto& [corner, sign] : corners) contrasts.back().emplace_back(grid.cell_of(factors, corner), sign);
        return true;
      });
  return contrasts;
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

// Sum-to-zero contrasts of the marginal means, or of a covariate's slopes. With no factor, their mean is 0.
void TermHypothesis::constrain_by_contrasts() {
  const Experiment& experiment = family_.experiment();
  const Term& term = experiment.terms[term_];
  const std::vector<std::size_t>& factors = term.powers.empty() ? term.factors : term.crossed;
  with_ = &family_.full();
  if (experiment.cell_count(factors) > limits::kLevels) {
    throw Error(Fault::bad_input, fmt::format("a test of type 3 is limited to {} cells, and {} has more.\nUse type 2.",
                                              limits::kLevels, experiment.terms[term_].name));
  }
  const Marginals& means = family_.marginals(factors, {true, term.powers});
  const std::vector<CellContrast> contrasts =
      factors.empty() ? std::vector<CellContrast>(1) : contrasts_of(family_, factors);
  core::ConstrainedModel::check_size(*with_, contrasts.size());
  const std::size_t p = with_->coefficients();
  std::vector<double> constraints(contrasts.size() * p);
  for (std::size_t c = 0; c < contrasts.size(); ++c) {
    core::Functional row;
    for (const auto& [cell, sign] : contrasts[c]) row.add(means.own[cell], sign);
    if (factors.empty()) means.mean(0, row);
    if (!(term.powers.empty() ? with_->estimable(row) : with_->estimable_at_any_scale(row))) {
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
    : experiment_(experiment), rows_(std::move(rows)) {
  full_ = &with_terms(std::vector<bool>(experiment.terms.size(), true));
}

ModelFamily::ModelFamily(const Experiment& experiment) : ModelFamily(experiment, all_rows(experiment)) {}

const core::LinearModel& ModelFamily::with_terms(std::vector<bool> included) const {
  // An interaction's cells already span the effects that it contains.
  const std::vector<Term>& terms = experiment_.terms;
  for (std::size_t t = terms.size(); t-- > 0;) {
    if (!included[t] || terms[t].form != Term::Form::effects) continue;
    for (std::size_t other = 0; other < terms.size(); ++other)
      included[other] = included[other] && !terms[t].contains(terms[other]);
  }
  const std::lock_guard lock(mutex_);
  return cached(models_, included, [&] { return make_model(included, full_ != nullptr); });
}

std::unique_ptr<core::LinearModel> ModelFamily::make_model(const std::vector<bool>& included, bool may_thin) const {
  const std::vector<Term>& terms = experiment_.terms;
  std::vector<const core::TermColumns*> columns(terms.size());
  std::vector<std::size_t> interactions;
  for (std::size_t t = 0; t < terms.size(); ++t) {
    if (!included[t]) continue;
    columns[t] = &terms[t].data;
    if (may_thin && terms[t].form == Term::Form::effects && terms[t].factors.size() > 1) interactions.push_back(t);
  }
  // The largest is absorbed, so it costs little and stays whole.
  std::stable_sort(interactions.begin(), interactions.end(),
                   [&](std::size_t a, std::size_t b) { return terms[a].data.levels > terms[b].data.levels; });
  std::vector<const Term*> earlier;
  for (const std::size_t t : interactions) {
    if (!earlier.empty()) columns[t] = &thin_terms_.emplace_back(experiment_, terms[t], earlier).columns();
    earlier.push_back(&terms[t]);
  }
  try {
    return std::make_unique<core::LinearModel>(columns, rows_);
  } catch (const Error& too_large) {
    throw Error(too_large.fault(), name_largest_terms(terms, included) + too_large.what());
  }
}

const TermHypothesis& ModelFamily::hypothesis(std::size_t term, int type) const {
  const std::lock_guard lock(mutex_);
  return cached(hypotheses_, std::pair(term, type),
                [&] { return std::make_unique<TermHypothesis>(*this, term, type); });
}

const Marginals& ModelFamily::marginals(const std::vector<std::size_t>& factors, const Averaging& averaging) const {
  const std::lock_guard lock(mutex_);
  return cached(marginals_, std::pair(factors, averaging),
                [&] { return std::make_unique<Marginals>(experiment_, rows_, *full_, factors, averaging); });
}

}  // namespace lacuna::engine
