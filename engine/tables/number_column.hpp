#pragma once

#include <lacuna/error.hpp>
#include <map>
#include <optional>

#include "engine/tables/cell_spelling.hpp"
#include "engine/tables/decimal_marks.hpp"

namespace lacuna::engine {

struct NumberColumn {
  std::string name;
  std::vector<double> values;  ///< NaN where missing, and for a word such as BDL, whose limit the spec gives
  std::vector<State> states;
  std::vector<double> uppers;  ///< for each row, if any value lies `between` two bounds; otherwise empty
  /// The first cell that is no number. It is kept, so that the other responses can still be analysed.
  std::optional<Error> error;
  /// Cells that are no numbers, in rows labelled like a summary. Each is an error only if its row is a plot.
  std::map<std::size_t, Error> unread;
  std::vector<std::string> warnings;
  CellExample zero_limit;      ///< the first cell such as <0.000
  bool shows_percent = false;  ///< the cells hold fractions, which their format shows as percentages
};

/// Reads a column cell by cell, and settles its decimal mark once it has seen them all.
class NumberColumnReader {
 public:
  /// The words that stand for values: those such as BDL, whose limit comes later, or yes and no.
  enum class Words { none, bounds, answers };

  NumberColumnReader(std::string name, const DataFile& file, const DataSpec& data, Words words,
                     std::size_t expected_rows);

  void add(const Record& record, std::size_t column);
  /// Whether `add` would do for a run what it does for its cells one by one.
  bool can_take(const PlainNumbers& run) const { return no_percent_ && marks_.knows(run); }
  void add(const PlainNumbers& run);
  NumberColumn finish();

 private:
  void add_unusual(const Record& record, std::size_t column);
  void add_cell(const CellSpelling& cell, const Record& record, std::size_t column);
  void add_ends(Ends ends, std::size_t line);
  void add_word(const Record& record, std::size_t column);
  void see(const NumberSpelling& number, std::string_view text, std::size_t line, bool is_upper);
  void push(double value, State state);
  void set_upper(double upper, std::string_view text, std::size_t line);
  void reject(const CellExample& cell, std::string_view message);

  void settle_marks();
  void settle_intervals();
  void settle_percentages();
  void apply_markers();

  struct Interval {
    std::size_t row;
    CellExample cell;
  };

  NumberColumn column_;
  const DataFile& file_;
  Words words_;
  std::vector<std::string> markers_;
  std::vector<double> marker_values_;
  DecimalMarks marks_;
  std::vector<Interval> intervals_;
  CellExample typed_percent_, no_percent_, lost_non_detect_;
  std::vector<std::size_t> shown_percent_rows_;
};

}  // namespace lacuna::engine
