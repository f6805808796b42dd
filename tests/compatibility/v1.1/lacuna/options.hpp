// A plugin declares its options; the engine checks the spec against them and hands over the values.
#pragma once

#include <lacuna/views.hpp>
#include <limits>

namespace lacuna {

enum class OptionType : std::int32_t {
  number,    ///< within [minimum, maximum]
  integer,   ///< a whole number within [minimum, maximum]
  integers,  ///< one such number or a list of them; always handed over as a list
  flag,      ///< true or false
  choice,    ///< one of the words in `choices`
  factor,    ///< a column, or a list of columns whose combinations are its levels; see Layout
  factors,   ///< a list of such factors
  tree,      ///< any word, number or nested list; the plugin checks it
};

/// Which specs take the option.
enum class OptionScope : std::int32_t { any, analysis, study };

struct OptionSpec {
  const char* name = "";
  OptionType type = OptionType::number;
  const char* help = "";
  /// The default, written as in a spec. Null makes the option required.
  const char* fallback = nullptr;
  double minimum = -std::numeric_limits<double>::infinity();
  double maximum = std::numeric_limits<double>::infinity();
  /// A distribution's shape may be `auto` when these differ. The engine searches between them.
  double search_minimum = 0;
  double search_maximum = 0;
  /// For a choice: the words, joined by `|`.
  const char* choices = "";
  OptionScope scope = OptionScope::any;
};

/// A value from the spec: a list, or a scalar with its text and, where it has one, its number.
struct Value {
  Text text;
  double number = std::numeric_limits<double>::quiet_NaN();  ///< 1 or 0 for a flag
  const Value* item_data = nullptr;
  std::size_t item_count = 0;
  bool is_list = false;

  Span<const Value> items() const { return {item_data, item_count}; }
};

/// The checked options, with defaults filled in. They outlive the plugin object that they were given to.
class Options : public Object {
 public:
  /// The value of a declared option that is in scope.
  virtual const Value& value(Text name) const = 0;

  /// Stops with an error that points at the option in the spec. Say what is wrong and what to do.
  [[noreturn]] virtual void reject(Text name, Text message) const = 0;

  double number(Text name) const { return value(name).number; }
  int integer(Text name) const { return static_cast<int>(value(name).number); }
  bool flag(Text name) const { return value(name).number != 0; }
  Text choice(Text name) const { return value(name).text; }
};

}  // namespace lacuna
