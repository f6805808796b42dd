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
      numeric[k] = numeric[k] && (json == "null" || json_number(plain_number(json).value_or(0)) == json);
    }
  }
  return numeric;
}

/// A table whose rows start with their scenario's number and settings.
class ScenarioTable : public TableMaker {
 public:
  ScenarioTable(std::string name, const StudyResult& study)
      : TableMaker(std::move(name)), study_(study), numeric_(numeric_settings(study)) {}

  void start_row(std::size_t scenario) {
    count("scenario", scenario + 1);
    for (std::size_t k = 0; k < numeric_.size(); ++k) {
      const Setting& setting = study_.scenarios[scenario].settings[k];
      numeric_[k] ? number(setting.name, plain_number(setting.json).value_or(kNull))
                  : text(setting.name, setting_text(setting));
    }
  }
  void end_with(std::string_view name, const Figure& figure) {
    number(name, figure.value);
    number("se", figure.se);
    end_row();
  }

 private:
  const StudyResult& study_;
  std::vector<bool> numeric_;
};

std::vector<std::pair<std::string, Figure>> named_figures(const EstimatorFigures& figures) {
  std::vector<std::pair<std::string, Figure>> all{{"failures", {static_cast<double>(figures.failures)}},
                                                  {"disconnected", {static_cast<double>(figures.disconnected)}}};
  const auto add = [&](std::string name, const Figure& figure) {
    if (!std::isnan(figure.value)) all.emplace_back(std::move(name), figure);
  };
  for (const FigureField& field : kFigureFields)
    add(std::string(field.group) + (field.group.empty() ? "" : ".") + std::string(field.name), figures.*field.member);
  if (figures.without_means > 0) add("without_means", {static_cast<double>(figures.without_means)});
  for (const ShapeFigures& shape : figures.shapes) {
    add("shapes." + shape.name + ".mean", shape.mean);
    add("shapes." + shape.name + ".on_bound", shape.on_bound);
  }
  for (const ComponentFigures& component : figures.components) {
    add("components." + component.term + ".mean", component.mean);
    add("components." + component.term + ".mse", component.mse);
  }
  for (const ExtraFigure& extra : figures.extras) add("extras." + extra.name + ".mean", extra.mean);
  return all;
}

ResultTable figure_table(const StudyResult& study) {
  ScenarioTable table("study", study);
  for (std::size_t s = 0; s < study.scenarios.size(); ++s) {
    for (const EstimatorFigures& figures : study.scenarios[s].estimators) {
      for (const auto& [name, figure] : named_figures(figures)) {
        table.start_row(s);
        table.text("estimator", figures.label);
        table.text("figure", name);
        table.end_with("value", figure);
      }
    }
  }
  return table.finish();
}

ResultTable power_table(const StudyResult& study) {
  ScenarioTable table("power", study);
  const auto add_row = [&](std::size_t scenario, const PowerPlan& plan, const PowerPoint& point) {
    table.start_row(scenario);
    table.text("by", plan.by);
    table.count("value", point.value);
    table.flag("chosen", point.value == plan.value);
    table.end_with("power", point.power);
  };
  add_row(0, {}, {});
  table.end_header();
  for (std::size_t s = 0; s < study.scenarios.size(); ++s) {
    const PowerPlan plan = study.scenarios[s].plan.value_or(PowerPlan());
    for (const PowerPoint& point : plan.curve) add_row(s, plan, point);
  }
  return table.finish();
}

ResultTable timing_table(const StudyResult& study) {
  ScenarioTable table("timing", study);
  const auto add_row = [&](std::size_t scenario, const EstimatorFigures& figures) {
    table.start_row(scenario);
    table.text("estimator", figures.label);
    table.end_with("seconds", figures.seconds);
  };
  add_row(0, {});
  table.end_header();
  for (std::size_t s = 0; s < study.scenarios.size(); ++s) {
    for (const EstimatorFigures& figures : study.scenarios[s].estimators) {
      if (!std::isnan(figures.seconds.value)) add_row(s, figures);
    }
  }
  return table.finish();
}

}  // namespace

std::vector<ResultTable> tables(const StudyResult& result) {
  return {figure_table(result), power_table(result), timing_table(result)};
}

}  // namespace lacuna
