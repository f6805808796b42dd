#pragma once

#include <cstdint>

#include "engine/tables/label_column.hpp"

namespace lacuna::engine {

/// A column that the spec does not use, kept in brief: it may show that a row is no plot, or that a value is a limit.
/// Once it has many labels it keeps only the telling ones, and the rest share the code `kOther`.
class SideColumn {
 public:
  static constexpr std::uint8_t kOther = 255;

  std::string name;                 ///< for messages
  std::size_t source = 0;           ///< its position in the file
  std::vector<std::uint8_t> codes;  ///< for each data row

  void add(std::string_view text) { codes.push_back(code_of(text)); }
  std::uint8_t code_of(std::string_view text);

  const std::vector<std::string>& labels() const { return distinct_.labels; }
  /// Whether every row's label is kept.
  bool is_whole() const { return labels().size() < kPlainLabels; }

 private:
  static constexpr std::size_t kPlainLabels = 200;

  LabelColumn distinct_;
};

}  // namespace lacuna::engine
