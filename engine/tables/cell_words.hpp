// The words that people and laboratories put in tables, and what they mean.
#pragma once

#include <optional>
#include <string_view>

#include "engine/support/value_state.hpp"

namespace lacuna::engine {

/// `below` for <, ND, BDL, <LOQ or "Not detected", `above` for > or TNTC, and otherwise `observed`.
State censored_side(std::string_view word);

/// Of yes, no, TRUE, FALSE or their initials, in any case.
std::optional<bool> yes_or_no(std::string_view word);

/// A label that may head a row of summary figures. Only the row's numbers can show that it does.
struct SummaryWord {
  enum class Kind { none, total, mean, statistic };

  Kind kind = Kind::none;
  bool is_telling = false;  ///< "Total" or "CV (%)", unlike "Total N" or "SE", which are often levels

  explicit operator bool() const { return kind != Kind::none; }
};

SummaryWord summary_word(std::string_view label);

/// What a failed formula leaves, such as #REF! or Err:502, in any language.
bool is_error_cell(std::string_view text);
/// A mark that stands for the cell above, such as " or -do-.
bool is_ditto(std::string_view text);
/// As kg/ha, (cm) and % do.
bool looks_like_unit(std::string_view text);

// Whether a column's name suggests what it holds.
bool names_identifier(std::string_view name);
bool names_traits(std::string_view name);
bool names_total(std::string_view name);
bool names_limit(std::string_view name);
bool names_non_detects(std::string_view name);
bool names_qualifier(std::string_view name);

}  // namespace lacuna::engine
