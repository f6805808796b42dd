// An experiment's variance terms over the rows that are fitted, as V = Σ Z(Σ ⊗ I)Z'. The sum is over parts: one for
// each term, or for each level of its `by`. The errors count as a term whose Z picks each row's own.
#pragma once

#include "engine/fitting/variance/axis_covariance.hpp"
#include "engine/model/model_family.hpp"

namespace lacuna::engine {

/// Stands for a variance of 0, which has no inverse. Responses are scaled so that their variance is near 1.
inline constexpr double kNoVariance = 1e-30;
/// The same beside a correlation, whose inverse would lose all its digits sooner.
inline constexpr double kLeastCorrelatedVariance = 1e-6;

/// Units that have one covariance Σ. Its effects are numbered by the first axis, then the second, then the unit.
struct VariancePart {
  /// Units that have values at the same positions of the first axis share an inverse.
  struct Pattern {
    std::vector<int> positions, units;
    SparseRows precision;  ///< where the inverse has entries
  };

  const VarianceTerm* term;
  Level group;                       ///< of the term's `by`
  std::vector<AxisCovariance> axes;  ///< with none, Σ is one variance
  std::vector<Pattern> patterns;     ///< of the first axis, and then the one of any second
  std::size_t units = 0;
  std::size_t first_parameter = 0, parameters = 1, first_effect = 0, first_kind = 0;

  std::size_t length(std::size_t axis) const { return axis < axes.size() ? axes[axis].size() : 1; }
  std::size_t effects() const { return length(0) * length(1) * units; }
};

/// An entry of G⁻¹ between two effects, or of R⁻¹ between two rows. Those of one kind are equal, but for row weights.
struct Link {
  std::uint32_t first, second, kind;
};

struct ParameterBounds {
  std::vector<double> lower, upper;

  bool is_fixed(std::size_t i) const { return lower[i] == upper[i]; }
};

/// Immutable. θ has each part's parameters in turn. The errors' parts, effects and kinds of link come last.
class VarianceModel {
 public:
  explicit VarianceModel(const ModelFamily& family);

  const ModelFamily& family() const { return family_; }
  const std::vector<VariancePart>& parts() const { return parts_; }
  Span<const VariancePart> random_parts() const { return {parts_.data(), random_parts_}; }
  Span<const VariancePart> error_parts() const { return {&parts_[random_parts_], parts_.size() - random_parts_}; }
  const VariancePart& part_of(std::size_t parameter) const { return parts_[parameter_parts_[parameter]]; }
  /// Null if no fitted row is in the table row's group.
  const VariancePart* error_part(std::size_t table_row) const;

  std::size_t parameters() const { return parameters_.size(); }
  const VarianceParameter& parameter(std::size_t i) const { return parameters_[i]; }
  std::size_t random_parameters() const { return error_parts()[0].first_parameter; }
  std::size_t random_effects() const { return error_parts()[0].first_effect; }
  std::size_t kinds() const { return kinds_; }
  /// Whether V = ΣθᵢVᵢ with every θᵢ a variance.
  bool is_sum_of_variances() const;
  bool has_correlated_errors() const { return !parts_.back().axes.empty(); }

  /// Z' of all the parts: a row for each effect.
  const SparseRows& effect_rows() const { return effect_rows_; }
  /// A table row's unit within its part of a term, where `term` is a random term's index, or their count for the
  /// errors.
  std::size_t unit_of(std::size_t term, std::size_t table_row) const;
  const VariancePart& part_at(std::size_t term, std::size_t table_row) const {
    return parts_[placements_[term].parts[placements_[term].term->group_of(table_row)]];
  }
  /// Calls `visit(effect, value)` for each entry of a table row in a term's Z.
  template <class Visit>
  void for_each_effect(std::size_t term, std::size_t table_row, Visit visit) const;
  /// result += the table row of the random terms' Z.
  void add_random_effects(std::size_t table_row, core::Functional& result) const;
  /// Those of the random terms, or of the errors. They are in order of kind, with both (r, s) and (s, r).
  std::vector<Link> links(Span<const VariancePart> parts) const;

  /// A first θ, from least-squares residuals of a fixed model with so many df for error.
  std::vector<double> start(In residuals, std::size_t error_df) const;
  /// A floor can move with θ.
  ParameterBounds bounds(In theta) const;

 private:
  void add_parts(const VarianceTerm& term, bool is_errors);
  void find_patterns(VariancePart& part, bool is_errors) const;
  /// The fitted row of one of the errors' effects, or -1.
  int row_of(std::size_t effect) const;
  void start_errors(const VariancePart& part, In residuals, double share, Out theta) const;

  /// How a term's groups and units are numbered among the parts.
  struct Placement {
    const VarianceTerm* term;
    std::vector<int> parts;    ///< of each group; -1 for none
    std::vector<Level> units;  ///< of each level, or of each table row if the term has no levels
  };

  const ModelFamily& family_;
  std::vector<Placement> placements_;
  std::vector<VariancePart> parts_;
  std::vector<VarianceParameter> parameters_;
  std::vector<std::size_t> parameter_parts_;
  SparseRows effect_rows_;
  std::size_t random_parts_ = 0, kinds_ = 0;
  bool has_group_floor_;
};

template <class Visit>
void VarianceModel::for_each_effect(std::size_t term, std::size_t table_row, Visit visit) const {
  const VariancePart& part = part_at(term, table_row);
  const std::size_t first = part.first_effect + unit_of(term, table_row);
  part.term->for_each_entry(table_row, [&](Level a, Level b, double value) {
    if (!part.axes.empty()) a = part.axes[0].position_of(a);
    if (part.axes.size() > 1) a = a * static_cast<Level>(part.length(1)) + part.axes[1].position_of(b);
    visit(first + a * part.units, value);
  });
}

/// For each of the family's rows, its group of the errors, counted among those that have rows.
std::vector<Level> error_groups(const ModelFamily& family);
/// Whether each group's variance rests on its own rows alone: there is one parameter a cell, and nothing is correlated.
bool has_separate_groups(const ModelFamily& family);

}  // namespace lacuna::engine
