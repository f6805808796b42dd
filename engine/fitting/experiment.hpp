// The plots of a table and the terms that its design gives them.
#pragma once

#include <functional>

#include "core/solver/terms.hpp"
#include "engine/input/plugin_choice.hpp"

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

/// Moving it keeps the terms' views valid; copying would not.
struct Experiment {
  std::size_t rows = 0;
  std::vector<FactorColumn> factors;
  std::vector<Term> terms;  ///< nuisance first
  bool reports_cells = false;

  Experiment() = default;
  Experiment(Experiment&&) = default;
  Experiment& operator=(Experiment&&) = default;

  /// The first treatment term.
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

  std::vector<std::string> row_levels(std::size_t row) const;
  void add_covariate(const std::string& name, std::vector<double> values);
};

/// A design plugin, with its faults blamed on it.
class GuardedDesign {
 public:
  /// Gives the place of a row for a message, or of the whole table for `kNoRow`.
  using Locate = std::function<std::string(std::size_t row)>;

  explicit GuardedDesign(PluginChoice choice);

  /// Replaces the experiment's terms, and returns the design's warnings.
  std::vector<std::string> build_terms(Experiment& experiment, const Locate& locate) const;
  /// At most `most` plots, each with a level for every factor.
  std::vector<std::vector<Level>> absent_plots(const Experiment& experiment, std::size_t most) const;
  /// A layout with its terms, for a study.
  Experiment generate() const;

 private:
  PluginChoice choice_;
  std::unique_ptr<const Design> design_;
};

}  // namespace lacuna::engine
