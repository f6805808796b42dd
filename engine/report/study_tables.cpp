#include <fmt/core.h>

#include <cmath>
#include <lacuna/engine.hpp>

#include "engine/report/number_style.hpp"
#include "engine/report/study_figures.hpp"
#include "engine/support/text.hpp"

namespace lacuna {
namespace engine {
namespace {

struct Row {
  const ScenarioResult* scenario;
  const EstimatorFigures* figures;
};

struct TableText {
  const char* title;
  const char* caption;
};

constexpr std::array<TableText, 5> kTables{{
    {"Location",
     "Of the treatments' location parameters, averaged over treatments. Efficiency is the first estimator's MSE over "
     "this one's."},
    {"Sigma", "The true sigma is 1. The total MSE adds that of location."},
    {"Missing value", "Of the removed value minus its estimate: its mean, its mean size and its mean square."},
    {"Tests and intervals",
     "Rejection is the test's size without effects, and its power with them. Coverage is that of the unadjusted "
     "interval for the first treatment minus the second."},
    {"Estimated shape", "The second figure is the share of estimates on a bound of the search."},
}};

std::string with_error(const Figure& figure) {
  if (std::isnan(figure.value)) return "";
  const int decimals = figure.se > 0 && figure.se < 2e-4 ? 5 : 4;
  return fmt::format("{} ({})", fixed(figure.value, decimals), fixed(figure.se, decimals));
}

TableBuilder<Row> start_table(const char* title, const std::vector<Row>& rows, std::size_t most) {
  TableBuilder table(title, "study.csv", rows, most);
  const std::vector<Setting>& settings = rows[0].scenario->settings;
  for (std::size_t k = 0; k < settings.size(); ++k) {
    table.text(settings[k].name, [k](Row row) { return plain_setting(row.scenario->settings[k]); });
  }
  table.text("estimator", [](Row row) { return row.figures->label; });
  return table;
}

}  // namespace

std::string study_summary(const StudyResult& study) {
  std::size_t fewest = SIZE_MAX;
  std::size_t most = 0;
  std::size_t failures = 0;
  for (const ScenarioResult& scenario : study.scenarios) {
    fewest = std::min(fewest, scenario.replications);
    most = std::max(most, scenario.replications);
    for (const EstimatorFigures& figures : scenario.estimators) failures += figures.failures;
  }
  return fmt::format("{} of {}{}, seed {}; {} failed. Monte Carlo standard errors are in brackets.",
                     count_of(study.scenarios.size(), "scenario"), fewest < most ? fmt::format("{} to ", fewest) : "",
                     count_of(most, "replication"), study.seed, failures == 0 ? "no fit" : count_of(failures, "fit"));
}

std::vector<ReportTable> study_tables(const StudyResult& study, std::size_t most) {
  std::vector<Row> rows;
  std::vector<Row> failed;
  for (const ScenarioResult& scenario : study.scenarios) {
    for (const EstimatorFigures& figures : scenario.estimators) {
      rows.push_back({&scenario, &figures});
      if (figures.failures > 0) failed.push_back(rows.back());
    }
  }
  std::vector<ReportTable> tables;
  if (!failed.empty()) {
    TableBuilder table = start_table("Failures", failed, most);
    table.number("failures", [](Row row) { return std::to_string(row.figures->failures); });
    table.number("disconnected", [](Row row) { return std::to_string(row.figures->disconnected); });
    table.table.caption = "These replications are left out of the figures. Failures include the disconnected layouts.";
    tables.push_back(table.table);
  }
  for (const TableText& text : kTables) {
    TableBuilder table = start_table(text.title, rows, most);
    const std::size_t labels = table.table.columns.size();
    for (const FigureField& field : kFigureFields) {
      if (field.table != text.title) continue;
      table.number(std::string(field.heading), [&](Row row) { return with_error(row.figures->*field.member); });
    }
    table.table.caption = text.caption;
    if (table.table.columns.size() > labels) tables.push_back(table.table);
  }
  return tables;
}

}  // namespace engine

void write_text(std::ostream& out, const StudyResult& result) {
  engine::write_paragraph(out, engine::study_summary(result));
  for (const engine::ReportTable& table : engine::study_tables(result, SIZE_MAX)) engine::write_aligned(out, table);
}

}  // namespace lacuna
