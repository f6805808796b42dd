#include "engine/tables/text/aligned.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <lacuna/error.hpp>
#include <map>

#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"
#include "engine/tables/number_spelling.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kHeaderSearch = 100;

/// A run of text without spaces, or a quoted one, at the screen columns [first, last).
struct Word {
  std::string_view text;
  std::size_t first, last;
};

std::string_view take_line(std::string_view& text) {
  const auto* end = std::find_if(text.begin(), text.end(), [](char c) { return c == '\n' || c == '\r'; });
  const std::string_view line(text.begin(), end);
  text.remove_prefix(std::min(text.size(), line.size() + (text.substr(line.size()).starts_with("\r\n") ? 2 : 1)));
  return line;
}

void split_words(std::string_view line, std::vector<Word>& words) {
  words.clear();
  for (std::size_t column = 0; !line.empty() && words.size() <= limits::kColumns;) {
    if (line[0] == ' ' || line[0] == '\t') {
      column = line[0] == '\t' ? column / 8 * 8 + 8 : column + 1;
      line.remove_prefix(1);
      continue;
    }
    const std::size_t closing = line[0] == '"' ? line.find('"', 1) : std::string_view::npos;
    const std::string_view text =
        line.substr(0, line.find_first_of(" \t", closing == std::string_view::npos ? 0 : closing));
    words.push_back({text, column, column + display_width(text)});
    column = words.back().last;
    line.remove_prefix(text.size());
  }
}

/// An empty line, a comment, or a rule such as "---- ----".
bool is_decoration(std::string_view line) {
  line = trim(line);
  const bool is_comment = line.starts_with('#') && (line.size() == 1 || line[1] < '0' || line[1] > '9');
  return line.empty() || is_comment || (line.size() > 3 && line.find_first_not_of("-=_+ \t") == std::string_view::npos);
}

struct Column {
  std::size_t first, last;
  bool has_name = false, has_data = false;
};

/// What a pass over the table shows of its shape.
struct Survey {
  std::size_t header_words = 0;
  bool rows_match_header = true;
  bool rows_are_numbered = true;   ///< one word more than the header, as R prints its row names
  bool is_single_spaced = true;    ///< each space ends a field, below quoted names, as R's write.table has it
  std::vector<std::uint8_t> used;  ///< for each screen column: 1 by the header, 2 by the data
};

std::size_t count_spaces(std::string_view line, const std::vector<Word>& words) {
  std::size_t spaces = line.size();
  for (const Word& word : words) spaces -= word.text.size();
  return spaces;
}

Survey survey(std::string_view text) {
  Survey found;
  std::vector<Word> words;
  double previous_number = 0;
  std::size_t previous_fields = 0;
  for (bool is_header = true; !text.empty(); is_header = false) {
    const std::string_view line = take_line(text);
    if (!is_header && is_decoration(line)) continue;
    split_words(line, words);
    if (words.empty()) continue;
    const std::size_t fields = count_spaces(line, words) + 1;
    if (is_header) {
      found.header_words = words.size();
      found.is_single_spaced = fields == words.size() && std::all_of(words.begin(), words.end(), [](const Word& word) {
                                 return word.text.starts_with('"');
                               });
    } else {
      found.is_single_spaced = found.is_single_spaced && words[0].first == 0 && fields - found.header_words <= 1 &&
                               (previous_fields == 0 || fields == previous_fields);
      previous_fields = fields;
      const double number =
          plain_number(words[0].text.substr(words[0].text.starts_with('"') ? 1 : 0, words[0].text.find('"', 1) - 1))
              .value_or(0);
      found.rows_match_header = found.rows_match_header && words.size() == found.header_words;
      found.rows_are_numbered =
          found.rows_are_numbered && words.size() == found.header_words + 1 && number > previous_number;
      previous_number = number;
    }
    found.used.resize(std::max(found.used.size(), words.back().last));
    for (const Word& word : words) {
      for (std::size_t k = word.first; k < word.last; ++k) found.used[k] |= is_header ? 1 : 2;
    }
  }
  return found;
}

/// The stretches between gutters. A single space is no gutter where one side lacks a name or lacks data: it is then
/// the space within a name or a label.
std::vector<Column> find_columns(const std::vector<std::uint8_t>& used) {
  std::vector<Column> stretches;
  for (std::size_t k = 0; k < used.size(); ++k) {
    if (used[k] == 0) continue;
    if (k == 0 || used[k - 1] == 0) stretches.push_back({k, k});
    Column& last = stretches.back();
    last = {last.first, k + 1, last.has_name || (used[k] & 1U) != 0, last.has_data || (used[k] & 2U) != 0};
  }
  std::vector<Column> columns;
  for (const Column& next : stretches) {
    Column* last = columns.empty() ? nullptr : &columns.back();
    if (last != nullptr && next.first == last->last + 1 && (!next.has_name || !next.has_data || !last->has_data)) {
      *last = {last->first, next.last, last->has_name || next.has_name, last->has_data || next.has_data};
    } else {
      columns.push_back(next);
    }
  }
  return columns;
}

void append_by_position(const std::vector<Word>& words, const std::vector<Column>& columns, std::string& out) {
  std::size_t column = 0;
  for (const Word& word : words) {
    const std::size_t before = column;
    for (; column + 1 < columns.size() && word.first >= columns[column + 1].first; ++column) out += '\t';
    out.append(column == before && &word != words.data() ? " " : "").append(word.text);
  }
}

void append_by_spaces(std::string_view line, const std::vector<Word>& words, std::string& out) {
  const char* at = line.data();
  for (const Word& word : words) {
    out.append(static_cast<std::size_t>(word.text.data() - at), '\t').append(word.text);
    at = word.text.data() + word.text.size();
  }
  if (!words.empty()) out.append(static_cast<std::size_t>(line.data() + line.size() - at), '\t');
}

void append_by_count(const std::vector<Word>& words, std::size_t expected, const std::string& place, std::string& out) {
  // One value short may be a lost last value, unless what is last looks like a measurement.
  const NumberSpelling last = read_spelling(words.back().text);
  const bool is_safe = words.size() + 1 == expected && (!last.is_number() || last.form == NumberSpelling::Form::whole);
  if (words.size() < expected && !is_safe && words.size() > 1) {
    throw Error(Fault::bad_input,
                fmt::format("{}: this line has {} of the {} values, and the columns do not line up to show "
                            "which is lost.\nWrite NA in its place.",
                            place, words.size(), expected));
  }
  for (const Word& word : words) out.append(&word == words.data() ? "" : "\t").append(word.text);
}

std::size_t count_names(const std::vector<Word>& words, const std::vector<std::string>& wanted) {
  std::vector<std::string> phrases;
  for (std::size_t first = 0; first < std::min<std::size_t>(words.size(), 2000); ++first) {
    std::string phrase;
    for (std::size_t k = first; k < std::min(words.size(), first + 5); ++k) {
      phrase += fold(words[k].text.substr(0, 256));
      std::erase(phrase, '"');
      phrases.push_back(phrase.substr(phrase.starts_with('#') ? 1 : 0));
    }
  }
  return static_cast<std::size_t>(std::count_if(wanted.begin(), wanted.end(), [&](const std::string& name) {
    return std::find(phrases.begin(), phrases.end(), fold(name)) != phrases.end();
  }));
}

}  // namespace

std::pair<std::size_t, std::size_t> find_aligned_header(std::string_view text, const std::vector<std::string>& wanted) {
  std::vector<std::string_view> lines;
  while (!text.empty() && lines.size() < kHeaderSearch) lines.push_back(take_line(text).substr(0, limits::kFieldBytes));
  std::vector<Word> words;
  std::size_t best = 0;
  std::size_t best_names = 0;
  std::map<std::size_t, std::vector<std::size_t>> lines_of_width;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    split_words(lines[i], words);
    if (!is_decoration(lines[i])) lines_of_width[words.size()].push_back(i);
    const std::size_t names = count_names(words, wanted);
    if (names > best_names ||
        (names == best_names && names > 0 && lines[i] != lines[best] && !is_decoration(lines[i]))) {
      best = i;
      best_names = names;
    }
  }
  if (best_names > 0 || lines_of_width.empty()) return {best + 1, best_names};
  const auto usual = std::max_element(lines_of_width.begin(), lines_of_width.end(),
                                      [](const auto& a, const auto& b) { return a.second.size() < b.second.size(); });
  // The header is the last line with no number before the rows of the usual width begin to have them.
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (is_decoration(lines[i])) continue;
    split_words(lines[i], words);
    const bool has_number =
        std::any_of(words.begin(), words.end(), [](const Word& w) { return read_spelling(w.text).is_number(); });
    if (has_number && i > usual->second.front()) break;
    if (!has_number) best = i;
  }
  return {best + 1, 0};
}

std::string tabs_from_spaces(std::string_view text, std::size_t header_line, const std::string& file_name) {
  std::string out(header_line - 1, '\n');
  for (std::size_t line = 1; line < header_line; ++line) take_line(text);
  if (text.starts_with("# ")) text.remove_prefix(2);
  const Survey found = survey(text);
  const std::vector<Column> columns = find_columns(found.used);
  const auto named = static_cast<std::size_t>(
      std::count_if(columns.begin(), columns.end(), [](const Column& c) { return c.has_name; }));
  const bool lines_up =
      named >= 2 && (named == found.header_words || !found.rows_match_header) &&
      std::all_of(columns.begin() + 1, columns.end(), [](const Column& c) { return c.has_name; }) &&
      (named == found.header_words || text.substr(0, text.find_first_of("\r\n")).find("  ") != std::string_view::npos);
  const bool by_position = lines_up && !found.rows_are_numbered && columns.size() <= 1000;

  std::vector<Word> words;
  for (std::size_t line = header_line; !text.empty(); ++line) {
    const std::string_view row = take_line(text);
    split_words(row, words);
    if (line > header_line && is_decoration(row)) words.clear();
    if (found.is_single_spaced) {
      append_by_spaces(row, words, out);
    } else if (by_position) {
      append_by_position(words, columns, out);
    } else if (!words.empty()) {
      append_by_count(words, found.header_words,
                      words.size() < found.header_words ? fmt::format("{}:{}", file_name, line) : "", out);
    }
    out += '\n';
    if (out.size() > limits::kFileBytes)
      throw Error(Fault::bad_input, file_name + ": the table is past the limit on size.\nSave it as CSV.");
  }
  return out;
}

}  // namespace lacuna::engine
