// A spec and a table, taken as far as the model.
#pragma once

#include "engine/checks/checks.hpp"
#include "tests/support/running.hpp"

namespace lacuna::test {

/// A row for each combination of levels, last column fastest, with levels such as b1, and an irregular response y.
inline std::string crossed_csv(const std::vector<std::pair<std::string, int>>& columns) {
  std::string csv;
  int rows = 1;
  for (const auto& [name, levels] : columns) {
    csv += name + ",";
    rows *= levels;
  }
  csv += "y\n";
  for (int row = 0; row < rows; ++row) {
    int run = rows;
    for (const auto& [name, levels] : columns) {
      run /= levels;
      csv += fmt::format("{}{},", name[0], row / run % levels + 1);
    }
    csv += fmt::format("{}\n", 20 + (row * row * 37 + row * 11) % 101);
  }
  return csv;
}

/// The table less the lines that start with `start`.
inline std::string without_lines(const std::string& csv, const std::string& start) {
  std::string kept;
  std::istringstream lines(csv);
  for (std::string line; std::getline(lines, line);) kept += line.starts_with(start) ? "" : line + "\n";
  return kept;
}

template <class Named>
std::vector<std::string> names_of(const std::vector<Named>& items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const Named& item : items) names.push_back(item.name);
  return names;
}

struct Modelled {
  /// The response is y. `data_keys` go into the spec's `data`.
  Modelled(const std::string& keys, const std::string& csv, const std::string& data_keys = "")
      : spec(engine::parse_spec("data: {file: data.csv" + data_keys + "}\nresponse: y\n" + keys, "spec.yaml"),
             folder.write("data.csv", csv).parent_path(), loader::Registry()),
        table(engine::read_table(engine::open_data(spec.data, engine::request_columns(spec).wanted(spec.data)),
                                 spec.data, engine::request_columns(spec))),
        data(spec, table, 0, {warnings, notes}, engine::check_layout) {}

  std::shared_ptr<const engine::ModelFamily> check() {
    return engine::check_rows(spec, data, false, {warnings, notes}).family;
  }

  Folder folder;
  std::vector<std::string> warnings, notes;
  engine::AnalysisSpec spec;
  engine::Table table;
  engine::ResponseData data;
  const engine::Experiment& experiment = data.experiment;
};

/// What stops the model from being built, or its rows from passing the checks.
inline std::string refusal_of(const std::string& keys, const std::string& csv) {
  return error_of([&] { Modelled(keys, csv).check(); });
}

}  // namespace lacuna::test
