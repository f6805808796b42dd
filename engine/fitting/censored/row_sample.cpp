#include "engine/fitting/censored/row_sample.hpp"

namespace lacuna::engine {

void RowSample::gather(const TableSample& table, const core::Rows& rows, std::size_t rank) {
  sample_.values = table.values;
  if (rows.size() != table.values.size()) {
    values_.resize(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) values_[i] = table.values[rows[i]];
    sample_.values = values_;
  }
  sample_.uncensored = exact_ =
      static_cast<std::size_t>(std::count(table.states.begin(), table.states.end(), State::observed));
  censoring_.resize(exact_ < rows.size() ? rows.size() : 0);
  uppers_.clear();
  for (std::size_t i = 0; i < censoring_.size(); ++i) {
    const State state = table.states[rows[i]];
    censoring_[i] = state == State::between ? Censoring::right : static_cast<Censoring>(state);
    if (state != State::between) continue;
    uppers_.resize(rows.size(), HUGE_VAL);
    uppers_[i] = table.uppers[rows[i]];
    ++sample_.uncensored;
  }
  sample_.censoring = censoring_;
  sample_.error_df = sample_.uncensored - rank - table.filled;
}

std::vector<RowSlopes> row_slopes(const math::CensoredLikelihood& likelihood, In z, double centre) {
  std::vector<double> psi(z.size());
  std::vector<double> slope(z.size());
  likelihood.derivatives(z, psi, slope);
  std::vector<RowSlopes> rows(z.size());
  for (std::size_t i = 0; i < z.size(); ++i) {
    const double distance = z[i] - centre;
    rows[i] = {psi[i], slope[i], psi[i] * distance, slope[i] * distance, slope[i] * distance * distance};
  }
  for (const math::CensoredLikelihood::Interval& interval : likelihood.intervals()) {
    const math::IntervalTerm& term = interval.term;
    rows[interval.row] = {term.psi, term.slope, term.stretch - centre * term.psi, term.cross - centre * term.slope,
                          term.stretch_slope - term.stretch - 2 * centre * term.cross + centre * centre * term.slope};
  }
  return rows;
}

std::size_t count_present(const TableSample& sample) {
  return sample.states.size() -
         static_cast<std::size_t>(std::count(sample.states.begin(), sample.states.end(), State::missing));
}

}  // namespace lacuna::engine
