#pragma once

#include "engine/tables/plain_numbers.hpp"
#include "engine/tables/table.hpp"

namespace lacuna::engine {

/// Offsets after line feeds that cut a text into parts, and then its size. One may lie within quotes.
std::vector<std::size_t> part_ends(std::string_view text);

/// Reads a part of a long text apart from the others, so that threads can share the work. It takes only parts whose
/// rows are all usual and whose numbers are all plain: these mean the same whatever comes before them.
class alignas(64) PlainPart {
 public:
  /// `number_sources` are columns of the table's file.
  PlainPart(const Table& table, const std::vector<std::size_t>& number_sources);

  void read(std::size_t start, std::size_t end);

  /// 0 unless the part is plain.
  std::size_t rows() const { return rows_; }
  const PlainNumbers& numbers(std::size_t k) const { return numbers_[k]; }
  /// Adds the part's rows to the table's label columns and side columns.
  void add_labels_to(Table& table);

 private:
  struct Labels {
    LabelColumn own;            ///< its labels are kept from part to part
    std::vector<Level> levels;  ///< the table's level for each of those, if it has one yet
  };

  std::size_t read_rows(const char* start, const char* end);

  const Table& table_;
  const std::vector<std::size_t>& number_sources_;
  DelimitedText text_;
  std::size_t rows_ = 0;
  std::vector<Labels> labels_;
  std::vector<PlainNumbers> numbers_;
  std::vector<std::string_view> sides_;  ///< row by row
};

}  // namespace lacuna::engine
