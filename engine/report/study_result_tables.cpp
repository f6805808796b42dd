// The columns of each table of a study. Stored scripts count on their order, so add columns at the end.
#include <algorithm>
#include <cmath>

#include "engine/report/number_style.hpp"
#include "engine/report/study_figures.hpp"
#include "engine/report/table_maker.hpp"
#include "engine/support/json_writer.hpp"
#include "engine/support/text.hpp"

namespace lacuna {
namespace {

using namespace engine;

/// For each setting that the study varies, whether it is a number in every scenario.
std::vector<bool> numeric_settings(const StudyResult& study) {
  std::vector<bool> numeric(study.scenarios.empty() ? 0 : study.scenarios[0].settings.size(), true);
  for (const ScenarioResult& scenario : study.scenarios) {
    for (std::size_t k = 0; k < numeric.size(); ++k) {
      const std::string& json = scenario.settings[k].json;
      numeric[k] = numeric[k] && json_number(plain_number(json).value_or(0)) == json;
    }
  }
  return numeric;
}

ResultTable figure_table(const StudyResult& study) {
  TableMaker table("study");
  const std::vector<bool> numeric = numeric_settings(study);
  for (std::size_t s = 0; s < study.scenarios.size(); ++s) {
    const ScenarioResult& scenario = study.scenarios[s];
    for (const EstimatorFigures& figures : scenario.estimators) {
      const auto add_row = [&](const std::string& name, const Figure& figure) {
        table.count("scenario", s + 1);
        for (std::size_t k = 0; k < numeric.size(); ++k) {
          const Setting& setting = scenario.settings[k];
          numeric[k] ? table.number(setting.name, plain_number(setting.json).value_or(kNull))
                     : table.text(setting.name, plain_setting(setting));
        }
        table.text("estimator", figures.label);
        table.text("figure", name);
        table.number("value", figure.value);
        table.number("se", figure.se);
        table.end_row();
      };
      add_row("failures", {static_cast<double>(figures.failures)});
      add_row("disconnected", {static_cast<double>(figures.disconnected)});
      for (const FigureField& field : kFigureFields) {
        if (std::isnan((figures.*field.member).value)) continue;
        add_row(std::string(field.group) + (field.group.empty() ? "" : ".") + std::string(field.name),
                figures.*field.member);
      }
    }
  }
  return table.finish();
}

}  // namespace

std::vector<ResultTable> tables(const StudyResult& result) { return {figure_table(result)}; }

}  // namespace lacuna
