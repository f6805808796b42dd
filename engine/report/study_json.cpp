#include <lacuna/engine.hpp>

#include "engine/report/json_parts.hpp"
#include "engine/report/study_figures.hpp"

namespace lacuna {
namespace {

using namespace engine;

void write_estimator(JsonWriter& json, const EstimatorFigures& figures) {
  json.key("label").text(figures.label);
  json.key("failures").count(figures.failures);
  json.key("disconnected").count(figures.disconnected);
  figures.first_failure.empty() ? json.key("first_failure").null()
                                : json.key("first_failure").text(figures.first_failure);
  for (std::size_t next = 0; next < kFigureFields.size();) {
    const std::string_view group = kFigureFields[next].group;
    const auto write_group = [&] {
      for (; next < kFigureFields.size() && kFigureFields[next].group == group; ++next) {
        const FigureField& field = kFigureFields[next];
        json.key(field.name).number((figures.*field.member).value);
        json.key(std::string(field.name) + "_se").number((figures.*field.member).se);
      }
    };
    group.empty() ? write_group() : json.key(group).object(JsonWriter::Layout::one_line, write_group);
  }
}

void write_scenario(JsonWriter& json, const ScenarioResult& scenario) {
  json.key("settings").object(JsonWriter::Layout::one_line, [&] { write_settings(json, scenario.settings); });
  json.key("replications").count(scenario.replications);
  json.key("confidence").number(scenario.confidence);
  json.key("has_effects").flag(scenario.has_effects);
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
    json.key("scenarios").array(result.scenarios, [&](const ScenarioResult& scenario) {
      json.object(JsonWriter::Layout::lines, [&] { write_scenario(json, scenario); });
    });
  });
}

}  // namespace lacuna
