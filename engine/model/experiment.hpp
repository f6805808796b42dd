// The plots of a table and the terms that its design gives them.
#pragma once

#include <lacuna/design.hpp>
#include <lacuna/engine/values.hpp>
#include <lacuna/error.hpp>
#include <optional>

#include "core/solver/terms.hpp"
#include "engine/support/inference_settings.hpp"

namespace lacuna::engine {

struct FactorColumn {
  std::string role, name;
  std::vector<std::string> labels;
  std::vector<Level> codes;
};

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

  bool contains(const Term& other) const;
};

/// The rows, classified by those combinations of some factors' levels that occur.
struct Grouping {
  std::string name;
  std::vector<std::size_t> factors;  ///< ascending
  std::vector<std::string> labels;
  std::vector<Level> codes;  ///< for every row, the lost ones included

  std::size_t levels() const { return labels.size(); }
};

struct RandomTerm : Grouping {
  bool is_treatment = false;  ///< the design made it a treatment term, so it has a heritability
};

/// No subject has two rows at one time.
struct RepeatedMeasures {
  Grouping subject;
  Grouping time;  ///< its levels are in natural order, and each is one lag from the next
  TimeCovariance covariance = TimeCovariance::unstructured;
};

/// Moving it keeps the terms' views valid; copying would not.
struct Experiment {
  std::size_t rows = 0;
  std::vector<FactorColumn> factors;
  std::vector<Term> terms;  ///< nuisance first
  bool reports_cells = false;
  std::vector<RandomTerm> random;
  /// Each level has its own error variance. Its factors are those of a fixed or random term, and `repeated` is empty.
  std::optional<Grouping> variance_groups;
  std::optional<RepeatedMeasures> repeated;

  Experiment() = default;
  Experiment(Experiment&&) = default;
  Experiment& operator=(Experiment&&) = default;

  bool has_one_variance() const { return random.empty() && !variance_groups && !repeated; }
  /// The first treatment term; `terms.size()` if all the treatment terms are random.
  std::size_t treatment() const;
  /// The factors of all the treatment terms.
  std::vector<std::size_t> treatment_factors() const;
  /// The terms that are not nuisance.
  std::vector<std::size_t> tested_terms() const;

  // A cell is a combination of levels of some factors, numbered with the last factor fastest.
  std::size_t cell_count(const std::vector<std::size_t>& of) const;
  std::vector<Level> cell_codes(const std::vector<std::size_t>& of) const;
  std::vector<std::string> cell_levels(const std::vector<std::size_t>& of, std::size_t cell) const;
  std::string cell_label(const std::vector<std::size_t>& of, std::size_t cell) const;

  /// Its levels are in the order of the cells. The cost follows the rows, not the product of the levels.
  Grouping group_by(const std::vector<std::size_t>& of) const;
  /// The same plots with one variance, and with the random terms as fixed nuisance terms after the others.
  /// It is for fitting, not for means, and must not outlive this one.
  Experiment with_all_terms_fixed() const;

  std::vector<std::string> row_levels(std::size_t row) const;
  void add_covariate(const std::string& name, std::vector<double> values);
};

}  // namespace lacuna::engine
