#include <fmt/format.h>

#include <cmath>
#include <lacuna/engine.hpp>

#include "engine/report/number_style.hpp"
#include "engine/report/study_figures.hpp"
#include "engine/result/figure_fields.hpp"
#include "engine/support/text.hpp"

namespace lacuna {
namespace engine {
namespace {

struct StudyRow {
  const ScenarioResult* scenario;
  const EstimatorFigures* figures;
  std::size_t item = 0;  ///< in one of the figures' lists
};

struct TableText {
  const char* title;
  const char* caption;
};

constexpr std::array<TableText, 5> kTables{{
    {"Location",
     "Of the treatments' location parameters, averaged over treatments. Efficiency is the first estimator's MSE over "
     "this one's, in the replications that both fitted."},
    {"Sigma", "The total MSE adds that of location."},
    {"Missing value", "Of the removed value minus its estimate: its mean, its mean size and its mean square."},
    {"Tests and intervals",
     "Rejection is the test's size without effects, and its power with them. Coverage is that of the unadjusted "
     "interval for the first treatment minus the second."},
    {"Check of equal variances",
     "How often an analysis warns of unequal variances, and how often it rejects and does not."},
}};

std::string with_error(const Figure& figure) {
  if (std::isnan(figure.value)) return "";
  const double size = std::max(std::abs(figure.value), figure.se);
  if (size >= 1e6 || (size < 1e-4 && size > 0)) return fmt::format("{:.3e} ({:.1e})", figure.value, figure.se);
  const int decimals = figure.se > 0 && figure.se < 2e-4 ? 5 : figure.se >= 1 ? 1 : 4;
  return fmt::format("{} ({})", fixed(figure.value, decimals), fixed(figure.se, decimals));
}

/// `count` says how many rows an estimator has in a scenario.
template <class Count>
std::vector<StudyRow> study_rows(const StudyResult& study, Count count) {
  std::vector<StudyRow> rows;
  for (const ScenarioResult& scenario : study.scenarios) {
    for (const EstimatorFigures& figures : scenario.estimators) {
      const auto items = static_cast<std::size_t>(count(StudyRow{&scenario, &figures}));
      for (std::size_t item = 0; item < items; ++item) rows.push_back({&scenario, &figures, item});
    }
  }
  return rows;
}

/// Tables whose rows start with their scenario's settings and their estimator.
class StudyTables {
 public:
  using Builder = TableBuilder<StudyRow>;

  StudyTables(const StudyResult& study, std::size_t most) : study_(study), most_(most) {}

  /// A table is left out if it has no rows, or if `fill` gives it no column.
  template <class Count, class Fill>
  void add(const char* title, const char* csv, std::string caption, Count count, Fill fill) {
    const std::vector<StudyRow> rows = study_rows(study_, count);
    if (rows.empty()) return;
    Builder builder(title, csv, rows, most_);
    const std::vector<Setting>& settings = rows[0].scenario->settings;
    for (std::size_t k = 0; k < settings.size(); ++k)
      builder.text(settings[k].name, [k](StudyRow row) { return setting_text(row.scenario->settings[k]); });
    builder.text("estimator", [](StudyRow row) { return row.figures->label; });
    const std::size_t labels = builder.table.columns.size();
    fill(builder);
    builder.table.caption = std::move(caption);
    if (builder.table.columns.size() > labels) tables.push_back(std::move(builder.table));
  }

  std::vector<ReportTable> tables;

 private:
  const StudyResult& study_;
  std::size_t most_;
};

void add_plans(StudyTables& tables) {
  tables.add(
      "Plan", "power.csv", "The least value that reaches the target. The other tables are at that value.",
      [](StudyRow row) { return row.scenario->plan && row.figures == row.scenario->estimators.data(); },
      [](StudyTables::Builder& table) {
        table.text("key", [](StudyRow row) { return row.scenario->plan->by; });
        table.number("value", [](StudyRow row) {
          return row.scenario->plan->value ? std::to_string(*row.scenario->plan->value) : "none";
        });
        table.number("power", [](StudyRow row) {
          const PowerPlan& plan = *row.scenario->plan;
          return plan.is_exact && plan.value ? fixed(plan.power.value, 4) + " (exact)" : with_error(plan.power);
        });
        table.number("rejection with no effect", [](StudyRow row) { return with_error(row.scenario->plan->size); });
      });
}

void add_failures(StudyTables& tables) {
  tables.add(
      "Failures", "study.csv", "Failures are left out of the figures. They include the disconnected layouts.",
      [](StudyRow row) { return row.figures->failures + row.figures->without_means > 0; },
      [](StudyTables::Builder& table) {
        table.number("failures", [](StudyRow row) { return std::to_string(row.figures->failures); });
        table.number("disconnected", [](StudyRow row) { return std::to_string(row.figures->disconnected); });
        table.number("tested, but with no mean", [](StudyRow row) {
          return row.figures->without_means > 0 ? std::to_string(row.figures->without_means) : "";
        });
      });
}

void add_figures(const StudyResult& study, const TableText& text, StudyTables& tables) {
  const bool has_draws = std::ranges::any_of(study.scenarios, &ScenarioResult::has_draws);
  const auto fill = [&](StudyTables::Builder& table) {
    for (const FigureField& field : kFigureFields) {
      if (field.member == &EstimatorFigures::sigma_mean && field.table == text.title)
        table.number("true", [](StudyRow row) { return fmt::format("{:.4g}", row.scenario->sigma); });
      const bool is_reported =
          field.member == &EstimatorFigures::rejection_reported || field.member == &EstimatorFigures::coverage_reported;
      if (field.table != text.title || (is_reported && !has_draws)) continue;
      table.number(std::string(field.heading), [&](StudyRow row) { return with_error(row.figures->*field.member); });
    }
  };
  const auto has_figures = [&](StudyRow row) {
    return std::ranges::any_of(kFigureFields, [&](const FigureField& field) {
      return field.table == text.title && !std::isnan((row.figures->*field.member).value);
    });
  };
  tables.add(text.title, "study.csv", text.caption, has_figures, fill);
}

void add_named_figures(StudyTables& tables) {
  tables.add(
      "Variance components", "study.csv", "Each is over the square of the true sigma, as in the spec.",
      [](StudyRow row) { return row.figures->components.size(); },
      [](StudyTables::Builder& table) {
        const auto of = [](StudyRow row) -> const ComponentFigures& { return row.figures->components[row.item]; };
        table.text("term", [&](StudyRow row) { return of(row).term; });
        table.number("true", [&](StudyRow row) { return fmt::format("{:.4g}", of(row).truth); });
        table.number("mean", [&](StudyRow row) { return with_error(of(row).mean); });
        table.number("MSE", [&](StudyRow row) { return with_error(of(row).mse); });
      });
  tables.add(
      "Estimated shape", "study.csv", "The last figure is the share of estimates on a bound of the search.",
      [](StudyRow row) { return row.figures->shapes.size(); },
      [](StudyTables::Builder& table) {
        table.text("shape", [](StudyRow row) { return row.figures->shapes[row.item].name; });
        table.number("mean", [](StudyRow row) { return with_error(row.figures->shapes[row.item].mean); });
        table.number("on a bound", [](StudyRow row) { return with_error(row.figures->shapes[row.item].on_bound); });
      });
  tables.add(
      "Estimators' own figures", "study.csv", "", [](StudyRow row) { return row.figures->extras.size(); },
      [](StudyTables::Builder& table) {
        table.text("figure", [](StudyRow row) { return row.figures->extras[row.item].name; });
        table.number("mean", [](StudyRow row) { return with_error(row.figures->extras[row.item].mean); });
      });
}

void add_times(StudyTables& tables) {
  tables.add(
      "Time for a fit", "timing.csv", "On one thread, without the draws and any search for a shape.",
      [](StudyRow row) { return !std::isnan(row.figures->seconds.value); },
      [](StudyTables::Builder& table) {
        table.number("microseconds", [](StudyRow row) {
          const Figure& seconds = row.figures->seconds;
          return fmt::format("{} ({})", fixed(1e6 * seconds.value, 2), fixed(1e6 * seconds.se, 2));
        });
      });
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
  StudyTables tables(study, most);
  add_plans(tables);
  add_failures(tables);
  for (const TableText& text : kTables) add_figures(study, text, tables);
  add_named_figures(tables);
  add_times(tables);
  return std::move(tables.tables);
}

}  // namespace engine

void write_text(std::ostream& out, const StudyResult& result) {
  for (const std::string& finding : engine::study_findings(result)) engine::write_paragraph(out, finding);
  out << '\n';
  engine::write_paragraph(out, engine::study_summary(result));
  for (const engine::ReportTable& table : engine::study_tables(result, SIZE_MAX)) engine::write_aligned(out, table);
}

void write_timing(std::ostream& out, const StudyResult& result) {
  engine::StudyTables tables(result, SIZE_MAX);
  engine::add_times(tables);
  for (const engine::ReportTable& table : tables.tables) engine::write_aligned(out, table);
}

}  // namespace lacuna
