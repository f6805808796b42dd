#include "engine/spec/spec_node.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "engine/support/json_writer.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {

std::string SpecNode::place() const {
  const std::string source = file ? *file : "spec";
  return line > 0 ? fmt::format("{}:{}:{}", source, line, column) : source;
}

void SpecNode::reject(const std::string& message, Fault fault) const { throw Error(fault, place() + ": " + message); }

void SpecNode::reject_type(const std::string& wanted) const {
  const std::string found = is_scalar() ? in_quotes(text)
                            : is_list() ? (items.empty() ? "an empty list" : "a list")
                            : is_map()  ? "a map"
                                        : "empty";
  reject(fmt::format("{} is {}.\nIt must be {}.", name.empty() ? "the spec" : shorten(name), found, wanted));
}

const SpecNode* SpecNode::find(const std::string& key) const {
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (keys[i].text == key) return &items[i];
  }
  return nullptr;
}

const SpecNode& SpecNode::require(const std::string& key, const std::string& example) const {
  const SpecNode* value = find(key);
  if (value == nullptr) {
    reject(fmt::format("{} lacks the key {}.\nAdd it, as in {}: {}", name.empty() ? "the spec" : shorten(name), key,
                       key, example));
  }
  return *value;
}

void SpecNode::allow_keys(const std::vector<std::string>& known) const {
  if (!is_map()) reject_type("a map with keys among " + join(known, ", "));
  for (const SpecNode& key : keys) {
    if (std::find(known.begin(), known.end(), key.text) != known.end()) continue;
    const char* hint = key.text.find(':') != std::string::npos ? "Put a space after the colon. "
                       : plain_number(key.text)                ? "Write decimals with a point. "
                                                               : "";
    key.reject(fmt::format("unknown key {}{}.\n{}{}", in_quotes(key.text), name.empty() ? "" : " in " + shorten(name),
                           hint, suggest(key.text, known, "keys")));
  }
}

const std::string& SpecNode::as_text() const {
  if (!is_scalar()) reject_type("one name or value");
  return text;
}

double SpecNode::as_number() const {
  const std::optional<double> value = is_scalar() ? plain_number(text) : std::nullopt;
  if (!value) reject_type(text.find(',') != std::string::npos ? "a number, with a decimal point" : "a number");
  return *value;
}

double SpecNode::as_number(double minimum, double maximum) const {
  const double value = as_number();
  if (value < minimum) reject_type(fmt::format("at least {}", minimum));
  if (value > maximum) reject_type(fmt::format("at most {}", maximum));
  return value;
}

std::uint64_t SpecNode::as_whole(std::uint64_t minimum, std::uint64_t maximum) const {
  std::uint64_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  bool is_whole = is_scalar() && error == std::errc() && end == text.data() + text.size();
  if (const auto value = plain_number(text); !is_whole && value && *value >= 0 && *value < 0x1p53) {
    count = static_cast<std::uint64_t>(*value);  // as in 1e5
    is_whole = *value == std::floor(*value);
  }
  if (!is_whole || count < minimum || count > maximum)
    reject_type(fmt::format("a whole number from {} to {}", minimum, maximum));
  return count;
}

bool SpecNode::as_flag() const {
  const std::string word = is_scalar() ? lower_case(text) : "";
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word != "false" && word != "no" && word != "off") reject_type("true or false");
  return false;
}

std::string SpecNode::as_choice(const std::vector<std::string>& choices) const {
  for (const std::string& choice : choices) {
    if (lower_case(as_text()) == lower_case(choice)) return choice;
  }
  reject(fmt::format("{} cannot be {}.\n{}", shorten(name), in_quotes(text), suggest(text, choices, "choices")));
}

std::vector<const SpecNode*> SpecNode::one_or_more() const {
  if (kind == Kind::empty || (is_list() && items.empty())) reject_type("one value, or a list of values");
  if (!is_list()) return {this};
  std::vector<const SpecNode*> all;
  all.reserve(items.size());
  for (const SpecNode& item : items) all.push_back(&item);
  return all;
}

std::vector<std::string> SpecNode::as_texts() const {
  std::vector<std::string> texts;
  if (is_list() && items.empty()) return texts;
  for (const SpecNode* item : one_or_more()) texts.push_back(item->as_text());
  return texts;
}

std::string SpecNode::to_json(bool all_text) const {
  if (kind == Kind::empty) return "null";
  if (is_scalar()) {
    if (all_text) return json_string(text);
    if (text == "true" || text == "false") return text;
    const std::optional<double> number = plain_number(text);
    return number ? json_number(*number) : json_string(text);
  }
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < items.size(); ++i) {
    parts.push_back((is_map() ? json_string(keys[i].text) + ": " : "") + items[i].to_json(all_text));
  }
  return is_map() ? "{" + join(parts, ", ") + "}" : "[" + join(parts, ", ") + "]";
}

}  // namespace lacuna::engine
