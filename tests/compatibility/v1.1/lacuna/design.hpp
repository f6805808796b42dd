// A Design checks that a table has its layout, and says which terms the model has.
// One thread at a time calls it.
#pragma once

#include <lacuna/options.hpp>
#include <stdexcept>
#include <vector>

namespace lacuna {

/// The `fallback` of a role that a spec may leave out. The layout then has no factor with that role.
inline constexpr const char* kOptionalRole = "[]";

/// The `choices` of a role of type `factors` that is written as a formula, such as `a * b + c`. The layout has a
/// factor for each column that it names, and `Layout::terms` gives its terms.
inline constexpr const char* kFormulaRole = "formula";

/// A classification of the rows, read from an option of type `factor` or `factors`.
struct Factor {
  Text role;                ///< the option's name, such as "block"
  Text name;                ///< the column's name, or "rep/block" for a list of columns
  Span<const Text> labels;  ///< the levels as typed, in order of first appearance
  Span<const Level> codes;  ///< each row's level
};

/// Every plot of the table, the lost ones included.
struct Layout {
  std::size_t rows = 0;
  Span<const Factor> factors;

  /// The position in `factors` of the first factor with this role.
  std::size_t index(Text role) const {
    for (std::size_t i = 0; i < factors.size(); ++i) {
      if (factors[i].role == role) return i;
    }
    throw std::logic_error("the layout has no factor with the role " + role.str());
  }
  const Factor& operator[](Text role) const { return factors[index(role)]; }

  /// The positions of all the factors with this role: none, if an optional role was left out.
  std::vector<std::size_t> all(Text role) const {
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < factors.size(); ++i) {
      if (factors[i].role == role) found.push_back(i);
    }
    return found;
  }

  /// The terms of a formula role, given its option's value. Each has its factors' positions, in the order written.
  std::vector<std::vector<std::size_t>> terms(const Value& formula) const {
    std::vector<std::vector<std::size_t>> found;
    for (const Value& term : formula.items()) {
      found.emplace_back();
      for (const Value& column : term.items()) {
        std::size_t i = 0;
        while (i < factors.size() && factors[i].name != column.text) ++i;
        found.back().push_back(i);
      }
    }
    return found;
  }
};

enum class TermKind : std::int32_t {
  nuisance,   ///< adjusted for, as blocks are
  treatment,  ///< tested, with means and comparisons
  secondary,  ///< tested like a treatment, with no means, as carry-over is
};

inline constexpr std::size_t kNoRow = static_cast<std::size_t>(-1);

/// Receives the model. Every model has a constant. Factors are named by their position in the layout.
/// Arrays are copied. A term contains another when its factors include all of the other's.
class ModelBuilder : public Object {
 public:
  /// One effect for each combination of levels: a main effect, or an interaction of several factors.
  virtual void add_effects(Span<const std::size_t> factors, TermKind kind) = 0;

  /// A few columns that are functions of the factors' cell. `coding` holds one column after another, each with a
  /// value for every cell, last factor fastest.
  virtual void add_coded(Text name, Span<const std::size_t> factors, In coding, TermKind kind) = 0;

  /// A few numeric columns, one after another, each with a value for every row. Means are taken where they are 0.
  virtual void add_columns(Text name, In values, TermKind kind) = 0;

  /// Asks for the mean of every combination of levels of the layout's factors.
  virtual void report_cells() = 0;

  /// Tells the user of something odd at a row, or at `kNoRow`.
  virtual void warn(std::size_t row, Text message) = 0;

  /// Stops with an error at a row, or at `kNoRow`. Say what is wrong and what to do.
  [[noreturn]] virtual void reject(std::size_t row, Text message) = 0;

  void add_factor(std::size_t factor, TermKind kind) { add_effects({&factor, 1}, kind); }
};

/// An ability of ModelBuilder, for layouts with units of several sizes: `find_mutable_capability<Strata>(model)`.
/// Release 1 of the engine does not have it.
class Strata {
 public:
  static constexpr const char* kId = "lacuna.strata/1";

  /// A normal random effect for each combination of levels that occurs, as for main plots. The term is named by its
  /// factors, in the order given.
  virtual void add_random(Span<const std::size_t> factors) = 0;

  /// Says that each combination of these factors is one plot. The user is told of rows that share one, unless the
  /// spec models them as subsamples or as repeated measures.
  virtual void identify_plots(Span<const std::size_t> factors) = 0;

  /// Tests the nuisance term of `factor` against that of `units`, which are nested in it, while both are fixed.
  virtual void test_against(std::size_t factor, std::size_t units) = 0;

 protected:
  ~Strata() = default;
};

/// An ability of ModelBuilder: `find_mutable_capability<EffectLabels>(model)`. Release 1 of the engine does not have
/// it.
class EffectLabels {
 public:
  static constexpr const char* kId = "lacuna.effect-labels/1";

  /// Names the estimates of the term that `add_columns` has just added: a label for each column. One more label
  /// stands for minus their sum, as the last level of a sum-to-zero coding does.
  virtual void label_effects(Span<const Text> labels) = 0;

 protected:
  ~EffectLabels() = default;
};

/// Receives the plots that the design expects and the table has no row for.
class AbsentPlots : public Object {
 public:
  /// Adds a plot with a level for each factor of the layout, `kUnknownLevel` where the design cannot tell.
  /// Returns false once no more are wanted.
  virtual bool add(Span<const Level> levels) = 0;
};

/// Receives a generated layout. All factors have the same number of rows, and use each level up to their highest.
class LayoutBuilder : public Object {
 public:
  virtual void add_factor(Text role, Text name, Span<const Level> codes) = 0;

  /// Call this before building anything large: it stops the study if `rows` is past the engine's limit.
  virtual void expect_rows(double rows) = 0;
};

class Design : public Object {
 public:
  /// Checks the layout and adds the terms: nuisance first, then at least one treatment term.
  virtual void build_model(const Layout& layout, ModelBuilder& model) const = 0;

  /// Lists the absent plots of a layout that `build_model` accepted.
  virtual void list_absent(const Layout& /*layout*/, AbsentPlots& /*absent*/) const {}

  /// Makes a complete layout for a study, from the options of scope `study`.
  virtual void generate(LayoutBuilder& layout) const = 0;
};

}  // namespace lacuna
