#include <lacuna/engine/result_table.hpp>
#include <nlohmann/json.hpp>

#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

/// One row in each list, with a different number in each.
Result result_with_every_list() {
  FitResult fit;
  fit.label = "ls";
  fit.distribution = "normal";
  fit.tests = {{"a", "treatment", 2, kNull, 1.5, 0.25, kNull, false, 10.5, StratumTest{"b:a", 1.25, 0.375}, {"b:a"}}};
  fit.variance_components = {{"b:a", 3, 1, 0.5, 9, 0.125, false}};
  fit.random_effects = {{"b:a", "I:x", -4, 2}};
  fit.strata = {{"b:a", 10, 50, 5, 12}};
  fit.error_variances = {{"x", 6, true}};
  fit.correlations = {{"1", "2", 0.75}};
  fit.trends = {{"a", "linear", 1, 7, 8, 0.0625}};
  fit.simple_effects = {{"a", "I", 2, 11, 13, 0.5}};
  fit.slopes.emplace_back().estimate = 14;
  fit.simple_comparisons.emplace_back().df = 15;
  fit.comparisons.emplace_back().equivalence = Equivalence{0.03125, true};
  fit.means.emplace_back().corrected = 16;
  fit.missing.emplace_back().df = 17;
  fit.contrasts.emplace_back().df = 18;
  Result result;
  result.equivalence_limits = {-1, 1};
  result.analyses.emplace_back().fits = {fit};
  return result;
}

TEST(ResultTables, AgreeWithTheDocumentInEveryFieldThatTheyShare) {
  const Result result = result_with_every_list();
  const auto fit = nlohmann::json::parse(json_of(result))["analyses"][0]["fits"][0];
  std::size_t lists = 0;
  for (const ResultTable& table : tables(result)) {
    std::string key = table.name;
    std::replace(key.begin(), key.end(), '-', '_');
    if (table.rows() == 0 || table.name == "fits") continue;
    ++lists;
    for (const ResultColumn& column : table.columns) {
      if (column.type == ResultColumn::Type::text || !fit.at(key)[0].contains(column.name)) continue;
      const auto& value = fit[key][0][column.name];
      const double expected = value.is_null() ? kNull : value.is_boolean() ? value.get<bool>() : value.get<double>();
      EXPECT_THAT(column.numbers[0], testing::NanSensitiveDoubleEq(expected)) << key << "." << column.name;
    }
  }
  EXPECT_EQ(lists, 14);
  EXPECT_EQ(fit["tests"][0]["stratum"]["f"], 1.25);
  EXPECT_EQ(fit["comparisons"][0]["equivalence"]["equivalent"], true);
}

TEST(ResultTables, AreTheFilesOfTheFolder) {
  const Folder folder;
  write_folder(folder.path, result_with_every_list());
  EXPECT_EQ(read_file(folder.path / "error-variances.csv"),
            "\xef\xbb\xbfresponse,estimator,distribution,level,variance,on_floor\r\n,ls,normal,x,6,true\r\n");
  EXPECT_THAT(read_file(folder.path / "tests.csv"), HasSubstr(",a,treatment,2,,1.5,0.25,,10.5,b:a,1.25,0.375,"));
}

TEST(ResultTables, KeepTheColumnsOfRelease1First) {
  const Folder folder;
  write_folder(folder.path, run("response: y\ntransform: log\ndesign: {name: one-way, treatment: t}",
                                "t,y\nA,1\nA,2\nA,\nB,4\nB,7\n"));
  for (const auto& [file, columns] : std::map<std::string, std::string>{
           {"fits.csv", "converged,sigma,cv,df_error,ss_error,log_likelihood,aic,ks,ks_p,error,"},
           {"missing.csv", "data_row,file_line,t,estimate,se,lower,upper,restricted,imputed,"},
           {"means.csv", "term,level,count,estimate,se,lower,upper,letters,geometric,geometric_lower,geometric_upper,"},
           {"comparisons.csv", "term,first,second,estimate,se,lower,upper,p,ratio,ratio_lower,ratio_upper,"}}) {
    EXPECT_THAT(read_file(folder.path / file),
                testing::StartsWith("\xef\xbb\xbfresponse,estimator,distribution," + columns));
  }
}

TEST(ResultTables, TheFilledTableHasNumbersWhereEveryCellIsOne) {
  RunOptions options;
  options.diagnostics = true;
  const ResultTable table = filled_table(run("response: [y, z]\ndesign: {name: one-way, treatment: t}",
                                             "t,y,z\nA,1,<1\nA,3,2\nA,,3\nB,4,5\nB,7,6\n", options));
  ASSERT_EQ(table.columns.size(), 4);
  EXPECT_THAT(table.columns[1].numbers, ElementsAre(1, 3, IsNear(2, 1e-12), 4, 7));
  EXPECT_THAT(table.columns[2].texts, ElementsAre("<1", "2", "3", "5", "6"));
  EXPECT_THAT(table.columns[3].texts, ElementsAre("", "", "y", "", ""));
}

TEST(ResultTables, TheFilledTableKeepsTheRowsThatAFilterLeavesOut) {
  std::vector<DataColumn> data{{"site", std::vector<std::string>{"far", "far", "near", "near", "near", "near", "near"}},
                               {"t", std::vector<std::string>{"A", "B", "A", "A", "B", "B", "B"}},
                               {"y", std::vector<double>{50, 60, 1, 3, 4, 8, kNull}}};
  RunOptions options;
  options.diagnostics = true;
  const ResultTable table = filled_table(
      analyse("data: {where: {site: near}}\nresponse: y\ndesign: {name: one-way, treatment: t}", data, options));
  ASSERT_EQ(table.columns.size(), 4);
  EXPECT_THAT(table.columns[2].numbers, ElementsAre(50, 60, 1, 3, 4, 8, IsNear(6, 1e-12)));
  EXPECT_THAT(table.columns[3].texts, ElementsAre("", "", "", "", "", "", "y"));
}

}  // namespace
}  // namespace lacuna::test
