#include "engine/starter/spec_text.hpp"

#include <algorithm>
#include <sstream>

#include "engine/spec/formula.hpp"
#include "engine/support/json_writer.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kCommentWidth = 100;

bool is_word_of(const std::string& text, std::string_view marks) {
  return !text.empty() && std::all_of(text.begin(), text.end(), [marks](char c) {
    return (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') ||
           marks.find(c) != std::string_view::npos;
  });
}

}  // namespace

std::string yaml_text(const std::string& text) { return is_word_of(text, "_./") ? text : json_string(text); }

std::string yaml_list(const std::vector<std::string>& items) {
  std::vector<std::string> texts(items.size());
  std::transform(items.begin(), items.end(), texts.begin(), yaml_text);
  return "[" + join(texts, ", ") + "]";
}

std::string yaml_role(const Columns& columns) {
  return columns.size() == 1 ? yaml_text(columns[0]->name()) : yaml_list(names_of(columns));
}

std::string yaml_formula(const std::vector<Columns>& terms, bool in_braces, std::string_view sign) {
  std::vector<std::string> texts(terms.size());
  std::transform(terms.begin(), terms.end(), texts.begin(), [](const Columns& t) { return formula_text(names_of(t)); });
  const std::string formula = join(texts, sign);
  return is_word_of(formula, in_braces ? "_. +*" : "_. +:") ? formula : json_string(formula);
}

std::string yaml_with_slopes(const std::vector<Columns>& terms, Column number, const Columns& unit) {
  std::string formula;
  for (const Columns& term : terms) formula += formula_text(names_of(term)) + " + ";
  formula += "(" + formula_text({number->name()}) + " | " + formula_text(names_of(unit)) + ")";
  return is_word_of(formula, "_. +:(|)") ? formula : json_string(formula);
}

std::string in_words(const Columns& columns) { return list_some(names_of(columns)); }

std::string as_comment(const std::string& text) {
  std::istringstream words(text);
  std::string comment;
  std::string line = "#";
  for (std::string word; words >> word;) {
    word = shorten(word, 2 * kCommentWidth);
    if (line.size() > 1 && display_width(line) + display_width(word) >= kCommentWidth) {
      comment += line + "\n";
      line = "#";
    }
    line += " " + word;
  }
  return comment + line + "\n";
}

}  // namespace lacuna::engine
