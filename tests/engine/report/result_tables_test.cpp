#include <lacuna/engine/result_table.hpp>
#include <map>

#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

TEST(ResultTables, AreTheFilesOfTheFolder) {
  const Folder folder;
  Result result;
  FitResult& fit = result.analyses.emplace_back().fits.emplace_back();
  fit.label = "ls";
  fit.distribution = "normal";
  fit.tests = {
      {"a", "treatment", 2, kNull, 1.5, 0.25, kNull, false, 10.5, StratumTest{"b:a", 1.25, 0.375}, {"b:a", "b"}}};
  fit.options = {{"k", "1.5"}, {"start", "\"ls\""}};
  fit.error_variances = {{"x", 6, true}};
  write_folder(folder.path, result);
  EXPECT_THAT(read_file(folder.path / "fits.csv"), HasSubstr(",\"k = 1.5, start = ls\","));
  EXPECT_EQ(read_file(folder.path / "error-variances.csv"),
            "\xef\xbb\xbfresponse,estimator,distribution,level,variance,on_floor,group\r\n,ls,normal,x,6,true,\r\n");
  EXPECT_THAT(read_file(folder.path / "tests.csv"),
              HasSubstr(",a,treatment,2,,1.5,0.25,,10.5,b:a,1.25,0.375,,,false,\"b:a, b\",,,\r\n"));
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

TEST(ResultTables, KeepTheTablesAndColumnsOfRelease11First) {
  const std::vector<std::pair<std::string, std::string>> released{
      {"fits",
       "converged sigma cv df_error ss_error log_likelihood aic ks ks_p error maximum_log_likelihood parameters "
       "grand_mean ss_total df_method variance_method restricted_log_likelihood restricted_aic heritability "
       "equal_variances_p within ms_error"},
      {"tests", "term kind df ss f p p_monte_carlo df_error stratum stratum_f stratum_p ms found"},
      {"completed-tests", "term kind df ss f p p_monte_carlo df_error stratum stratum_f stratum_p ms found"},
      {"missing",
       "data_row file_line df *b estimate se lower upper restricted imputed df corrected back_transformed "
       "back_transformed_lower back_transformed_upper"},
      {"means",
       "term level count estimate se lower upper letters geometric geometric_lower geometric_upper df corrected "
       "is_bound back_transformed back_transformed_lower back_transformed_upper"},
      {"precision", "term adjust sed_min sed_max lsd_min lsd_max"},
      {"comparisons",
       "term first second estimate se lower upper p ratio ratio_lower ratio_upper df one_sided equivalence_p "
       "equivalent"},
      {"contrasts", "term label estimate se lower upper p ratio ratio_lower ratio_upper df"},
      {"cells", "df *b count estimate se lower upper df"},
      {"down-weighted", "data_row file_line df *b value weight"},
      {"variance-components", "term variance se lower upper p on_bound found"},
      {"random-effects", "term level estimate se"},
      {"strata", "term df ss ms cv"},
      {"error-variances", "level variance on_floor"},
      {"correlations", "first second estimate"},
      {"spreads", "term level count sd"},
      {"profiles", "term level time estimate se lower upper df subjects observed last_seen"},
      {"slopes", "term level estimate se lower upper df p"},
      {"trends", "term label df df_error f p found"},
      {"simple-effects", "term level df df_error f p found"},
      {"simple-comparisons",
       "term level first second estimate se lower upper p ratio ratio_lower ratio_upper df one_sided equivalence_p "
       "equivalent"},
      {"shapes", "name estimate lower upper estimate_on_bound lower_on_bound upper_on_bound"},
      {"dropouts", "subject treatment last_seen"}};
  Result result;
  result.transform = "log";
  result.equivalence_limits = {-1, 1};
  result.analyses.emplace_back().factors = {"df", "*b"};  // names that the ordering could mistake
  const std::vector<ResultTable> all = tables(result);
  for (std::size_t t = 0; t < released.size(); ++t) {
    const auto& [name, columns] = released[t];
    std::string header;
    for (const ResultColumn& column : all.at(t).columns) header += column.name + ' ';
    EXPECT_EQ(all[t].name, name);
    EXPECT_THAT(header, testing::StartsWith((name == "dropouts" ? "response " : "response estimator distribution ") +
                                            columns + ' '));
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
