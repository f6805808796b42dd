#include <lacuna/engine.hpp>

#include "engine/report/json_parts.hpp"
#include "engine/report/study_figures.hpp"

namespace lacuna {
namespace {

using namespace engine;

void write_figure(JsonWriter& json, std::string_view name, const Figure& figure) {
  json.key(name).number(figure.value);
  json.key(std::string(name) + "_se").number(figure.se);
}

void write_named_figures(JsonWriter& json, const EstimatorFigures& figures) {
  json.key("shapes").rows(figures.shapes, [&](const ShapeFigures& shape) {
    json.key("name").text(shape.name);
    write_figure(json, "mean", shape.mean);
    write_figure(json, "on_bound", shape.on_bound);
  });
  json.key("components").rows(figures.components, [&](const ComponentFigures& component) {
    json.key("term").text(component.term);
    json.key("truth").number(component.truth);
    write_figure(json, "mean", component.mean);
    write_figure(json, "mse", component.mse);
  });
  json.key("extras").rows(figures.extras, [&](const ExtraFigure& extra) {
    json.key("name").text(extra.name);
    write_figure(json, "mean", extra.mean);
  });
}

void write_plan(JsonWriter& json, const PowerPlan& plan) {
  json.key("by").text(plan.by);
  json.key("target").number(plan.target);
  plan.value ? json.key("value").count(*plan.value) : json.key("value").null();
  write_figure(json, "power", plan.power);
  write_figure(json, "size", plan.size);
  json.key("exact").flag(plan.is_exact);
  json.key("curve").rows(plan.curve, [&](const PowerPoint& point) {
    json.key("value").count(point.value);
    write_figure(json, "power", point.power);
  });
}

void write_estimator(JsonWriter& json, const EstimatorFigures& figures) {
  json.key("label").text(figures.label);
  json.key("failures").count(figures.failures);
  json.key("disconnected").count(figures.disconnected);
  figures.first_failure.empty() ? json.key("first_failure").null()
                                : json.key("first_failure").text(figures.first_failure);
  for (std::size_t next = 0; next < kFigureFields.size();) {
    const std::string_view group = kFigureFields[next].group;
    const auto write_group = [&] {
      for (; next < kFigureFields.size() && kFigureFields[next].group == group; ++next)
        write_figure(json, kFigureFields[next].name, figures.*kFigureFields[next].member);
    };
    group.empty() ? write_group() : json.key(group).object(JsonWriter::Layout::one_line, write_group);
  }
  json.key("without_means").count(figures.without_means);
  write_named_figures(json, figures);
}

void write_scenario(JsonWriter& json, const ScenarioResult& scenario) {
  json.key("settings").object(JsonWriter::Layout::one_line, [&] { write_settings(json, scenario.settings); });
  json.key("replications").count(scenario.replications);
  json.key("confidence").number(scenario.confidence);
  json.key("has_effects").flag(scenario.has_effects);
  scenario.term.empty() ? json.key("term").null() : json.key("term").text(scenario.term);
  json.key("sigma").number(scenario.sigma);
  if (scenario.plan) json.key("plan").object(JsonWriter::Layout::lines, [&] { write_plan(json, *scenario.plan); });
  json.key("estimators").array(scenario.estimators, [&](const EstimatorFigures& figures) {
    json.object(JsonWriter::Layout::lines, [&] { write_estimator(json, figures); });
  });
}

}  // namespace

void write_json(std::ostream& out, const StudyResult& result) {
  JsonWriter json(out);
  json.object(JsonWriter::Layout::lines, [&] {
    write_provenance(json, result.version, result.seed, result.options, result.plugins);
    json.key("warnings").array(result.warnings, [&](const std::string& text) { json.text(text); });
    json.key("notes").array(result.notes, [&](const std::string& text) { json.text(text); });
    json.key("scenarios").array(result.scenarios, [&](const ScenarioResult& scenario) {
      json.object(JsonWriter::Layout::lines, [&] { write_scenario(json, scenario); });
    });
  });
}

}  // namespace lacuna
