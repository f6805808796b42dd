// The JSON document is flattened here by the rules of docs/result.md, and must then be the tables, cell for cell.
#include <lacuna/engine/result_table.hpp>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

using Document = nlohmann::json;
using FlatRow = std::map<std::string, Document>;
using FlatTables = std::map<std::string, std::vector<FlatRow>>;

std::string table_name_of(std::string path) {
  const std::map<std::string, std::string> others{
      {"shape_intervals", "shapes"}, {"equal_variances_spreads", "spreads"}, {"visits", "profiles"}};
  if (others.contains(path)) return others.at(path);
  std::replace(path.begin(), path.end(), '_', '-');
  return path;
}

std::string column_name_of(const std::string& path) {
  const std::map<std::string, std::string> others{
      {"row", "data_row"},           {"line", "file_line"},       {"goodness_of_fit_ks", "ks"},
      {"goodness_of_fit_p", "ks_p"}, {"stratum_term", "stratum"}, {"equivalence_equivalent", "equivalent"}};
  if (others.contains(path)) return others.at(path);
  return path.ends_with("_estimate") ? path.substr(0, path.rfind('_')) : path;
}

void add_rows(FlatTables& all, const std::string& table, const Document& items, const FlatRow& lead);

/// Puts an object's values in `row`, nulls apart, and its lists of objects in tables whose rows open with `lead`.
void flatten(FlatTables& all, const Document& object, const std::string& prefix, FlatRow& row, FlatRow lead) {
  if (prefix == "equal_variances_") lead["term"] = object["term"];
  for (const auto& [key, value] : object.items()) {
    const std::string path = prefix + key;
    if (path == "profiles") {
      for (Document profile : value) {
        const Document visits = profile["visits"];
        profile.erase("visits");
        FlatRow both = lead;
        flatten(all, profile, "", both, {});
        add_rows(all, "profiles", visits, both);
      }
    } else if (path == "levels") {
      for (const auto& [factor, level] : value.items()) {
        if (!level.is_null()) row[factor] = level;
      }
    } else if (value.is_object()) {
      flatten(all, value, path + '_', row, lead);
    } else if (value.is_array() && !value.empty() && value[0].is_object()) {
      add_rows(all, table_name_of(path), value, lead);
    } else if (value.is_array()) {
      std::string joined;
      for (const Document& item : value)
        joined += (joined.empty() ? "" : ", ") + (item.is_string() ? item.get<std::string>() : item.dump());
      if (!joined.empty()) row[path] = joined;
    } else if (!value.is_null() && !(value.is_string() && value.get<std::string>().empty())) {
      row[column_name_of(path)] = value;
    }
  }
}

void add_rows(FlatTables& all, const std::string& table, const Document& items, const FlatRow& lead) {
  for (Document item : items) {
    FlatRow row = lead;
    if (table == "fits") row["estimator"] = item["label"];
    const std::map<std::string, std::vector<std::string>> document_only{
        {"fits", {"label", "estimator", "options", "distribution", "shape_interval"}},
        {"means", {"levels"}},
        {"trend-curves", {"curve"}}};
    if (document_only.contains(table)) {
      for (const std::string& key : document_only.at(table)) item.erase(key);
    }
    flatten(all, item, "", row, row);
    all[table].push_back(row);
  }
}

/// Without nulls, and without `distribution` and `options`, which a table gives in words.
std::vector<FlatRow> rows_in(const ResultTable& table) {
  std::vector<FlatRow> rows(table.rows());
  for (const ResultColumn& column : table.columns) {
    for (std::size_t k = 0; k < rows.size() && column.name != "distribution" && column.name != "options"; ++k) {
      if (column.type == ResultColumn::Type::text) {
        if (!column.texts[k].empty()) rows[k][column.name] = column.texts[k];
      } else if (std::isfinite(column.numbers[k])) {
        const bool is_flag = column.type == ResultColumn::Type::flag;
        rows[k][column.name] = is_flag ? Document(column.numbers[k] != 0) : Document(column.numbers[k]);
      }
    }
  }
  return rows;
}

TEST(DocumentAndTables, HoldTheSameValuesForEveryExample) {
  std::set<std::string> with_rows;
  for (const auto& entry : fs::directory_iterator(source_file("examples"))) {
    if (entry.path().extension() != ".yaml") continue;
    const Result result = analyse_file(entry.path());
    const Document document = Document::parse(json_of(result));
    FlatTables expected;
    for (const Document& analysis : document["analyses"]) {
      for (const char* list : {"dropouts", "fits"})
        add_rows(expected, list, analysis[list], {{"response", analysis["response"]}});
    }
    for (const ResultTable& table : tables(result)) {
      EXPECT_EQ(Document(rows_in(table)), Document(expected[table.name])) << table.name << " of " << entry.path();
      expected.erase(table.name);
      if (table.rows() > 0) with_rows.insert(table.name);
    }
    for (const auto& [name, rows] : expected) ADD_FAILURE() << "no table " << name << " for " << entry.path();
  }
  for (const ResultTable& table : tables(Result())) EXPECT_THAT(with_rows, Contains(table.name)) << "in no example";
}

}  // namespace
}  // namespace lacuna::test
