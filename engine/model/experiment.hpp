// The plots of a table and the terms that its design gives them.
#pragma once

#include <lacuna/design.hpp>
#include <lacuna/engine/values.hpp>
#include <lacuna/error.hpp>
#include <map>
#include <optional>

#include "core/solver/terms.hpp"
#include "engine/model/variance_term.hpp"
#include "engine/support/inference_settings.hpp"
#include "plugins/loader/guarded_family.hpp"

namespace lacuna::engine {

struct FactorColumn {
  std::string role, name;  ///< it has no role if only `adjust-for`, `random`, `variances` or `repeated` names it
  std::vector<std::string> labels;
  std::vector<Level> codes;
  std::vector<std::string> columns = {};  ///< of the table; none in a generated layout
  bool is_ordered = false;  ///< the table gave the levels their order, which is not just that of first appearance
};

/// The combinations of some factors' levels that occur, numbered with the last factor fastest.
struct Combinations {
  std::vector<Level> codes;  ///< of each row
  core::Rows examples;       ///< the first row of each

  std::size_t size() const { return examples.size(); }
};

/// Whether rows that share a level of `by`, which has `levels` of them, always share one of `codes`.
bool determines(Span<const Level> by, std::size_t levels, Span<const Level> codes);

/// For each level of `a`, and then of `b`: the set of levels that rows connect it with. A set that has rows is numbered
/// by one of its levels of `a`.
std::vector<Level> connected_sets(Span<const Level> a, std::size_t a_levels, Span<const Level> b, std::size_t b_levels);

/// A numeric column of the model.
struct Number {
  std::string name;
  std::vector<double> values;  ///< as typed; NaN where lost
  double centre = kNull;       ///< its mean over the rows analysed
  std::optional<double> at = {};

  double mean(const core::Rows& rows) const;
};

/// A product of powers: the exponent of each of its numbers, by their position in `Experiment::numbers`.
using Powers = std::map<std::size_t, int>;

struct Term {
  enum class Form { effects, coded, columns, covariate };

  std::string name;
  TermKind kind = TermKind::nuisance;
  Form form = Form::effects;
  std::vector<std::size_t> factors;  ///< ascending; empty for plain columns
  std::vector<double> coding;        ///< of a coded term: column by column, a value for each cell
  core::TermColumns data;            ///< views of a factor's codes, or of the two arrays below
  std::vector<Level> cell_codes;
  std::vector<double> values;
  /// A nuisance interaction numbers only the combinations that occur, and has a row of each here. Other effects have
  /// none, and number their factors' cells.
  core::Rows examples;
  /// `factors` with those that the layout nests them in, if there are any: a subject's sequence, or a block's site.
  std::vector<std::size_t> with_enclosing;
  /// The factor whose term is this one's error, while both are fixed. See `Experiment::error_term`.
  std::optional<std::size_t> units;
  /// Of a design's own columns, if it names their effects. One more than the columns is minus the sum of the others.
  std::vector<std::string> effect_labels;

  /// Of a covariate, which has no `factors`. Its one column is this product. If it is crossed with factors, it has a
  /// column for each of their combinations that occurs, numbered as `cell_codes` and `examples` say. That holds the
  /// product less its value at the numbers' centres, in the combination's rows.
  Powers powers;
  std::vector<std::size_t> crossed, crossed_as_written;

  /// As in SAS, both must have the same numbers.
  bool contains(const Term& other) const;
  /// A covariate's product, where each number is `value_of(number)`.
  template <class ValueOf>
  double product(ValueOf value_of) const {
    double result = 1;
    for (const auto& [number, exponent] : powers) {
      const double value = value_of(number);
      for (int k = 0; k < exponent; ++k) result *= value;
    }
    return result;
  }
};

/// Moving it keeps the terms' views valid; copying would not.
struct Experiment {
  std::size_t rows = 0;
  std::vector<FactorColumn> factors;
  std::vector<Term> terms;  ///< nuisance first
  bool reports_cells = false;
  std::vector<VarianceTerm> random;
  VarianceTerm errors;
  /// Of counts or proportions; otherwise null. The terms are then on its link's scale, and `errors` has its dispersion.
  std::shared_ptr<const loader::GuardedFamily> family;
  /// Each combination of these is one plot. Empty if the design does not say.
  std::vector<std::size_t> plot_factors;
  /// The order in which a formula wrote some factors, where it is not ascending. Their cells' labels follow it.
  std::map<std::vector<std::size_t>, std::vector<std::size_t>> written_orders;
  std::vector<Number> numbers;
  /// Means weigh the other factors' combinations as often as they occur, and not equally.
  bool has_proportional_weights = false;

  Experiment() = default;
  Experiment(Experiment&&) = default;
  Experiment& operator=(Experiment&&) = default;

  bool has_plain_errors() const { return errors.axes.empty() && !errors.by; }
  bool has_one_variance() const { return random.empty() && has_plain_errors(); }
  /// The times at which each unit of the errors, a subject, is measured; null if the errors are independent.
  const Axis* time() const { return errors.axes.empty() ? nullptr : errors.axes.data(); }
  /// The levels that `variances` gives an error variance each; null without them.
  const Grouping* variance_groups() const { return errors.by && errors.axes.empty() ? &*errors.by : nullptr; }
  /// The random term that is a field; null if there is none.
  const VarianceTerm* field() const { return !random.empty() && random.back().is_field() ? &random.back() : nullptr; }
  /// The term within whose units every correlation lies; null if there is none.
  const VarianceTerm* independent_units() const;
  /// What to write for the next simpler variance, as a sentence without its stop.
  std::string simpler_variance() const;
  /// The first treatment term; `terms.size()` if there is none, or all are random.
  std::size_t treatment() const;
  /// The factors of all the treatment terms.
  std::vector<std::size_t> treatment_factors() const;
  /// The same, with those of the treatment terms that became random.
  std::vector<std::size_t> treatment_factors_or_random() const;
  /// The terms that are not nuisance.
  std::vector<std::size_t> tested_terms() const;
  /// The factors whose cells `reports_cells` asks for: the design's, less those that are only in random terms.
  std::vector<std::size_t> cell_factors() const;
  /// The fixed term whose mean square tests `term`, if that is not the error's: subjects test sequences.
  std::optional<std::size_t> error_term(std::size_t term) const;

  // A cell is a combination of levels of some factors, numbered with the last factor fastest.
  std::size_t cell_count(const std::vector<std::size_t>& of) const;
  std::vector<Level> cell_codes(const std::vector<std::size_t>& of) const;
  /// Writes a cell's levels into `levels`, which has a place for every factor.
  void place_cell(const std::vector<std::size_t>& of, std::size_t cell, std::vector<Level>& levels) const;
  std::vector<std::string> cell_levels(const std::vector<std::size_t>& of, std::size_t cell) const;
  std::string cell_label(const std::vector<std::size_t>& of, std::size_t cell) const;

  /// As in "Victory:0.2".
  std::string row_label(const std::vector<std::size_t>& of, std::size_t row) const;
  /// The label of a level of `term.data.codes`. It takes a pass over the rows.
  std::string level_label(const Term& term, std::size_t level) const;
  /// As in "a:b".
  std::string name_of(const std::vector<std::size_t>& of) const;

  // The cost of these two follows the rows, not the product of the levels. `of` may be in any order.
  Combinations combine(const std::vector<std::size_t>& of) const;
  /// Its levels are in the order of the cells.
  Grouping group_by(const std::vector<std::size_t>& of) const;
  /// The same model, to add terms to and fit. It is not for means, and must not outlive this one.
  Experiment view() const;
  /// The same plots with one variance, and with the random terms as fixed nuisance terms after the others.
  /// It is for fitting, not for means, and must not outlive this one.
  Experiment with_all_terms_fixed() const;

  std::vector<std::string> row_levels(std::size_t row) const;
  /// Where means hold a number: as the spec asks, or else at its mean. That is over `analysed` for a plain covariate.
  /// One with powers or several slopes stays at its centre, so that every fit and draw estimates the same difference.
  double held_value(std::size_t number, const core::Rows& analysed) const;
  /// Adds a number with one slope, as a nuisance term.
  void add_covariate(const std::string& name, std::vector<double> values);
};

}  // namespace lacuna::engine
