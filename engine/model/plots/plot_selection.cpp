#include "engine/model/plots/plot_selection.hpp"

#include <array>
#include <cmath>
#include <map>
#include <numeric>

#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

std::size_t role_column_count(const AnalysisSpec& spec) {
  std::size_t count = 0;
  for (const RoleSpec& role : spec.roles) count += role.columns.size();
  return count;
}

bool is_total_word(const std::string& label) {
  static constexpr std::array<std::string_view, 24> kWords{
      "total",     "totals",  "subtotal", "grandtotal", "sum",    "sums",       "mean",   "means",
      "grandmean", "average", "avg",      "summe",      "gesamt", "mittelwert", "totale", "totaal",
      "somme",     "suma",    "soma",     "toplam",     "итого",  "合计",       "合計",   "σ"};
  if (label.size() < 2 || label.size() > 40 || (label.back() >= '0' && label.back() <= '9')) return false;
  std::string word = fold(label);
  if (word.ends_with(':') || word.ends_with('.')) word.pop_back();
  return std::find(kWords.begin(), kWords.end(), word) != kWords.end() || lower_case(label).ends_with(" total");
}

bool nearly_equal(double a, double b) { return std::abs(a - b) <= 2e-3 * std::abs(b); }

class PlotSelector {
 public:
  PlotSelector(const AnalysisSpec& spec, const Table& table, const NumberColumn& response, const Remarks& remarks)
      : spec_(spec),
        table_(table),
        response_(response),
        remarks_(remarks),
        roles_(table.labels.data(), role_column_count(spec)),
        dropped_(table.rows()) {}

  core::Rows select() {
    for (const LabelColumn& column : roles_) drop_totals(column);
    for (const LabelColumn& column : roles_) drop_unlabelled(column);
    if (!fillers_.empty()) {
      std::sort(fillers_.begin(), fillers_.end());
      remarks_.note("{}: skipped {} with no {} and no level for some role: {}.", table_.file.name,
                    count_of(fillers_.size(), "row"), response_.name, list_lines(table_, fillers_));
    }
    for (std::size_t k = spec_.responses.size(); k < table_.numbers.size(); ++k) check_covariate(table_.numbers[k]);
    core::Rows rows(dropped_.size());
    std::size_t count = 0;
    for (std::uint32_t row = 0; row < dropped_.size(); ++row) {
      rows[count] = row;
      count += static_cast<std::size_t>(dropped_[row] == 0);
    }
    rows.resize(count);
    warn_of_unlabelled_total(rows);
    return rows;
  }

 private:
  bool has_value(std::size_t row) const { return response_.states[row] != State::missing; }

  core::Rows rows_with(const LabelColumn& column, const std::vector<bool>& chosen) const {
    core::Rows rows;
    if (std::find(chosen.begin(), chosen.end(), true) == chosen.end()) return rows;
    for (std::uint32_t row = 0; row < column.codes.size(); ++row) {
      if (chosen[column.codes[row]] && dropped_[row] == 0) rows.push_back(row);
    }
    return rows;
  }

  struct Totals {
    double sum = 0, count = 0;
  };

  /// A row labelled as a total is left out only if the numbers or an empty role bear the label out.
  void drop_totals(const LabelColumn& column) {
    std::vector<bool> is_total(column.labels.size());
    std::transform(column.labels.begin(), column.labels.end(), is_total.begin(), is_total_word);
    const core::Rows suspects = rows_with(column, is_total);
    if (suspects.empty()) return;
    Totals plots;
    std::map<Level, Totals> labelled;
    for (std::size_t row = 0; row < column.codes.size(); ++row) {
      const auto in_any_total = [&](const LabelColumn& other) {
        return &other != &column && is_total_word(other.labels[other.codes[row]]);
      };
      if (!has_value(row) || dropped_[row] != 0 || std::any_of(roles_.begin(), roles_.end(), in_any_total)) continue;
      Totals& totals = is_total[column.codes[row]] ? labelled[column.codes[row]] : plots;
      totals = {totals.sum + response_.values[row], totals.count + 1};
    }
    std::array<core::Rows, 2> kept_and_dropped;
    for (const std::uint32_t row : suspects) {
      const Totals& own = labelled[column.codes[row]];
      const bool lacks_role = std::any_of(roles_.begin(), roles_.end(),
                                          [&](const LabelColumn& c) { return c.labels[c.codes[row]].empty(); });
      const std::string word = fold(column.labels[column.codes[row]]);
      const bool says_mean =
          word.find("mean") != std::string::npos || word.starts_with("av") || word.starts_with("mittel");
      const bool adds_up =
          says_mean ? nearly_equal(own.sum / own.count, plots.sum / plots.count) : nearly_equal(own.sum, plots.sum);
      dropped_[row] = static_cast<char>(lacks_role || own.count == 0 || adds_up);
      kept_and_dropped[dropped_[row] != 0 ? 1 : 0].push_back(row);
    }
    for (const bool dropped : {false, true}) {
      const core::Rows& rows = kept_and_dropped[dropped ? 1 : 0];
      if (rows.empty()) continue;
      remarks_.warn("{}: {} in column {} looks like a totals row ({}). {}", table_.place(rows[0]),
                    in_quotes(column.labels[column.codes[rows[0]]]), column.name, list_lines(table_, rows),
                    dropped ? "It was left out." : "It was analysed as data; delete it if it is not a plot.");
    }
  }

  /// A marker such as NA or - can be a real level, so it is no level only if it has no values, or one stray value.
  void drop_unlabelled(const LabelColumn& column) {
    std::vector<bool> is_marker(column.labels.size());
    std::transform(column.labels.begin(), column.labels.end(), is_marker.begin(), marks_lost_value);
    const core::Rows suspects = rows_with(column, is_marker);
    std::map<Level, std::size_t> values;
    for (const std::uint32_t row : suspects) values[column.codes[row]] += static_cast<std::size_t>(has_value(row));
    const bool is_replicated = column.codes.size() >= 2 * column.labels.size();
    for (const std::uint32_t row : suspects) {
      const std::string& label = column.labels[column.codes[row]];
      const std::size_t count = values[column.codes[row]];
      const bool may_be_name = label == "-" || label == "−" || label == "Na" || lower_case(label) == "null";
      if (!label.empty() && (count > 1 || (count == 1 && (may_be_name || !is_replicated)))) {
        if (!may_be_name)
          remarks_.warn("{}: {} in column {} was taken as a level. If it marks a lost label, fill it in.",
                        table_.file.name, in_quotes(label), column.name);
      } else if (has_value(row)) {
        throw Error(Fault::bad_input,
                    fmt::format("{}: this row has a value of {} but no {}{}.\nFill in its level, or delete the row.",
                                table_.place(row), response_.name, column.name,
                                label.empty() ? "" : " (" + in_quotes(label) + ")"));
      } else {
        dropped_[row] = 1;
        fillers_.push_back(row);
      }
    }
  }

  void check_covariate(const NumberColumn& covariate) {
    if (covariate.error) throw Error(*covariate.error);
    core::Rows lost;
    for (std::uint32_t row = 0; row < dropped_.size(); ++row) {
      if (dropped_[row] != 0 || covariate.states[row] == State::observed) continue;
      if (covariate.states[row] != State::missing) {
        throw Error(Fault::bad_input,
                    fmt::format("{}: the covariate {} is censored here.\nA covariate must be a number, or empty.",
                                table_.place(row), covariate.name));
      }
      if (has_value(row)) lost.push_back(row);
    }
    if (lost.empty()) return;
    remarks_.warn("{}: {} has no value on {}, so {} there could not be used and is treated as lost, with no estimate.",
                  table_.file.name, covariate.name, list_lines(table_, lost), response_.name);
  }

  void warn_of_unlabelled_total(const core::Rows& rows) const {
    const std::size_t per_line = table_.rows_per_line();
    if (rows.size() < 5 + per_line || !has_value(rows.back())) return;
    std::array<double, 2> sums{};
    const std::size_t last_start = rows.back() / per_line * per_line;
    for (const std::uint32_t row : rows) sums[row < last_start ? 0 : 1] += has_value(row) ? response_.values[row] : 0;
    if (sums[0] == 0 || !nearly_equal(sums[1], sums[0])) return;
    remarks_.warn(
        "{}: the last row equals the sum of those above it, as a totals row would. It was analysed as data; delete it "
        "if it is not a plot.",
        table_.place(rows.back()));
  }

  const AnalysisSpec& spec_;
  const Table& table_;
  const NumberColumn& response_;
  const Remarks& remarks_;
  Span<const LabelColumn> roles_;
  std::vector<char> dropped_;
  core::Rows fillers_;
};

}  // namespace

ColumnRequest request_columns(const AnalysisSpec& spec) {
  ColumnRequest request;
  for (const RoleSpec& role : spec.roles) {
    for (const SpecNode& column : role.columns) request.labels.push_back(column.mention());
  }
  if (spec.censoring.status_column) request.labels.push_back(spec.censoring.status_column->mention());
  for (const auto* columns : {&spec.responses, &spec.covariates}) {
    for (const SpecNode& column : *columns) request.numbers.push_back(column.mention());
  }
  return request;
}

core::Rows select_plots(const AnalysisSpec& spec, const Table& table, const NumberColumn& response,
                        const Remarks& remarks) {
  return PlotSelector(spec, table, response, remarks).select();
}

std::string list_lines(const Table& table, const core::Rows& rows) {
  std::vector<std::string> lines;
  for (const std::uint32_t row : rows) {
    if (std::string line = std::to_string(table.line(row)); lines.empty() || lines.back() != line)
      lines.push_back(std::move(line));
  }
  return (lines.size() == 1 ? "line " : "lines ") + list_some(lines, 6);
}

}  // namespace lacuna::engine
