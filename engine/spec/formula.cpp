#include "engine/spec/formula.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/support/json_writer.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

constexpr std::string_view kOperators = "+-*/:()`~|";
constexpr std::size_t kFormulaBytes = 10'000;
constexpr std::size_t kFormulaDepth = 32;
constexpr std::size_t kFormulaColumns = 64;
constexpr std::size_t kFormulaTerms = 512;

struct ParsedTerm {
  std::uint64_t set = 0;  ///< a bit for each column
  std::vector<std::size_t> columns;

  ParsedTerm with(const ParsedTerm& other) const {
    ParsedTerm both{set | other.set, columns};
    for (const std::size_t column : other.columns) {
      if ((set >> column & 1U) == 0) both.columns.push_back(column);
    }
    return both;
  }
};
using ParsedTerms = std::vector<ParsedTerm>;

bool has_term(const ParsedTerms& terms, std::uint64_t set) {
  return std::any_of(terms.begin(), terms.end(), [&](const ParsedTerm& term) { return term.set == set; });
}

/// Recursive descent. `:` binds tightest, then `*` and `/`, then `+` and `-`, each from the left.
class FormulaParser {
 public:
  /// Without `slopes`, bars are refused.
  explicit FormulaParser(std::vector<RandomSlopes>* slopes) : slopes_(slopes) {}

  void add_formula(const SpecNode& node) {
    if (node.is_map()) node.reject_type("a formula, such as rep + rep:block, with no space after a colon");
    if (!node.is_scalar()) node.reject_type("a formula, such as rep + rep:block");
    node_ = &node;
    rest_ = node.text;
    bytes_ += rest_.size();
    if (bytes_ > kFormulaBytes) past_limit(kFormulaBytes, "bytes");
    const ParsedTerms terms = sum(0);
    if (!rest_.empty()) expected("an operator");
    if (terms.empty() && (slopes_ == nullptr || slopes_->empty()))
      node.reject(fmt::format("{} leaves no term.\nRemove fewer.", described()));
    for (const ParsedTerm& term : terms) add(terms_, term);
  }

  Formula formula() const {
    Formula formula;
    formula.reserve(terms_.size());
    for (const ParsedTerm& term : terms_) formula.push_back(written(term));
    return formula;
  }

 private:
  FormulaTerm written(const ParsedTerm& term) const {
    FormulaTerm columns;
    for (const std::size_t column : term.columns) columns.push_back(columns_[column]);
    return columns;
  }

  ParsedTerms summand(std::size_t depth) {
    const std::string_view start = rest_;
    if (slopes_ != nullptr && depth == 0 && take('(')) {
      bool is_quoted = false;
      const auto* const end = std::find_if(rest_.begin(), rest_.end(), [&](char c) {
        is_quoted = is_quoted != (c == '`');
        return !is_quoted && (c == '|' || c == '(' || c == ')');
      });
      if (end != rest_.end() && *end == '|') return bar();
    }
    rest_ = start;
    return product(depth);
  }

  /// After the opening bracket. Returns the terms that are intercepts alone.
  ParsedTerms bar() {
    bool has_intercept = true;
    std::vector<RandomSlopes::Number> numbers;
    do {
      const bool is_quoted = trim(rest_).starts_with('`');
      RandomSlopes::Number number{*node_};
      number.column.text = name();
      const std::string_view text = number.column.text;
      if (!is_quoted && (text == "0" || text == "1")) {
        has_intercept = text == "1";
        continue;
      }
      if (!is_quoted && text.size() > 2 && (text.ends_with("^2") || text.ends_with("^3"))) {
        number.power = text.back() - '0';
        number.column.text = std::string(trim(text.substr(0, text.size() - 2)));
      }
      if (std::ranges::find(numbers, number.name(), &RandomSlopes::Number::name) == numbers.end())
        numbers.push_back(std::move(number));
    } while (take('+'));
    if (!take('|')) expected("+ or a bar");
    const bool is_correlated = !take('|');
    if (numbers.empty() && !has_intercept) expected("a number before its bar, or 1,");
    ParsedTerms units = sum(1);
    if (!take(')')) expected("a closing bracket");
    for (const ParsedTerm& term : units) {
      if (is_correlated && !numbers.empty()) slopes_->push_back({written(term), numbers, has_intercept});
      for (std::size_t k = 0; k < numbers.size() && !is_correlated; ++k)
        slopes_->push_back({written(term), {numbers[k]}});
    }
    if (!has_intercept || (is_correlated && !numbers.empty())) units.clear();
    return units;
  }

  ParsedTerms sum(std::size_t depth) {
    ParsedTerms terms = summand(depth);
    for (;;) {
      const std::string_view at = rest_;
      if (take('+')) {
        for (const ParsedTerm& term : summand(depth)) add(terms, term);
      } else if (take('-')) {
        const ParsedTerms removed = product(depth);
        // Otherwise the column N-rate would silently be read as N.
        if (std::erase_if(terms, [&](const ParsedTerm& term) { return has_term(removed, term.set); }) > 0) continue;
        node_->reject(fmt::format(
            "the - at character {} of {} removes a term that is not there.\nIf it is part of a column's name, put the "
            "name in backticks and the formula in quotes, as in \"`N-rate` + block\".",
            position(at), described()));
      } else {
        return terms;
      }
    }
  }

  ParsedTerms product(std::size_t depth) {
    ParsedTerms terms = interaction(depth);
    for (;;) {
      if (take('*')) {
        const ParsedTerms right = interaction(depth);
        const ParsedTerms pairs = cross(terms, right);
        for (const ParsedTerm& term : right) add(terms, term);
        for (const ParsedTerm& term : pairs) add(terms, term);
      } else if (take('/')) {
        ParsedTerm outer;
        for (const ParsedTerm& term : terms) outer = outer.with(term);
        for (const ParsedTerm& term : interaction(depth)) add(terms, outer.with(term));
      } else {
        return terms;
      }
    }
  }

  ParsedTerms interaction(std::size_t depth) {
    ParsedTerms terms = operand(depth);
    while (take(':')) terms = cross(terms, operand(depth));
    return terms;
  }

  ParsedTerms operand(std::size_t depth) {
    if (take('(')) {
      if (depth == kFormulaDepth) past_limit(kFormulaDepth, "brackets within one another");
      ParsedTerms terms = sum(depth + 1);
      if (!take(')')) expected("a closing bracket");
      return terms;
    }
    return {column(name())};
  }

  std::string name() {
    const bool is_quoted = take('`');
    const std::size_t length = std::min(rest_.find_first_of(is_quoted ? "`" : kOperators), rest_.size());
    std::string name(trim(rest_.substr(0, length)));
    if (name.empty()) expected("a column's name");
    rest_.remove_prefix(length);
    if (is_quoted && !take('`')) expected("a closing backtick");
    return name;
  }

  ParsedTerm column(const std::string& name) {
    std::size_t k = 0;
    while (k < columns_.size() && columns_[k].text != name) ++k;
    if (k == kFormulaColumns) past_limit(kFormulaColumns, "columns");
    if (k == columns_.size()) columns_.emplace_back(*node_).text = name;
    return {std::uint64_t{1} << k, {k}};
  }

  ParsedTerms cross(const ParsedTerms& left, const ParsedTerms& right) const {
    if (left.size() * right.size() > 4 * kFormulaTerms) past_limit(kFormulaTerms, "terms");
    ParsedTerms terms;
    for (const ParsedTerm& a : left) {
      for (const ParsedTerm& b : right) add(terms, a.with(b));
    }
    return terms;
  }

  void add(ParsedTerms& terms, const ParsedTerm& term) const {
    if (has_term(terms, term.set)) return;
    if (terms.size() == kFormulaTerms) past_limit(kFormulaTerms, "terms");
    terms.push_back(term);
  }

  bool take(char symbol) {
    while (const std::size_t length = space_length(rest_)) rest_.remove_prefix(length);
    if (!rest_.starts_with(symbol)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  /// The character, from 1, at which a tail of the text starts.
  std::size_t position(std::string_view tail) const {
    const auto starts_character = [](char c) { return (static_cast<unsigned char>(c) & 0xc0U) != 0x80; };
    return 1 + static_cast<std::size_t>(std::count_if(node_->text.data(), tail.data(), starts_character));
  }

  std::string described() const { return "the formula " + in_quotes(node_->text); }

  [[noreturn]] void expected(const char* wanted) const {
    const bool is_from_r = rest_.starts_with('~') || rest_.starts_with('|');
    node_->reject(fmt::format(
        "{} needs {} {}.\n{}", described(), wanted,
        rest_.empty() ? "at its end"
                      : fmt::format("at character {}, where it has {}", position(rest_), in_quotes(shorten(rest_, 12))),
        is_from_r
            ? "Write the terms alone, with no ~. A bar belongs in random, within brackets: random: rep:block + (days | "
              "cow)."
            : "Join columns with + : * / and -, and put a name that holds one of those, or a bracket, in backticks."));
  }

  [[noreturn]] void past_limit(std::size_t most, const char* what) const {
    node_->reject(fmt::format("{} is past the limit of {} {}.\nUse a smaller model.", described(), most, what));
  }

  std::vector<RandomSlopes>* slopes_;
  const SpecNode* node_ = nullptr;
  std::string_view rest_;
  std::size_t bytes_ = 0;
  std::vector<SpecNode> columns_;
  ParsedTerms terms_;
};

std::vector<std::string> column_texts(const FormulaTerm& term) {
  std::vector<std::string> texts;
  texts.reserve(term.size());
  for (const SpecNode& column : term) texts.push_back(column.text);
  return texts;
}

Formula read_formula(const SpecNode& node, std::vector<RandomSlopes>* slopes) {
  FormulaParser parser(slopes);
  if (!node.is_list()) parser.add_formula(node);
  for (const SpecNode& item : node.items) parser.add_formula(item);
  return parser.formula();
}

}  // namespace

Formula parse_formula(const SpecNode& node) { return read_formula(node, nullptr); }

Formula parse_formula(const SpecNode& node, std::vector<RandomSlopes>& slopes) { return read_formula(node, &slopes); }

std::string RandomSlopes::text() const {
  std::vector<std::string> left(has_intercept ? 0 : 1, "0");
  for (const Number& number : numbers) left.push_back(formula_text(std::vector{number.name()}));
  return fmt::format("({} | {})", join(left, " + "), formula_text(units));
}

std::string term_name(const FormulaTerm& term) { return join(column_texts(term), ":"); }

std::string formula_text(const std::vector<std::string>& columns) {
  std::vector<std::string> names;
  names.reserve(columns.size());
  for (const std::string& name : columns)
    names.push_back(name.find_first_of(kOperators) == std::string::npos ? name : "`" + name + "`");
  return join(names, ":");
}

std::string formula_text(const FormulaTerm& term) { return formula_text(column_texts(term)); }

std::string formula_json(const Formula& formula) {
  std::vector<std::string> terms;
  terms.reserve(formula.size());
  for (const FormulaTerm& term : formula) terms.push_back(json_string(formula_text(term)));
  return "[" + join(terms, ", ") + "]";
}

}  // namespace lacuna::engine
