#include "engine/tables/plain_part.hpp"

#include "engine/tables/data_rows.hpp"

namespace lacuna::engine {

PlainPart::PlainPart(const Table& table, const std::vector<std::size_t>& number_sources)
    : table_(table),
      number_sources_(number_sources),
      reader_(table.file.source->read()),
      labels_(table.label_sources.size()),
      numbers_(number_sources.size()) {}

void PlainPart::read(std::size_t start, std::size_t end) {
  for (Labels& labels : labels_) labels.own.codes.clear();
  for (PlainNumbers& numbers : numbers_) numbers.clear();
  sides_.clear();
  reader_->seek({start, 0}, end);
  try {
    rows_ = read_rows() ? reader_->place().line : 0;
  } catch (const Error&) {
    rows_ = 0;  // reading in order will meet the fault, unless this part began within quotes
  }
}

bool PlainPart::read_rows() {
  std::vector<std::size_t> side_sources;
  side_sources.reserve(table_.sides.size());
  for (const SideColumn& side : table_.sides) side_sources.push_back(side.source);
  while (reader_->next(record_)) {
    if (!DataRows::is_usual(table_.file, record_)) return false;
    const std::string_view* fields = record_.fields.data();
    const std::size_t* source = table_.label_sources.data();
    for (Labels& labels : labels_) labels.own.add(fields[*source++]);
    source = number_sources_.data();
    for (PlainNumbers& numbers : numbers_) {
      if (!numbers.add(fields[*source++])) return false;
    }
    for (const std::size_t side : side_sources) sides_.push_back(fields[side]);
    if (!side_sources.empty() && !record_.unescaped.empty()) return false;  // such a field does not outlast its row
  }
  return true;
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
