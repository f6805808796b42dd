// The fields of a study's result (docs/studies.md).
#include "engine/result/fields.hpp"
#include "engine/result/figure_fields.hpp"

namespace lacuna::engine {
namespace {

void plan_fields(Fields& out, const PowerPlan& plan) {
  out.text("by", plan.by);
  out.number("target", plan.target);
  out.count("value", plan.value.value_or(0), plan.value.has_value());
  out.figure("power", plan.power);
  out.figure("size", plan.size);
  out.flag("exact", plan.is_exact);
  out.list("curve", plan.curve, [](Fields& row, const PowerPoint& point) {
    row.count("value", point.value);
    row.figure("power", point.power);
  });
}

void scenario_fields(Fields& out, const ScenarioResult& scenario) {
  out.object("settings", [&] { out.settings(scenario.settings); });
  out.count("replications", scenario.replications);
  out.number("confidence", scenario.confidence);
  out.flag("has_effects", scenario.has_effects);
  out.text_or_null("term", scenario.term);
  out.number("sigma", scenario.sigma);
  if (scenario.plan) out.object("plan", scenario.plan, plan_fields, Fields::Layout::lines);
  out.list("estimators", scenario.estimators, estimator_fields, Fields::Layout::lines);
}

}  // namespace

void estimator_fields(Fields& out, const EstimatorFigures& figures) {
  out.text("label", figures.label);
  out.count("failures", figures.failures);
  out.count("disconnected", figures.disconnected);
  out.text_or_null("first_failure", figures.first_failure);
  for (std::size_t next = 0; next < kFigureFields.size();) {
    const std::string_view group = kFigureFields[next].group;
    const auto group_fields = [&] {
      for (; next < kFigureFields.size() && kFigureFields[next].group == group; ++next)
        out.figure(kFigureFields[next].name, figures.*kFigureFields[next].member);
    };
    group.empty() ? group_fields() : out.object(group, group_fields);
  }
  if (figures.without_means > 0 || !out.is_table()) out.count("without_means", figures.without_means);
  out.list("shapes", figures.shapes, [](Fields& row, const ShapeFigures& shape) {
    row.text("name", shape.name);
    row.figure("mean", shape.mean);
    row.figure("on_bound", shape.on_bound);
  });
  out.list("components", figures.components, [](Fields& row, const ComponentFigures& component) {
    row.text("term", component.term);
    row.number("truth", component.truth);
    row.figure("mean", component.mean);
    row.figure("mse", component.mse);
  });
  out.list("extras", figures.extras, [](Fields& row, const ExtraFigure& extra) {
    row.text("name", extra.name);
    row.figure("mean", extra.mean);
  });
  out.object("reported_means", [&] {
    out.figure("bias", figures.mean_bias);
    out.figure("mse", figures.mean_mse);
  });
}

void result_fields(Fields& out, const StudyResult& result) {
  provenance_fields(out, result);
  out.texts("warnings", result.warnings);
  out.texts("notes", result.notes);
  out.list("scenarios", result.scenarios, scenario_fields, Fields::Layout::lines);
}

}  // namespace lacuna::engine
