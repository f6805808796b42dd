#include "engine/starter/design_guess.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/support/json_writer.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

using Column = const SurveyedColumn*;
constexpr std::size_t kMostFactors = 8;

std::string named(Column column) { return yaml_text(column->name()); }

class Guesser {
 public:
  explicit Guesser(const std::vector<SurveyedColumn>& columns)
      : columns_(columns), rows_(columns[0].cells.codes.size()) {
    for (const SurveyedColumn& column : columns) {
      if (column.is_factor && column.hint != Hint::other_label && column.hint != Hint::status &&
          factors_.size() < kMostFactors)
        factors_.push_back(&column);
    }
    // Those that could be treatments, the likeliest first: by name, text before numbers, most levels, last.
    for (const Column factor : factors_) {
      if (factor->hint == Hint::treatment || factor->hint == Hint::none) free_.push_back(factor);
    }
    const auto merit = [](Column c) {
      return std::tuple(c->hint == Hint::treatment, !plain_number(c->cells.labels[0]), c->levels, c);
    };
    std::stable_sort(free_.begin(), free_.end(), [&](Column a, Column b) { return merit(a) > merit(b); });
  }

  std::vector<DesignGuess> guess() {
    if (!free_.empty()) {
      guess_crossover();
      guess_square();
      guess_blocks();
    }
    for (const Column factor : free_.empty() ? factors_ : free_) {
      guesses_.push_back({fmt::format("{{name: one-way, treatment: {}}}", named(factor)), "No blocks were found."});
    }
    guess_wide();
    return guesses_;
  }

 private:
  Column with_hint(Hint hint) const {
    const auto found = std::find_if(factors_.begin(), factors_.end(), [hint](Column c) { return c->hint == hint; });
    return found != factors_.end() ? *found : nullptr;
  }

  void guess_crossover() {
    const Column period = with_hint(Hint::period);
    const Column subject = with_hint(Hint::subject) != nullptr ? with_hint(Hint::subject) : with_hint(Hint::identifier);
    if (subject == nullptr || period == nullptr) return;
    guesses_.push_back({fmt::format("{{name: crossover, treatment: {}, subject: {}, period: {}}}", named(free_[0]),
                                    named(subject), named(period)),
                        period->levels > 2
                            ? "Subjects take treatments in turn. Add carryover: true to fit the treatment before."
                            : "Subjects take treatments in turn."});
  }

  /// Factors with the treatment's number of levels, no two of which meet twice.
  void guess_square() {
    const Column treatment = free_[0];
    std::vector<Column> square{treatment};
    for (const Column factor : factors_) {
      const auto is_orthogonal = [&](Column other) { return count_pairs(*factor, *other) == rows_; };
      if (factor->levels == treatment->levels && std::all_of(square.begin(), square.end(), is_orthogonal))
        square.push_back(factor);
    }
    const auto place = [](Column c) { return c->hint == Hint::row ? 0 : c->hint == Hint::column ? 1 : 2; };
    std::stable_sort(square.begin() + 1, square.end(), [&](Column a, Column b) { return place(a) < place(b); });
    if (square.size() > 3) {
      guesses_.push_back({fmt::format("{{name: graeco-latin, treatment: {}, greek: {}, row: {}, column: {}}}",
                                      named(treatment), named(square[3]), named(square[1]), named(square[2])),
                          "Four factors form a Graeco-Latin square. Check which is the treatment."});
    }
    if (square.size() > 2) {
      guesses_.push_back({fmt::format("{{name: lsd, treatment: {}, row: {}, column: {}}}", named(treatment),
                                      named(square[1]), named(square[2])),
                          "Three factors form a Latin square. Check which is the treatment."});
    }
  }

  void guess_blocks() {
    std::vector<std::string> blocks;
    std::vector<std::string> crossed{named(free_[0])};
    for (const Column factor : factors_) {
      if (factor == free_[0]) continue;
      if (factor->hint == Hint::block || (factor->hint == Hint::subject && blocks.empty()))
        blocks.push_back(named(factor));
      const bool is_free = std::find(free_.begin(), free_.end(), factor) != free_.end();
      if (is_free && 2 * count_pairs(*factor, *free_[0]) > factor->levels * free_[0]->levels)
        crossed.push_back(named(factor));
    }
    const auto add_blocks = [&](const std::string& block, const char* reason) {
      guesses_.push_back({fmt::format("{{name: rbd, treatment: {}, block: {}}}", crossed[0], block), reason});
    };
    const bool is_two_way = crossed.size() == 2 && free_.size() == 2 && count_pairs(*free_[0], *free_[1]) == rows_;
    if (blocks.empty() && is_two_way)
      add_blocks(crossed[1], "Two factors cross once. Swap them if the other is the treatment.");
    if (crossed.size() > 1) {
      std::vector<std::string> factors = crossed;
      if (blocks.size() == 1) factors.push_back(blocks[0]);
      guesses_.push_back(
          {fmt::format("{{name: cell-means, factors: [{}], interactions: none}}", join(factors, ", ")),
           "Several factors cross. Set interactions to all, or to a list such as [[a, b]], to test them."});
    }
    const Column date = with_hint(Hint::date);
    if (blocks.empty() && date != nullptr && count_pairs(*date, *free_[0]) == rows_) blocks.push_back(named(date));
    if (blocks.size() > 1) add_blocks("[" + join(blocks, ", ") + "]", "Blocks lie within replicates.");
    if (!blocks.empty()) add_blocks(blocks[0], "The treatments lie in blocks.");
  }

  void guess_wide() {
    std::vector<std::string> stacked;
    for (const SurveyedColumn& column : columns_) {
      if (column.is_measurement) stacked.push_back(named(&column));
    }
    if (stacked.size() < 2) return;
    const SurveyedColumn& first = columns_[0];
    const bool has_labels = !first.is_measurement && first.levels == rows_ && first.hint != Hint::identifier;
    const bool lists_treatments = has_labels && (first.hint == Hint::treatment || columns_[1].hint == Hint::block);
    const std::string label =
        first.name().empty() ? unused_name(lists_treatments ? "treatment" : "block", columns_) : named(&first);
    const std::string as = unused_name(lists_treatments ? "block" : "treatment", columns_);
    const std::string stack = fmt::format("{{columns: [{}], as: {}}}", join(stacked, ", "), as);
    if (has_labels) {
      guesses_.push_back({fmt::format("{{name: rbd, treatment: {}, block: {}}}", lists_treatments ? label : as,
                                      lists_treatments ? as : label),
                          "The table is a grid of blocks by treatments. Swap the roles if it lies the other way.",
                          stack});
    }
    guesses_.push_back(
        {fmt::format("{{name: one-way, treatment: {}}}", as), "Each column is taken as one treatment.", stack});
  }

  const std::vector<SurveyedColumn>& columns_;
  std::size_t rows_;
  std::vector<Column> factors_, free_;
  std::vector<DesignGuess> guesses_;
};

}  // namespace

std::vector<DesignGuess> guess_designs(const std::vector<SurveyedColumn>& columns) { return Guesser(columns).guess(); }

std::string yaml_text(const std::string& text) {
  const auto is_plain = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c == '.' || c == '/'; };
  return !text.empty() && std::all_of(text.begin(), text.end(), is_plain) ? text : json_string(text);
}

std::string unused_name(std::string name, const std::vector<SurveyedColumn>& columns) {
  while (std::any_of(columns.begin(), columns.end(), [&](const SurveyedColumn& c) { return fold(c.name()) == name; }))
    name += '_';
  return name;
}

}  // namespace lacuna::engine
