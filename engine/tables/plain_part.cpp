#include "engine/tables/plain_part.hpp"

#include "engine/tables/data_rows.hpp"
#include "engine/tables/text/plain_fields.hpp"

namespace lacuna::engine {

// The first part and the last are read row by row, so they are short.
std::vector<std::size_t> part_ends(std::string_view text) {
  constexpr std::size_t kLeast = 1U << 16U;
  constexpr std::size_t kMost = 1U << 19U;
  std::vector<std::size_t> ends;
  for (std::size_t end = 0; end < text.size(); ends.push_back(end)) {
    const std::size_t size = std::clamp(std::min(end, text.size() - end) / 2, kLeast, kMost);
    end = std::min(text.find('\n', end + size), text.size() - 1) + 1;
  }
  return ends;
}

PlainPart::PlainPart(const Table& table, const std::vector<std::size_t>& number_sources)
    : table_(table),
      number_sources_(number_sources),
      text_(table.file.source->text()),
      labels_(table.label_sources.size()),
      numbers_(number_sources.size()) {}

void PlainPart::read(std::size_t start, std::size_t end) {
  for (Labels& labels : labels_) labels.own.codes.clear();
  for (PlainNumbers& numbers : numbers_) numbers.clear();
  sides_.clear();
  const char* text = text_.bytes.data();
  rows_ = end + PlainFields::kMargin <= text_.bytes.size() ? read_rows(text + start, text + end) : 0;
}

std::size_t PlainPart::read_rows(const char* start, const char* end) {
  std::vector<std::size_t> side_sources;
  side_sources.reserve(table_.sides.size());
  for (const SideColumn& side : table_.sides) side_sources.push_back(side.source);
  std::vector<std::string_view> fields(table_.file.header.size());
  std::size_t rows = 0;
  for (PlainFields lines(start, text_.separator); lines.position() < end; ++rows) {
    if (!lines.read_line(fields) || !DataRows::is_usual(table_.file, fields)) return 0;
    const std::size_t* source = table_.label_sources.data();
    for (Labels& labels : labels_) labels.own.add(fields[*source++]);
    source = number_sources_.data();
    for (PlainNumbers& numbers : numbers_) {
      if (!numbers.add(fields[*source++])) return 0;
    }
    for (const std::size_t side : side_sources) sides_.push_back(fields[side]);
  }
  return rows;
}

void PlainPart::add_labels_to(Table& table) {
  for (std::size_t k = 0; k < labels_.size(); ++k) {
    auto& [own, levels] = labels_[k];
    LabelColumn& column = table.labels[k];
    levels.resize(own.labels.size(), kUnknownLevel);
    for (Level& code : own.codes) {
      if (levels[code] == kUnknownLevel) levels[code] = column.intern(own.labels[code]);
      code = levels[code];
    }
    column.codes.insert(column.codes.end(), own.codes.begin(), own.codes.end());
  }
  for (std::size_t k = 0; k < table.sides.size(); ++k) {
    for (std::size_t at = k; at < sides_.size(); at += table.sides.size()) table.sides[k].add(sides_[at]);
  }
}

}  // namespace lacuna::engine
