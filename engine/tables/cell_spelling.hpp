#pragma once

#include "engine/support/value_state.hpp"
#include "engine/tables/number_spelling.hpp"

namespace lacuna::engine {

/// One cell's text as a value: a number, a percentage, a bound such as <0.05 or ND<0.05, or an interval 0.05..0.2.
struct CellSpelling {
  State state = State::missing;  ///< `missing` if it is none of those
  NumberSpelling number, upper;  ///< `upper` only `between` two bounds
  bool is_percent = false;

  bool is_value() const { return state != State::missing; }
};

CellSpelling read_cell(std::string_view text);

/// A cell's text around its digits, as in "ND (<", "0.25" and ")". Without digits it is all `before`.
struct CellParts {
  std::string_view before, digits, after;
};

CellParts split_at_digits(std::string_view text);

}  // namespace lacuna::engine
