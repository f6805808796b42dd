#include "engine/tables/cell_spelling.hpp"

#include <string>

#include "engine/support/text.hpp"
#include "engine/tables/cell_words.hpp"

namespace lacuna::engine {
namespace {

/// Removes the first <, <=, ≤, >, >= or ≥, wherever it is.
State take_sign(std::string& text) {
  for (const std::string_view sign : {"<=", "<", "≤", "＜", "≦", ">=", ">", "≥", "＞", "≧"}) {
    const std::size_t at = text.find(sign);
    if (at == std::string::npos) continue;
    text.erase(at, sign.size());
    return sign[0] == '<' || sign == "≤" || sign == "＜" || sign == "≦" ? State::below : State::above;
  }
  return State::observed;
}

NumberSpelling read_amount(std::string_view text, bool& is_percent) {
  text = trim(text);
  for (const std::string_view sign : {"%", "％"}) {
    if (!text.ends_with(sign)) continue;
    is_percent = true;
    return read_spelling(trim(text.substr(0, text.size() - sign.size())));
  }
  return read_spelling(text);
}

/// A limit with words beside it: ND<0.25, <0.25 U, ND (0.25) or <LOQ (0.25). In "0.6 U" nothing says that the
/// number is the limit.
CellSpelling read_worded_bound(std::string_view text) {
  const CellParts parts = split_at_digits(text);
  std::string before(parts.before);
  std::string after(parts.after);
  State side = take_sign(before);
  if (side == State::observed && before.ends_with('(')) side = censored_side(before.substr(0, before.size() - 1));
  const NumberSpelling number = read_spelling(parts.digits);
  if (side == State::observed || !number.is_number()) return {};
  for (std::string* word : {&before, &after}) {
    std::erase_if(*word, [](char c) { return std::string_view("()[],;:= ").find(c) != std::string_view::npos; });
    if (!word->empty() && (censored_side(*word) != side || take_sign(*word) != State::observed)) return {};
  }
  return {side, number, {}, false};
}

}  // namespace

CellParts split_at_digits(std::string_view text) {
  constexpr std::string_view kDigits = "0123456789";
  std::size_t first = text.find_first_of(kDigits);
  if (first == std::string_view::npos) return {text, {}, {}};
  if (first > 0 && (text[first - 1] == '.' || text[first - 1] == ',')) --first;
  if (first > 0 && text[first - 1] == '-') --first;
  const std::size_t end = text.find_last_of(kDigits) + 1;
  return {text.substr(0, first), text.substr(first, end - first), text.substr(end)};
}

CellSpelling read_cell(std::string_view text) {
  CellSpelling cell;
  if (text.size() > 400) return cell;
  if (const std::size_t dots = text.find(".."); dots != std::string_view::npos) {
    if (text.substr(dots).starts_with("...")) return cell;
    cell.number = read_amount(text.substr(0, dots), cell.is_percent);
    cell.upper = read_amount(text.substr(dots + 2), cell.is_percent);
    if (cell.number.is_number() && cell.upper.is_number()) cell.state = State::between;
    return cell;
  }
  if (cell.number = read_amount(text, cell.is_percent); cell.number.is_number()) {
    cell.state = State::observed;
    return cell;
  }
  std::string rest(text);
  const State side = take_sign(rest);
  if (side != State::observed && text.ends_with(rest)) {
    cell.number = read_amount(rest, cell.is_percent);
    cell.state = side;
    if (cell.number.is_number()) return cell;
  }
  return read_worded_bound(text);
}

}  // namespace lacuna::engine
