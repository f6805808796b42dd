#include "engine/model/marginals.hpp"

#include <algorithm>

namespace lacuna::engine {
namespace {

class Averager {
 public:
  Averager(const Experiment& experiment, const core::Rows& rows, const core::LinearModel& model)
      : experiment_(experiment), rows_(rows), model_(model), levels_(experiment.factors.size()) {}

  /// Restricts a factor to one level.
  void fix(std::size_t factor, Level level) { levels_[factor].assign(1, level); }

  void add_term(std::size_t index, core::Functional& c) {
    const Term& term = experiment_.terms[index];
    if (term.factors.empty()) {
      for (std::size_t k = 0; k < term.data.columns.size(); ++k)
        model_.add_value(index, k, reference_value(term, k), 1, c);
      return;
    }
    list_cells(term.factors);
    const double weight = 1 / static_cast<double>(cells_.size());
    if (term.form == Term::Form::effects) {
      for (const Level cell : cells_) model_.add_level(index, cell, weight, c);
    }
    for (std::size_t k = 0; k < term.data.columns.size(); ++k) {
      double total = 0;
      for (const Level cell : cells_) total += term.coding[k * experiment_.cell_count(term.factors) + cell];
      model_.add_value(index, k, total * weight, 1, c);
    }
  }

 private:
  double reference_value(const Term& term, std::size_t column) const {
    if (term.form != Term::Form::covariate) return 0;
    const In values = term.data.columns[column];
    double total = 0;
    for (const std::uint32_t row : rows_) total += values[row] - values[rows_[0]];
    return values[rows_[0]] + total / static_cast<double>(rows_.size());
  }

  const std::vector<Level>& levels_of(std::size_t factor) {
    if (!levels_[factor].empty()) return levels_[factor];
    const FactorColumn& column = experiment_.factors[factor];
    std::vector<char> has_data(column.labels.size());
    for (const std::uint32_t row : rows_) has_data[column.codes[row]] = 1;
    for (std::size_t level = 0; level < has_data.size(); ++level) {
      if (has_data[level] != 0) levels_[factor].push_back(static_cast<Level>(level));
    }
    return levels_[factor];
  }

  void list_cells(const std::vector<std::size_t>& factors) {
    cells_.assign(1, 0);
    for (const std::size_t factor : factors) {
      const auto count = static_cast<Level>(experiment_.factors[factor].labels.size());
      wider_.clear();
      for (const Level cell : cells_) {
        for (const Level level : levels_of(factor)) wider_.push_back(cell * count + level);
      }
      cells_.swap(wider_);
    }
  }

  const Experiment& experiment_;
  const core::Rows& rows_;
  const core::LinearModel& model_;
  std::vector<std::vector<Level>> levels_;
  std::vector<Level> cells_, wider_;
};

}  // namespace

Marginals::Marginals(const Experiment& experiment, const core::Rows& rows, const core::LinearModel& model,
                     const std::vector<std::size_t>& factors)
    : own(experiment.cell_count(factors)), estimable(own.size()), exists(own.size(), true) {
  Averager averager(experiment, rows, model);
  std::vector<std::size_t> varying;
  model.add_intercept(1, shared);
  for (std::size_t t = 0; t < experiment.terms.size(); ++t) {
    if (!model.has_term(t)) continue;
    const std::vector<std::size_t>& of_term = experiment.terms[t].factors;
    if (std::find_first_of(of_term.begin(), of_term.end(), factors.begin(), factors.end()) != of_term.end()) {
      varying.push_back(t);
    } else {
      averager.add_term(t, shared);
    }
  }
  const core::LinearModel::Aliasing shared_aliasing = model.aliasing(shared);
  for (std::size_t cell = 0; cell < own.size(); ++cell) {
    for (std::size_t k = factors.size(), rest = cell; k-- > 0;) {
      const std::size_t count = experiment.factors[factors[k]].labels.size();
      averager.fix(factors[k], static_cast<Level>(rest % count));
      rest /= count;
    }
    for (const std::size_t t : varying) averager.add_term(t, own[cell]);
    estimable[cell] = shared.defined && model.estimable(own[cell], shared_aliasing);
  }
}

}  // namespace lacuna::engine
