#include "engine/tables/xlsx/sheet_choice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/support/text.hpp"
#include "engine/tables/number_spelling.hpp"
#include "engine/tables/xlsx/workbook.hpp"

namespace lacuna::engine {
namespace {

using Sheet = Workbook::Sheet;

/// By its name, or by its position among the tabs that the user sees.
const Sheet& named_sheet(const std::vector<Sheet>& sheets, const DataSpec& data) {
  for (const bool is_exact : {true, false}) {
    for (const Sheet& sheet : sheets) {
      if (is_exact ? sheet.name == data.sheet : fold(sheet.name) == fold(data.sheet)) return sheet;
    }
  }
  std::vector<std::string> visible;
  for (const Sheet& sheet : sheets) {
    if (sheet.hidden) continue;
    visible.push_back(sheet.name);
    if (is_whole_number(data.sheet) && plain_number(data.sheet) == static_cast<double>(visible.size())) return sheet;
  }
  throw Error(Fault::bad_input, fmt::format("{}: there is no sheet {}.\n{}", data.name, in_quotes(data.sheet),
                                            suggest(data.sheet, visible, "sheets")));
}

}  // namespace

Candidate open_workbook(std::string bytes, const DataSpec& data, const std::vector<std::string>& wanted) {
  Workbook workbook(std::move(bytes), data.name);
  const auto examine_sheet = [&](const Sheet& sheet) {
    Candidate found =
        examine(workbook.read(sheet), 0, fmt::format("{}[{}]", data.name, shorten(sheet.name)), data, wanted);
    found.file.sheet = sheet.name;
    return found;
  };
  const auto fits = [&](const Candidate& found) { return !wanted.empty() && found.names == distinct_names(wanted); };
  const auto refuse = [&](const std::string& why, const std::string& example) {
    return Error(Fault::bad_input,
                 fmt::format("{0}: {1}, as in data: {{file: {0}, sheet: {2}}}.", data.name, why, example));
  };

  if (!data.sheet.empty()) {
    const Sheet& sheet = named_sheet(workbook.sheets(), data);
    Candidate found = examine_sheet(sheet);
    if (fold(sheet.name) != fold(data.sheet) &&
        std::any_of(workbook.sheets().data(), &sheet, [](const Sheet& before) { return before.hidden; })) {
      found.file.notes.push_back(fmt::format("{}: sheet {} is {}, since hidden sheets are not counted.", data.name,
                                             data.sheet, in_quotes(sheet.name)));
    }
    return found;
  }
  Candidate best;
  std::vector<std::string> fitting;
  for (const Sheet& sheet : workbook.sheets()) {
    if (sheet.hidden) continue;
    Candidate next = examine_sheet(sheet);
    if (fits(next)) fitting.push_back(in_quotes(sheet.name));
    const auto merit = [](const Candidate& c) { return std::tuple(c.names, c.regularity > 0, c.rows); };
    if (!best.file.source || merit(next) > merit(best)) best = std::move(next);
  }
  if (fitting.size() > 1)
    throw refuse("the sheets " + list_some(fitting) + " all have the spec's columns.\nChoose one", fitting[0]);
  for (const Sheet& sheet : workbook.sheets()) {
    if (!fitting.empty() || wanted.empty() || !sheet.hidden || !fits(examine_sheet(sheet))) continue;
    throw refuse("only the hidden sheet " + in_quotes(sheet.name) + " has the spec's columns.\nTo use it, name it",
                 in_quotes(sheet.name));
  }
  return best;
}

}  // namespace lacuna::engine
