#include "engine/tables/row_selection.hpp"

#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"
#include "engine/tables/cell_words.hpp"
#include "engine/tables/level_text.hpp"
#include "engine/tables/number_spelling.hpp"

namespace lacuna::engine {
namespace {

/// Case counts, as it does between levels, but a number or a flag may be spelled in any way.
bool is_value_of(const std::string& label, const std::string& wanted) {
  if (plain_spaced(label) == wanted) return true;
  if (const std::string flag = lower_case(wanted); flag == "true" || flag == "false") return lower_case(label) == flag;
  const NumberSpelling number = read_spelling(label);
  return number.is_number() && wanted.size() <= 15 && plain_number(wanted) == number.value;
}

}  // namespace

RowSelection select_rows(const DataFile& file, const DataSpec& data) {
  RowSelection selection;
  for (const Mention& name : data.fill_down) selection.filled.push_back(find_column(file, name));
  for (const RowFilter& filter : data.where) selection.filters.emplace_back(find_column(file, filter.column), filter);
  return selection;
}

RowSelector::RowSelector(const DataFile& file)
    : file_(file), above_(file.selection.filled.size()), seen_(file.selection.filters.size()) {}

void RowSelector::fill(Record& record) {
  for (std::size_t k = 0; k < above_.size(); ++k) {
    const std::size_t column = file_.selection.filled[k];
    const std::string_view text = record.field(column);
    if (!text.empty() && !is_ditto(text)) {
      above_[k].text = text;
      above_[k].type = record.type(column);
      continue;
    }
    record.fields.resize(std::max(record.fields.size(), column + 1));
    record.fields[column] = above_[k].text;
    if (record.types.empty()) continue;
    record.types.resize(record.fields.size());
    record.types[column] = above_[k].type;
  }
}

bool RowSelector::passes(const Record& record, std::size_t filter) {
  const auto& [column, wanted] = file_.selection.filters[filter];
  Seen& seen = seen_[filter];
  const auto level = static_cast<std::size_t>(seen.column.intern(level_text(file_, record, column, scratch_)));
  if (level < seen.is_wanted.size()) return seen.is_wanted[level] != 0;

  const std::string& label = seen.column.labels[level];
  const bool is_wanted = std::any_of(wanted.values.begin(), wanted.values.end(),
                                     [&](const Mention& value) { return is_value_of(label, value.text); });
  if (!is_wanted && is_error_cell(label)) {
    throw Error(Fault::bad_input,
                fmt::format("{}: {} in column {} is what a failed formula leaves, so data.where cannot judge this "
                            "row.\nCorrect the cell.",
                            file_.place(record.line), in_quotes(label), shorten(wanted.column.text)));
  }
  if (level >= limits::kLevels)
    wanted.column.reject(
        fmt::format("this column is past the limit of {} levels.\nSelect by another.", limits::kLevels));
  seen.is_wanted.push_back(static_cast<char>(is_wanted));
  return is_wanted;
}

bool RowSelector::apply(Record& record) {
  fill(record);
  ++rows_;
  std::size_t failures = 0;
  std::size_t failed = 0;
  for (std::size_t filter = 0; filter < seen_.size(); ++filter) {
    if (passes(record, filter)) continue;
    ++failures;
    failed = filter;
  }
  if (failures == 1 && record.field(file_.selection.filters[failed].first).empty())
    seen_[failed].empty_lines.push_back(record.line);
  kept_ += static_cast<std::size_t>(failures == 0);
  return failures == 0;
}

void RowSelector::check(const RowFilter& filter, const Seen& seen, const Remarks& remarks) const {
  const std::vector<std::string>& labels = seen.column.labels;
  const std::string name = shorten(filter.column.text);
  for (const Mention& value : filter.values) {
    std::vector<std::string> fitting;
    std::vector<std::string> alike;
    const std::string folded = fold(value.text);
    for (std::size_t level = 0; level < labels.size(); ++level) {
      if (seen.is_wanted[level] == 0 && fold(labels[level]) == folded) alike.push_back(in_quotes(labels[level]));
      if (seen.is_wanted[level] != 0 && is_value_of(labels[level], value.text))
        fitting.push_back(in_quotes(labels[level]));
    }
    if (fitting.empty()) {
      value.reject(fmt::format("no row of {} has {} in column {}.\n{}", file_.name, in_quotes(value.text), name,
                               suggest(value.text, labels, "values there")));
    }
    if (fitting.size() > 1)
      remarks.warn("{}: data.where took {} in column {} all as {}.", file_.name, list_some(fitting), name,
                   shorten(value.text));
    if (!alike.empty()) {
      remarks.warn(
          "{}: data.where left out {} in column {}, which differs from {} only in case or spacing. List it too "
          "if it is the same.",
          file_.name, list_some(alike), name, in_quotes(value.text));
    }
  }
  if (seen.empty_lines.empty()) return;
  remarks.warn(
      "{}: data.where left out {}, where {} is empty. If its labels are typed once, above empty cells, list it "
      "under data.fill-down.",
      file_.name, file_.list_lines(seen.empty_lines), name);
}

void RowSelector::finish(const Remarks& remarks) const {
  const auto& filters = file_.selection.filters;
  if (filters.empty()) return;
  for (std::size_t k = 0; k < filters.size(); ++k) check(filters[k].second, seen_[k], remarks);
  if (kept_ == 0)
    filters[0].second.column.reject("no row of " + file_.name + " meets all of data.where at once.\nCheck its values.");
  remarks.note("{}: data.where kept {} of {}.", file_.name, kept_, count_of(rows_, "row"));
}

}  // namespace lacuna::engine
