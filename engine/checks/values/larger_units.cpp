// Main plots, subsamples and times that a model with one error stratum ignores. The signs are in the columns that the
// spec does not use, and in each column of a role that has several.
#include "engine/checks/evidence.hpp"
#include "engine/model/column_names.hpp"
#include "engine/model/observations/column_request.hpp"
#include "engine/spec/formula.hpp"

namespace lacuna::engine {
namespace {

/// Positions among `UnitSearch`'s columns.
using ColumnSet = std::vector<std::size_t>;

/// A larger table was seldom laid out by hand, and the search would be a noticeable part of its run.
constexpr std::size_t kMostRowsSearched = 20'000;

ColumnSet united(ColumnSet first, const ColumnSet& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

ColumnSet without(ColumnSet all, const ColumnSet& some) {
  std::erase_if(all, [&](std::size_t c) { return std::count(some.begin(), some.end(), c) > 0; });
  return all;
}

class UnitSearch {
 public:
  UnitSearch(const AnalysisSpec& spec, const ResponseData& data, const Remarks& remarks)
      : model_(data.experiment), remarks_(remarks) {
    const core::Rows& rows = data.table_rows();
    table_.rows = rows.size();
    const LabelColumn* column = role_columns(spec, data.table).data();
    const ColumnSet treated = model_.treatment_factors();
    for (std::size_t f = 0; f < spec.roles.size(); ++f) {
      ColumnSet& role = std::count(treated.begin(), treated.end(), f) > 0 ? treatments_ : blocks_;
      for (std::size_t k = 0; k < spec.roles[f].columns.size(); ++k, ++column)
        role.push_back(add(column->name, column->labels, rows, [&](std::size_t row) { return column->codes[row]; }));
    }
    for (const SideColumn& side : data.table.sides) {
      if (!side.is_whole() || side.name.empty() || side.labels().size() < 2) continue;
      unused_.push_back(
          add(side.name, side.labels(), rows, [&](std::size_t row) { return data.table.side_code(side, row); }));
    }
  }

  void warn() {
    const std::size_t block_factors = model_.factors.size() - model_.treatment_factors().size();
    if (block_factors > 1) return;  // rows and columns, or subjects and periods
    if (model_.reports_cells) take_block_from_factors();
    for (const std::size_t column : unused_) {
      if (warn_of_named_units(column)) return;
    }
    for (const std::size_t column : unused_) {
      if (warn_of_unused_factor(column)) return;
    }
    const bool is_factorial_by_name = !model_.reports_cells && model_.treatment_factors().size() > 1;
    if (treatments_.size() > 1 && !is_factorial_by_name) warn_of_factorial_in_blocks();
  }

 private:
  template <class Code>
  std::size_t add(const std::string& name, const std::vector<std::string>& labels, const core::Rows& rows, Code code) {
    FactorColumn& column = table_.factors.emplace_back(FactorColumn{"", name, labels, {}});
    for (const std::uint32_t row : rows) column.codes.push_back(code(row));
    return table_.factors.size() - 1;
  }

  bool is_named(std::size_t column, std::initializer_list<Hint> hints) const {
    return std::count(hints.begin(), hints.end(), hint_of(table_.factors[column].name)) > 0;
  }
  std::size_t count(const ColumnSet& columns) const { return table_.combine(columns).size(); }

  /// Each level of one meets each of the other on one row, but for some lost ones.
  bool cross_once(const ColumnSet& a, const ColumnSet& b) const {
    return count(united(a, b)) == table_.rows && 4 * table_.rows >= 3 * count(a) * count(b);
  }

  /// As in a formula.
  std::string term(const ColumnSet& columns) const {
    std::vector<std::string> names;
    for (const std::size_t c : columns) names.push_back(table_.factors[c].name);
    return formula_text(names);
  }
  /// As in a role.
  std::string role(const ColumnSet& columns) const {
    std::vector<std::string> names;
    for (const std::size_t c : columns) {
      const std::string& name = table_.factors[c].name;
      names.push_back(name.find_first_of(",:[]{}#%") == std::string::npos ? name : in_quotes(name));
    }
    return names.size() == 1 ? names[0] : "[" + join(names, ", ") + "]";
  }
  std::string split_plot(const ColumnSet& main, const ColumnSet& sub, const ColumnSet& plot = {}) const {
    return fmt::format("design: {{name: split-plot{}{}, main: {}, sub: {}}}",
                       blocks_.empty() ? "" : ", block: " + role(blocks_), plot.empty() ? "" : ", plot: " + role(plot),
                       role(main), role(sub));
  }

  /// `cell-means` has no role for blocks, so they are listed among its factors.
  void take_block_from_factors() {
    const auto interacts = [&](const Term& t, std::size_t column) {
      return t.factors.size() > 1 && std::any_of(t.factors.begin(), t.factors.end(), [&](std::size_t f) {
               return model_.factors[f].name == table_.factors[column].name;
             });
    };
    const auto block = std::find_if(treatments_.begin(), treatments_.end(), [&](std::size_t column) {
      const auto has_it = [&](const Term& t) { return interacts(t, column); };
      const bool stands_apart =
          model_.terms.size() > model_.factors.size() && std::none_of(model_.terms.begin(), model_.terms.end(), has_it);
      return is_named(column, {Hint::replicate, Hint::block}) || (stands_apart && is_named(column, {Hint::none}));
    });
    if (block == treatments_.end() || treatments_.size() < 2) return;
    blocks_ = {*block};
    treatments_.erase(block);
  }

  /// A column whose levels are replicates of some treatment, with several rows in each.
  bool warn_of_named_units(std::size_t column) const {
    if (!is_named(column, {Hint::plot, Hint::main_plot, Hint::subject, Hint::sample, Hint::block, Hint::identifier}))
      return false;
    const ColumnSet place = united(blocks_, {column});
    const std::size_t units = count(place);
    ColumnSet main = treatments_;
    std::erase_if(main, [&](std::size_t f) { return count(united(place, {f})) > units; });
    if (main.empty() || 3 * units > 2 * table_.rows || units <= count(main)) return false;
    const ColumnSet sub = without(treatments_, main);
    if (sub.empty()) {
      // Where these are the design's own plots, the warning on shared plots has the line.
      if (!model_.plot_factors.empty() && units == count(united(blocks_, main))) return false;
      remarks_.warn(
          "Each {0} has one treatment and several rows, and each row counts as a replicate. If the treatments were "
          "applied to a whole {0}, its rows are subsamples and the p-values are too small: add random: {1}",
          table_.factors[column].name, term(units == count({column}) ? ColumnSet{column} : place));
    } else {
      remarks_.warn(
          "Each {0} has one level of {1} and several of {2}, as in a split plot, and this model tests {1} against the "
          "error of the subplots. Write {3}",
          table_.factors[column].name, term(main), term(sub),
          split_plot(main, sub, units == count(united(blocks_, main)) ? ColumnSet() : ColumnSet{column}));
    }
    return true;
  }

  /// A column that tells apart the rows of a treatment in a block.
  bool warn_of_unused_factor(std::size_t column) const {
    const bool is_time = is_named(column, {Hint::time, Hint::occasion});
    const bool is_factor = is_named(column, {Hint::treatment, Hint::factor, Hint::main_plot, Hint::sub_plot});
    const ColumnSet plots = united(blocks_, treatments_);
    if (blocks_.empty() || !(is_time || is_factor || is_named(column, {Hint::none})) ||
        3 * count(plots) > 2 * table_.rows || !cross_once(plots, {column}))
      return false;
    const std::string found = fmt::format("The spec does not use {}, which tells apart the rows of each {}.",
                                          table_.factors[column].name, term(plots));
    const std::string factors = role(united(treatments_, {column}));
    if (is_time) {
      remarks_.warn(
          "{} If the same plots were measured each time, write design: {{name: factorial, block: {}, factors: {}}} and "
          "repeated: {{subject: {}, time: {}, covariance: ar1}}",
          found, role(blocks_), factors, role(plots), role({column}));
    } else {
      remarks_.warn(
          "{} If it is a treatment of subplots, write {}; if of main plots, swap main and sub; if its levels were "
          "randomized plot by plot, write design: {{name: factorial, block: {}, factors: {}}}",
          found, split_plot(treatments_, {column}), role(blocks_), factors);
    }
    return true;
  }

  void warn_of_factorial_in_blocks() {
    for (const std::size_t column : unused_) {
      if (blocks_.empty() && is_named(column, {Hint::replicate, Hint::block})) blocks_ = {column};
    }
    if (blocks_.empty() || !cross_once(blocks_, treatments_)) return;
    // Main plots' rows usually lie together in the file.
    const auto changes = [&](std::size_t column) {
      const std::vector<Level>& codes = table_.factors[column].codes;
      std::size_t found = 0;
      for (std::size_t row = 1; row < codes.size(); ++row)
        found += static_cast<std::size_t>(codes[row] != codes[row - 1]);
      return found;
    };
    const ColumnSet main{*std::min_element(treatments_.begin(), treatments_.end(),
                                           [&](std::size_t a, std::size_t b) { return changes(a) < changes(b); })};
    const ColumnSet sub = without(treatments_, main);
    if (count(treatments_) < std::uint64_t{count(main)} * count(sub)) return;
    remarks_.warn(
        "Each {0} has every combination of {1} and {2} once, as a split plot does. If {1} was applied to main plots, "
        "this model tests it against the wrong error: write {3} (swap the factors if another was). If all were "
        "randomized plot by plot, write design: {{name: factorial, block: {4}, factors: {5}}}",
        term(blocks_), term(main), term(sub), split_plot(main, sub), role(blocks_), role(treatments_));
  }

  const Experiment& model_;
  const Remarks& remarks_;
  Experiment table_;  ///< a factor for each column, and no terms
  ColumnSet treatments_, blocks_, unused_;
};

}  // namespace

void warn_of_larger_units(const ValueEvidence& seen) {
  const Experiment& experiment = seen.experiment;
  if (!experiment.random.empty() || experiment.time() || experiment.rows > kMostRowsSearched) return;
  if (experiment.treatment_factors().empty()) return;
  UnitSearch(seen.spec, seen.data, seen.remarks).warn();
}

}  // namespace lacuna::engine
