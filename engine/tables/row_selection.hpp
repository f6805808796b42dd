// A spec's `fill-down` and `where`.
#pragma once

#include "engine/support/remarks.hpp"
#include "engine/tables/data_file.hpp"
#include "engine/tables/label_column.hpp"

namespace lacuna::engine {

RowSelection select_rows(const DataFile& file, const DataSpec& data);

/// Applies a file's selection to its data rows, in order.
class RowSelector {
 public:
  explicit RowSelector(const DataFile& file);

  /// Fills the record's empty cells from above, and returns whether the filters keep it.
  bool apply(Record& record);
  /// Throws if a wanted value is in no row, or if no row is kept.
  void finish(const Remarks& remarks) const;

 private:
  struct Above {
    std::string text;
    CellType type = CellType::text;
  };
  /// The labels that a filter's column has shown, and whether each is wanted.
  struct Seen {
    LabelColumn column;
    std::vector<char> is_wanted;
    std::vector<std::size_t> empty_lines;  ///< that only this filter left out
  };

  void fill(Record& record);
  bool passes(const Record& record, std::size_t filter);
  void check(const RowFilter& filter, const Seen& seen, const Remarks& remarks) const;

  const DataFile& file_;
  std::vector<Above> above_;
  std::vector<Seen> seen_;
  std::size_t rows_ = 0, kept_ = 0;
  std::string scratch_;
};

}  // namespace lacuna::engine
