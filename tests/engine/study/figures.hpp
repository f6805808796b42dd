#pragma once

#include "tests/support/running.hpp"

namespace lacuna::test {

inline EstimatorFigures figures(const std::string& spec, std::size_t estimator = 0) {
  return simulate(spec).scenarios.at(0).estimators.at(estimator);
}
inline void expect_within_error(const Figure& figure, double expected) {
  EXPECT_NEAR(figure.value, expected, 4 * figure.se);
}
inline std::string refusal(const std::string& spec) {
  return error_of([&] { simulate(spec); });
}

/// A CSV file's rows after the header, by column. No cell may hold a comma.
inline std::vector<std::map<std::string, std::string>> rows_of(const fs::path& file) {
  std::istringstream lines(read_file(file).substr(3));
  std::vector<std::string> header;
  std::vector<std::map<std::string, std::string>> rows;
  for (std::string line; std::getline(lines, line);) {
    line.back() = ',';
    std::istringstream cells(line);
    std::vector<std::string> row;
    for (std::string cell; std::getline(cells, cell, ',');) row.push_back(cell);
    if (header.empty()) {
      header = row;
      continue;
    }
    EXPECT_EQ(row.size(), header.size());
    rows.emplace_back();
    for (std::size_t c = 0; c < row.size(); ++c) rows.back()[header.at(c)] = row[c];
  }
  return rows;
}

}  // namespace lacuna::test
