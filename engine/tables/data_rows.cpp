#include "engine/tables/data_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <lacuna/error.hpp>

#include "engine/support/text.hpp"
#include "engine/tables/cell_words.hpp"
#include "engine/tables/number_spelling.hpp"

namespace lacuna::engine {

/// Whether a row's only text is a remark, such as a footnote, and not the label of a plot whose value is lost.
bool DataRows::is_remark(std::string_view text) const {
  const auto spaces = std::count(text.begin(), text.end(), ' ');
  const bool has_letters = std::any_of(text.begin(), text.end(), [](char c) { return c < 0 || c >= 'A'; });
  return has_letters && (text.find(": ") != std::string_view::npos || (after_gap_ && spaces >= 2) || spaces >= 5);
}

bool DataRows::accept_unusual(const Record& record) {
  if (file_.is_in_memory()) return true;  // a caller's columns hold nothing but data
  if (record.line <= last_heading_line_) return false;
  const auto filled =
      std::count_if(record.fields.begin(), record.fields.end(), [](std::string_view f) { return !f.empty(); });
  if (filled == 0) {
    after_gap_ = true;
    return false;
  }

  const std::string_view first = record.fields[0];
  const bool is_numbered = first.size() > 1 && first[1] >= '0' && first[1] <= '9';  // as the entry #12 is
  const bool is_comment =
      first.starts_with('#') && !record.starts_quoted && !is_numbered && !(filled > 1 && is_error_cell(first));
  if (is_comment && filled == 1) return false;
  bool is_header = file_.header.size() > 1;
  for (std::size_t c = 0; c < file_.header.size() && is_header; ++c) is_header = record.field(c) == file_.header[c];
  if (is_comment || is_header || (filled == 1 && file_.header.size() > 1 && is_remark(first))) {
    if (++skipped_ <= 5)
      skipped_lines_.push_back(fmt::format("line {} ({})", record.line, in_quotes(shorten(first, 30))));
    return false;
  }
  if (filled == 1) check_separator(record);
  check_width(record);
  return true;
}

/// A plot typed with another separator is one field, and would pass for a label with no value.
void DataRows::check_separator(const Record& record) const {
  const std::string_view text = record.fields[0];
  for (const char other : {',', ';', '\t', '|'}) {
    const auto fields = static_cast<std::size_t>(std::count(text.begin(), text.end(), other)) + 1;
    if (record.starts_quoted || fields < std::max<std::size_t>(2, file_.header.size())) continue;
    if (text.find_first_of("0123456789") == std::string_view::npos || read_spelling(text).is_number()) continue;
    throw Error(Fault::bad_input, fmt::format("{}:{}: {} is one field, since it does not use the table's separator.\n"
                                              "Separate its values as in the other rows.",
                                              file_.name, record.line, in_quotes(text)));
  }
}

void DataRows::check_width(const Record& record) {
  for (std::size_t c = 0; c < record.fields.size(); ++c) {
    const std::string_view field = record.fields[c];
    const std::size_t line_end = record.spans_lines ? field.find('\n') : std::string_view::npos;
    if (line_end != std::string_view::npos && warnings_.empty() &&
        static_cast<std::size_t>(std::count(field.begin() + line_end, field.end(), file_.separator)) + 1 >=
            std::max<std::size_t>(3, file_.header.size())) {
      warnings_.push_back(
          fmt::format("{}:{}: a quoted field runs on into what look like further rows, which were not read as plots. "
                      "If the quote is a stray one, remove it.",
                      file_.name, record.line));
    }
    // A sheet's cells cannot shift, so notes beside its table are harmless. In text, so are notes in words.
    const bool is_note =
        !field.empty() && (field[0] == '#' || (c > file_.header.size() && record.fields[file_.header.size()].empty()));
    if (c < file_.header.size() || field.empty() || file_.separator == 0) continue;
    if (is_note) return;
    throw Error(Fault::bad_input,
                fmt::format("{}:{}: this row has more fields than the header's {}; {} is left over.\n{}{}", file_.name,
                            record.line, file_.header.size(), in_quotes(field),
                            file_.separator == ','
                                ? "Put quotes around a label or number that holds a comma, or name the extra column."
                                : "Put quotes around a label that holds the separator, or name the extra column.",
                            position_ == 0 ? " If each row starts with its name, set data.row-names to true." : ""));
  }
}

void DataRows::finish(std::vector<std::string>& warnings, std::vector<std::string>& notes) const {
  const Remarks remarks(warnings, notes);
  for (const std::string& warning : warnings_) remarks.warn("{}", warning);
  if (!hidden_.empty()) {
    remarks.warn(
        "{}: the sheet has {} ({}). Hidden rows are analysed like the others; to leave rows out, delete them "
        "or use data.where.",
        file_.name, count_of(hidden_.size(), "hidden row"), file_.list_lines(hidden_));
  }
  if (skipped_ > 0) {
    remarks.note("{}: skipped as a comment, remark or repeated header: {}{}.", file_.name, join(skipped_lines_, ", "),
                 skipped_ > skipped_lines_.size() ? fmt::format(" and {} more", skipped_ - skipped_lines_.size()) : "");
  }
  if (selector_ && position_ > 0) selector_->finish(remarks);
}

}  // namespace lacuna::engine
