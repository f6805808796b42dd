// Gives counts their totals or exposures, and refuses those that their family cannot give.
#include <cmath>

#include "engine/model/observations/bounds.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

[[noreturn]] void refuse(const ResponseRows& plots, std::size_t i, const std::string& message) {
  throw Error(Fault::bad_input, plots.response.place(i) + ": " + message);
}

void read_sizes(const FamilyKeys& keys, std::size_t response, const ResponseRows& plots) {
  Response& data = plots.response;
  const SpecNode* name = keys.size_column(response);
  if (name == nullptr) {
    const SpecNode* number = keys.size_of(response);
    return data.sizes.assign(data.values.size(), number != nullptr ? number->as_number() : 1);
  }
  const NumberColumn& column = column_named(plots.table.limits, *name);
  if (column.error) throw Error(*column.error);
  for (const std::string& warning : column.warnings) plots.remarks.warn("{}", warning);
  data.sizes.assign(data.values.size(), kNull);
  const bool is_whole = keys.family->has_totals() && keys.family->is_discrete();
  core::Rows empty;
  for (std::size_t i = 0; i < plots.rows.size(); ++i) {
    const double size = column.values[plots.rows[i]];
    const State state = column.states[plots.rows[i]];
    if (state == State::missing && data.states[i] == State::missing) continue;
    if (state == State::missing) {
      refuse(plots, i,
             fmt::format("{} has a value, but its {} in column {} is empty.\nFill it in, or empty the value too.",
                         data.name, keys.size_key(), column.name));
    }
    if (state != State::observed || !(size >= 0 && size <= 1e30) || (is_whole && size != std::floor(size))) {
      refuse(plots, i,
             fmt::format("the {} in column {} must be an exact {}number of 0 or more.\nCorrect it.", keys.size_key(),
                         column.name, is_whole ? "whole " : ""));
    }
    if (size > 0) data.sizes[i] = size;
    if (size > 0 || data.states[i] == State::missing) continue;
    if (data.values[i] != 0) {
      refuse(plots, i,
             fmt::format("{} is {}, but its {} in column {} is 0.\nCorrect one of the two.", data.name, data.values[i],
                         keys.size_key(), column.name));
    }
    data.states[i] = State::missing;
    empty.push_back(plots.rows[i]);
  }
  if (empty.empty()) return;
  plots.remarks.note("{}: {} is 0 for {} ({}). Such a plot says nothing of the rate, so it was taken as lost.",
                     plots.table.file.name, column.name, count_of(empty.size(), "plot"),
                     list_lines(plots.table, empty));
}

std::string fault_of(const FamilyKeys& keys, std::size_t response, double value, double size) {
  const loader::GuardedFamily& family = *keys.family;
  if (value < 0) return "is negative.\nCorrect it, or list it under data.missing if it marks a lost value";
  if (family.is_discrete() && value != std::floor(value)) {
    return fmt::format("is not a whole number.\nGive the count itself and its {}, not a {}", keys.size_key(),
                       family.has_totals() ? "proportion" : "mean or a rate");
  }
  if (!family.has_totals() || value <= size)
    return fmt::format("is no value that {} can give.\nCorrect it, or use another distribution", family.name());
  if (keys.size_of(response) == nullptr)
    return "is more than 1, and the spec has no total.\nAdd the column or the number that it is out of, as in total: n";
  const SpecNode* column = keys.size_column(response);
  return fmt::format("is more than its total, which is {}{}.\nCorrect one of the two", size,
                     column != nullptr ? " in column " + column->text : "");
}

}  // namespace

void read_family_values(const FamilyKeys& keys, std::size_t response, const ResponseRows& plots) {
  const Response& data = plots.response;
  read_sizes(keys, response, plots);
  for (std::size_t i = 0; i < plots.rows.size(); ++i) {
    if (data.states[i] == State::missing) continue;
    if (data.states[i] != State::observed) {
      refuse(plots, i,
             fmt::format("the value of {} is only a bound, and {} takes exact values.\nUse transform: log1p "
                         "and estimators: [em-ml] in place of the distribution.",
                         data.name, keys.family->name()));
    }
    if (data.values[i] > 1e30 || !keys.family->can_give(data.values[i], data.sizes[i])) {
      refuse(plots, i,
             fmt::format("{} in column {} {}.", data.values[i], data.name,
                         fault_of(keys, response, data.values[i], data.sizes[i])));
    }
  }
}

}  // namespace lacuna::engine
