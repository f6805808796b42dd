#include <fmt/core.h>

#include <algorithm>
#include <lacuna/engine.hpp>

#include "engine/analysis/analyse.hpp"
#include "engine/starter/design_guess.hpp"
#include "engine/support/text.hpp"

namespace lacuna {
namespace {

using namespace engine;

/// By its name, or else by having lost values, or else by being last.
const SurveyedColumn* choose_response(const std::vector<SurveyedColumn>& columns) {
  const auto merit = [](const SurveyedColumn& c) {
    return std::tuple(c.is_measurement, c.hint == Hint::response,
                      c.has_bounds || (c.lost > 0 && 2 * c.lost < c.cells.codes.size()));
  };
  const auto best = std::max_element(columns.rbegin(), columns.rend(),
                                     [&](const auto& a, const auto& b) { return merit(a) < merit(b); });
  return best->is_measurement ? &*best : nullptr;
}

std::string write_spec(const std::string& path, const DataFile& file, const std::vector<SurveyedColumn>& columns,
                       const DesignGuess& guess) {
  const SurveyedColumn& response = *choose_response(columns);
  std::vector<std::string> source{"file: " + yaml_text(path)};
  if (!file.sheet.empty()) source.push_back("sheet: " + yaml_text(file.sheet));
  if (!guess.stack.empty()) source.push_back("stack: " + guess.stack);
  std::vector<std::string> others;
  std::vector<std::string> unused;
  for (const SurveyedColumn& column : columns) {
    const auto is_named = [&](const char* end) {
      return guess.design.find(yaml_text(column.name()) + end) != std::string::npos;
    };
    if (column.is_factor && !is_named(",") && !is_named("}") && !is_named("]"))
      unused.push_back(yaml_text(column.name()));
    if (column.is_measurement && &column != &response && guess.stack.empty())
      others.push_back(yaml_text(column.name()));
  }
  const bool has_bounds = response.has_bounds;

  std::string spec =
      "# The design and roles are a guess from the layout. Check them against the plan of the experiment.\n\n";
  spec += "# The path may also be relative to this spec.\n";
  spec += "data:" + (source.size() == 1 ? " " + yaml_text(path) : "\n  " + join(source, "\n  ")) + "\n\n";
  if (!others.empty())
    spec += "# Other numeric columns, for a list of responses or as covariates: " + list_some(others) + "\n";
  spec += "response: " + (guess.stack.empty() ? yaml_text(response.name()) : unused_name("value", columns)) + "\n\n";
  if (!unused.empty())
    spec += "# These columns also group the rows, and the design does not use them: " + list_some(unused) + "\n";
  spec += fmt::format("# {}\ndesign: {}\n\n", guess.reason, guess.design);
  if (has_bounds) spec += "# Some values are censored, and em-ml uses them.\nestimators: [em-ml]\n\n";
  spec +=
      "# Remove a # to use a key.\n# transform: log\n# distribution: {name: lts, p: auto}   # long tails; for skew, "
      "{name: skew-normal, lambda: auto}\n";
  for (const SurveyedColumn& column : columns) {
    if (column.hint != Hint::status) continue;
    spec +=
        fmt::format("# censoring: {{column: {}, left: [MARKER]}}   # with em-ml, if this column marks non-detects\n",
                    yaml_text(column.name()));
    break;
  }
  if (!has_bounds) spec += "# estimators: [em-ml, ls]              # the report leads with the first\n";
  return spec + "# comparisons: {adjust: tukey}\n";
}

/// Why least squares does not run on this spec; empty if it does.
std::string fault_of(const std::string& spec_text, const DataFile& file) {
  try {
    const loader::Registry registry;
    AnalysisSpec spec(parse_spec(spec_text, "spec"), {}, registry);
    spec.inference.draws = 0;
    analyse_table(spec, file, registry, {});
    return "";
  } catch (const Error& error) {
    if (error.fault() != Fault::bad_input && error.fault() != Fault::unanalysable) throw;
    return error.what();
  }
}

}  // namespace

std::string starter_spec(const std::filesystem::path& data) {
  DataSpec source;
  source.path = data;
  source.name = data.string();
  const DataFile file = open_data(source, {});
  const std::vector<SurveyedColumn> columns = survey_columns(file);
  const std::vector<DesignGuess> guesses =
      choose_response(columns) != nullptr ? guess_designs(columns) : std::vector<DesignGuess>();
  if (guesses.empty()) {
    throw Error(
        Fault::bad_input,
        fmt::format("{}: no design fits the columns {}.\nThe table needs a header, a column of numbers, and a column "
                    "of treatments that repeat; or else a column of numbers for each treatment.",
                    file.name, list_some(file.header)));
  }

  // The spec may be saved anywhere, so only a full path is sure to work.
  const std::string path = data == "-" ? "-" : std::filesystem::absolute(data).lexically_normal().string();
  std::string first_try;
  for (const DesignGuess& guess : guesses) {
    std::string spec = write_spec(path, file, columns, guess);
    std::string fault = fault_of(spec, file);
    if (fault.empty()) return spec;
    std::replace(fault.begin(), fault.end(), '\n', ' ');
    if (first_try.empty()) first_try = "# This spec does not run yet. " + shorten(fault, 400) + "\n" + spec;
  }
  return first_try;
}

}  // namespace lacuna
