#include <map>

#include "engine/model/observations/plot_sieve.hpp"
#include "engine/support/text.hpp"
#include "engine/tables/cell_words.hpp"

namespace lacuna::engine {
namespace {

bool is_never_a_level(const std::string& label) { return label.empty() || is_error_cell(label) || is_ditto(label); }
bool may_be_no_level(const std::string& label) { return marks_lost_value(label) || is_never_a_level(label); }

[[noreturn]] void refuse_unlabelled(const PlotSieve& sieve, const LabelColumn& column, std::size_t row,
                                    std::size_t alike) {
  const std::string& label = column.labels[column.codes[row]];
  const std::string advice =
      is_error_cell(label) ? "That is what a failed formula leaves. Correct the cell."
      : is_ditto(label) || (label.empty() && row > 0 && alike > 1)
          ? fmt::format(
                "If each label is typed once, above empty cells, add fill-down: [{}] to data. Otherwise fill in "
                "its level, or delete the row.",
                column.name)
          : "Fill in its level, or delete the row.";
  throw Error(Fault::bad_input, fmt::format("{}: this row has a value of {} but no {}{}.\n{}", sieve.table.place(row),
                                            sieve.response.name, column.name,
                                            label.empty() ? "" : " (" + in_quotes(label) + ")", advice));
}

/// A marker such as NA or - can be a real level, so it is no level only if it has no values, or one stray value.
void drop_unlabelled(PlotSieve& sieve, const LabelColumn& column, core::Rows& fillers) {
  std::vector<bool> is_marker(column.labels.size());
  std::transform(column.labels.begin(), column.labels.end(), is_marker.begin(), may_be_no_level);
  if (std::find(is_marker.begin(), is_marker.end(), true) == is_marker.end()) return;
  core::Rows suspects;
  std::map<Level, std::size_t> values;
  for (std::uint32_t row = 0; row < column.codes.size(); ++row) {
    if (!is_marker[column.codes[row]] || sieve.dropped[row] != 0) continue;
    suspects.push_back(row);
    values[column.codes[row]] += static_cast<std::size_t>(sieve.has_value(row));
  }
  const bool is_replicated = column.codes.size() >= 2 * column.labels.size();
  for (const std::uint32_t row : suspects) {
    const std::string& label = column.labels[column.codes[row]];
    const std::size_t count = values[column.codes[row]];
    const bool may_be_name = label == "-" || label == "−" || label == "Na" || lower_case(label) == "null";
    if (!is_never_a_level(label) && (count > 1 || (count == 1 && (may_be_name || !is_replicated)))) {
      if (may_be_name) continue;
      sieve.remarks.warn("{}: {} in column {} was taken as a level. If it marks a lost label, fill it in.",
                         sieve.table.file.name, in_quotes(label), column.name);
    } else if (sieve.has_value(row)) {
      refuse_unlabelled(sieve, column, row, count);
    } else {
      sieve.dropped[row] = 1;
      fillers.push_back(row);
    }
  }
}

}  // namespace

void drop_unlabelled_rows(PlotSieve& sieve) {
  core::Rows fillers;
  for (const LabelColumn& column : sieve.roles) drop_unlabelled(sieve, column, fillers);
  if (fillers.empty()) return;
  std::sort(fillers.begin(), fillers.end());
  sieve.remarks.note("{}: skipped {} with no {} and no level for some role: {}.", sieve.table.file.name,
                     count_of(fillers.size(), "row"), sieve.response.name, list_lines(sieve.table, fillers));
}

}  // namespace lacuna::engine
