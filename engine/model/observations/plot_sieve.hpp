#pragma once

#include <algorithm>

#include "engine/model/experiment.hpp"
#include "engine/support/remarks.hpp"
#include "engine/tables/table.hpp"

namespace lacuna::engine {

/// A table's rows, while those that are no plots of one response are being taken out.
struct PlotSieve {
  const Table& table;
  Span<const LabelColumn> roles;
  const NumberColumn& response;
  const Remarks& remarks;
  std::vector<char> dropped = std::vector<char>(table.rows());

  bool has_value(std::size_t row) const { return response.states[row] != State::missing; }
  bool is_exact(std::size_t row) const { return response.states[row] == State::observed; }
  bool lacks_role(std::size_t row) const {
    return std::any_of(roles.begin(), roles.end(),
                       [&](const LabelColumn& c) { return c.labels[c.codes[row]].empty(); });
  }
};

/// Takes out the rows of totals, means and statistics such as the LSD, with a warning.
void drop_summary_rows(PlotSieve& sieve);
/// Takes out the rows with no value and no level for some role, with a note. Throws if such a row has a value.
void drop_unlabelled_rows(PlotSieve& sieve);

/// Warns if the last of the plots equals the sum of the others.
void warn_of_unlabelled_total(const PlotSieve& sieve, const core::Rows& plots);
/// Warns if an unused column says that the plots' rows are different things: traits, years or sites.
void warn_of_pooled_rows(const PlotSieve& sieve, const core::Rows& plots);

}  // namespace lacuna::engine
