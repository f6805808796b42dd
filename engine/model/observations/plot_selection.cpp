#include "engine/model/observations/plot_selection.hpp"

#include "engine/model/observations/plot_sieve.hpp"

namespace lacuna::engine {
namespace {

void throw_if_unread(const PlotSieve& sieve, const NumberColumn& column) {
  if (column.error) throw Error(*column.error);
  for (const auto& [row, error] : column.unread) {
    if (sieve.dropped[row] == 0) throw Error(error);
  }
}

void check_covariate(const PlotSieve& sieve, const NumberColumn& covariate) {
  refuse_text_covariate(covariate);
  throw_if_unread(sieve, covariate);
  const Table& table = sieve.table;
  core::Rows lost;
  for (std::uint32_t row = 0; row < sieve.dropped.size(); ++row) {
    if (sieve.dropped[row] != 0 || covariate.states[row] == State::observed) continue;
    if (covariate.states[row] != State::missing) {
      throw Error(Fault::bad_input,
                  fmt::format("{}: the covariate {} is censored here.\nA covariate must be a number, or empty.",
                              table.place(row), covariate.name));
    }
    if (sieve.has_value(row)) lost.push_back(row);
  }
  if (lost.empty()) return;
  sieve.remarks.warn(
      "{}: {} has no value on {}, so {} there could not be used and is treated as lost, with no estimate.",
      table.file.name, covariate.name, list_lines(table, lost), sieve.response.name);
}

}  // namespace

core::Rows select_plots(const AnalysisSpec& spec, const Table& table, const NumberColumn& response,
                        const Remarks& remarks) {
  PlotSieve sieve{table, role_columns(spec, table), response, remarks};
  drop_summary_rows(sieve);
  throw_if_unread(sieve, response);
  drop_unlabelled_rows(sieve);
  for (std::size_t k = spec.responses.size(); k < table.numbers.size(); ++k) check_covariate(sieve, table.numbers[k]);

  core::Rows rows(sieve.dropped.size());
  std::size_t count = 0;
  for (std::uint32_t row = 0; row < sieve.dropped.size(); ++row) {
    rows[count] = row;
    count += static_cast<std::size_t>(sieve.dropped[row] == 0);
  }
  rows.resize(count);
  warn_of_unlabelled_total(sieve, rows);
  warn_of_pooled_rows(sieve, rows);
  return rows;
}

}  // namespace lacuna::engine
