// The columns of each table of a study. Stored scripts count on their order, so add columns at the end.
#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/report/number_style.hpp"
#include "engine/report/study_figures.hpp"
#include "engine/report/table_maker.hpp"
#include "engine/result/fields.hpp"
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

/// An estimator's counts and the figures that apply, each named by its path in the document, as in "shapes.p.mean".
class NamedFigures final : public Fields {
 public:
  explicit NamedFigures(const EstimatorFigures& figures) { estimator_fields(*this, figures); }

  std::vector<std::pair<std::string, Figure>> all;

 private:
  bool is_table() const override { return true; }
  void texts(std::string_view, const std::vector<std::string>&) override {}
  void numbers(std::string_view, const std::vector<double>&) override {}
  void settings(const std::vector<Setting>&) override {}
  void levels(const std::vector<std::string>&, std::span<const std::size_t>) override {}

  void figure(std::string_view name, const Figure& figure) override {
    if (!std::isnan(figure.value)) all.emplace_back(path_ + std::string(name), figure);
  }
  void put(std::string_view name, const FieldValue& value) override {
    if (value.type == Type::count) figure(name, {static_cast<double>(value.whole)});
    if (value.type == Type::text && !path_.empty()) path_.append(value.text) += '.';  // it names an item of a list
  }
  void put_object(std::string_view name, bool, Layout, const Body& body) override {
    const std::string outer = std::exchange(path_, path_ + std::string(name) + '.');
    body();
    path_ = outer;
  }
  void put_list(std::string_view name, std::string_view, std::size_t size, Layout, const Row& row) override {
    for (std::size_t k = 0; k < size; ++k) object(name, [&] { row(*this, k); });
  }

  std::string path_;
};

ResultTable figure_table(const StudyResult& study) {
  ScenarioTable table("study", study);
  for (std::size_t s = 0; s < study.scenarios.size(); ++s) {
    for (const EstimatorFigures& figures : study.scenarios[s].estimators) {
      const NamedFigures named(figures);
      for (const auto& [name, figure] : named.all) {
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
