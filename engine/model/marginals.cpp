#include "engine/model/marginals.hpp"

#include <algorithm>

#include "engine/model/nesting.hpp"

namespace lacuna::engine {
namespace {

class Averager {
 public:
  Averager(const Experiment& experiment, const core::Rows& rows, const core::LinearModel& model)
      : grid(experiment, rows),
        given(experiment.factors.size(), kUnknownLevel),
        experiment_(experiment),
        rows_(rows),
        model_(model) {}

  ReferenceGrid grid;
  ReferenceGrid::Levels given;  ///< the factors that are held at one level

  void add_term(std::size_t index, core::Functional& c) {
    const Term& term = experiment_.terms[index];
    if (term.factors.empty()) {
      for (std::size_t k = 0; k < term.data.columns.size(); ++k)
        model_.add_value(index, k, reference_value(term, k), 1, c);
      return;
    }
    cells_.clear();
    double total_weight = 0;
    const bool is_whole =
        grid.for_each_cell(term.factors, given, [&](const ReferenceGrid::Levels& cell, double weight) {
          cells_.emplace_back(grid.level_of(term, cell), weight);
          total_weight += weight;
          return cells_.back().first != kUnknownLevel;
        });
    if (!is_whole || cells_.empty()) {
      c.defined = false;
      return;
    }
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
  double reference_value(const Term& term, std::size_t column) const {
    if (term.form != Term::Form::covariate) return 0;
    const In values = term.data.columns[column];
    double total = 0;
    for (const std::uint32_t row : rows_) total += values[row] - values[rows_[0]];
    return values[rows_[0]] + total / static_cast<double>(rows_.size());
  }

  const Experiment& experiment_;
  const core::Rows& rows_;
  const core::LinearModel& model_;
  std::vector<std::pair<Level, double>> cells_;
};

}  // namespace

Marginals::Marginals(const Experiment& experiment, const core::Rows& rows, const core::LinearModel& model,
                     const std::vector<std::size_t>& factors)
    : own(experiment.cell_count(factors)), estimable(own.size()) {
  Averager averager(experiment, rows, model);
  exists = averager.grid.allowed_cells(factors);
  const std::vector<std::size_t> related = averager.grid.related_to(factors);
  std::vector<std::size_t> varying;
  model.add_intercept(1, shared);
  for (std::size_t t = 0; t < experiment.terms.size(); ++t) {
    if (!model.has_term(t)) continue;
    const std::vector<std::size_t>& of_term = experiment.terms[t].factors;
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
    estimable[cell] = shared.defined && model.estimable(own[cell], shared_aliasing);
  }
}

}  // namespace lacuna::engine
