#include "engine/model/marginals.hpp"

#include <algorithm>

#include "engine/model/observed_grid.hpp"

namespace lacuna::engine {
namespace {

class Averager {
 public:
  Averager(const Experiment& experiment, const core::Rows& rows, const core::LinearModel& model,
           const std::vector<std::size_t>& factors, const Averaging& averaging)
      : grid(experiment, rows),
        given(experiment.factors.size(), kUnknownLevel),
        experiment_(experiment),
        model_(model),
        is_slope_(!averaging.slope.empty()) {
    if (experiment.has_proportional_weights && !averaging.is_for_test)
      observed_.emplace(experiment, rows, grid, factors);
    held_.reserve(experiment.numbers.size());
    for (std::size_t k = 0; k < experiment.numbers.size(); ++k)
      held_.push_back(averaging.is_for_test ? experiment.numbers[k].centre : experiment.held_value(k, rows));
  }

  ReferenceGrid grid;
  ReferenceGrid::Levels given;  ///< the factors that are held at one level

  /// The part of a crossed covariate that is the same in every cell: all its columns at 0.
  void add_origin(std::size_t index, core::Functional& c) const {
    for (std::size_t k = 0; k < experiment_.terms[index].data.columns.size() && !is_slope_; ++k)
      model_.add_value(index, k, 0, 1, c);
  }

  void add_term(std::size_t index, core::Functional& c) {
    const Term& term = experiment_.terms[index];
    if (term.form == Term::Form::covariate) return add_covariate(index, c);
    if (term.factors.empty()) {
      for (std::size_t k = 0; k < term.data.columns.size(); ++k) model_.add_value(index, k, 0, 1, c);
      return;
    }
    const double total_weight = find_cells(term, c);
    if (total_weight == 0) return;
    if (term.form == Term::Form::effects) {
      for (const auto& [cell, weight] : cells_) model_.add_level(index, cell, weight / total_weight, c);
    }
    for (std::size_t k = 0; k < term.data.columns.size(); ++k) {
      const double* coding = &term.coding[k * experiment_.cell_count(term.factors)];
      double total = 0;
      for (const auto& [cell, weight] : cells_) total += weight * coding[cell];
      model_.add_value(index, k, total / total_weight, 1, c);
    }
  }

 private:
  /// Lists the term's levels, or columns, to average over. Returns their total weight, or 0 if one is lacking.
  double find_cells(const Term& term, core::Functional& c) {
    cells_.clear();
    double total_weight = 0;
    const auto visit = [&](const ReferenceGrid::Levels& cell, double weight) {
      cells_.emplace_back(term.crossed.empty() ? grid.level_of(term, cell) : grid.column_of(term, cell), weight);
      total_weight += weight;
      return cells_.back().first != kUnknownLevel;
    };
    const std::vector<std::size_t>& factors = term.crossed.empty() ? term.factors : term.crossed;
    const bool is_whole =
        observed_ ? observed_->for_each_cell(factors, given, visit) : grid.for_each_cell(factors, given, visit);
    if (is_whole && !cells_.empty()) return total_weight;
    c.defined = false;
    return 0;
  }

  void add_covariate(std::size_t index, core::Functional& c) {
    const Term& term = experiment_.terms[index];
    const double value = term.product([&](std::size_t number) { return held_[number]; });
    if (term.crossed.empty())
      return is_slope_ ? model_.add_slope(index, 0, 1, c) : model_.add_value(index, 0, value, 1, c);
    const double step =
        is_slope_ ? 1 : value - term.product([&](std::size_t number) { return experiment_.numbers[number].centre; });
    const double total_weight = step == 0 ? 0 : find_cells(term, c);
    if (total_weight == 0) return;
    for (const auto& [column, weight] : cells_)
      model_.add_slope(index, static_cast<std::size_t>(column), step * weight / total_weight, c);
  }

  const Experiment& experiment_;
  const core::LinearModel& model_;
  bool is_slope_;
  std::optional<ObservedGrid> observed_;
  std::vector<double> held_;  ///< of each number
  std::vector<std::pair<Level, double>> cells_;
};

}  // namespace

Marginals::Marginals(const Experiment& experiment, const core::Rows& rows, const core::LinearModel& model,
                     const std::vector<std::size_t>& factors, const Averaging& averaging)
    : own(experiment.cell_count(factors)), estimable(own.size()) {
  Averager averager(experiment, rows, model, factors, averaging);
  const bool is_slope = !averaging.slope.empty();
  exists = averager.grid.allowed_cells(factors);
  const std::vector<std::size_t> related = averager.grid.related_to(factors);
  std::vector<std::size_t> varying;
  if (!is_slope) model.add_intercept(1, shared);
  for (std::size_t t = 0; t < experiment.terms.size(); ++t) {
    const Term& term = experiment.terms[t];
    if (!model.has_term(t) || (is_slope && term.powers != averaging.slope)) continue;
    if (!term.crossed.empty()) averager.add_origin(t, shared);
    const std::vector<std::size_t>& of_term = term.crossed.empty() ? term.factors : term.crossed;
    if (std::find_first_of(of_term.begin(), of_term.end(), related.begin(), related.end()) != of_term.end()) {
      varying.push_back(t);
    } else {
      averager.add_term(t, shared);
    }
  }
  const core::LinearModel::Aliasing shared_aliasing = model.aliasing(shared);
  for (std::size_t cell = 0; cell < own.size(); ++cell) {
    own[cell].defined = exists[cell];
    if (!exists[cell]) continue;
    experiment.place_cell(factors, cell, averager.given);
    for (const std::size_t t : varying) averager.add_term(t, own[cell]);
    if (is_slope) {
      core::Functional slope;
      mean(cell, slope);
      estimable[cell] = model.estimable_at_any_scale(slope);
    } else {
      estimable[cell] = shared.defined && model.estimable(own[cell], shared_aliasing);
    }
  }
}

}  // namespace lacuna::engine
