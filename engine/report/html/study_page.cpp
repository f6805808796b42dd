#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engine/report/html/page.hpp"
#include "engine/report/html/xy_chart.hpp"
#include "engine/report/number_style.hpp"
#include "engine/report/output_files.hpp"
#include "engine/report/study_figures.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

using namespace html;
constexpr std::size_t kMostPanels = 24;
constexpr std::size_t kMostScenarioRows = 300;

/// The position of `text` in `known`, to which it is added if new.
std::size_t position_in(std::vector<std::string>& known, const std::string& text) {
  const auto found = std::find(known.begin(), known.end(), text);
  if (found != known.end()) return static_cast<std::size_t>(found - known.begin());
  known.push_back(text);
  return known.size() - 1;
}

/// What one section plots.
struct Plotted {
  const char* title;
  const char* caption;
  bool (*applies)(const ScenarioResult&);
  Figure (*figure)(const EstimatorFigures&);
  double (*target)(const ScenarioResult&);
};

/// A checkpoint of release 1 has no rates as reported.
Figure either(const Figure& reported, const Figure& approximate) {
  return std::isnan(reported.value) ? approximate : reported;
}
Figure leading_rejection(const EstimatorFigures& f) { return either(f.rejection_reported, f.rejection); }
double level_of(const ScenarioResult& scenario) { return 1 - scenario.confidence; }

constexpr std::array<Plotted, 5> kSections{{
    {"Efficiency", "The first estimator's MSE of location over each one's: higher is better.",
     [](const ScenarioResult& s) { return s.estimators.size() > 1; },
     [](const EstimatorFigures& f) { return f.relative_efficiency; }, [](const ScenarioResult&) { return 1.0; }},
    {"Size", "How often the p that a report leads with rejects when there is no effect.",
     [](const ScenarioResult& s) { return !s.has_effects; }, leading_rejection, level_of},
    {"Power", "How often the p that a report leads with finds the effects.",
     [](const ScenarioResult& s) { return s.has_effects && (!s.plan || s.estimators.size() > 1); }, leading_rejection,
     level_of},
    {"Coverage", "How often the reported interval for the first treatment minus the second holds the truth.",
     [](const ScenarioResult&) { return true; },
     [](const EstimatorFigures& f) { return either(f.coverage_reported, f.coverage); },
     [](const ScenarioResult& s) { return s.confidence; }},
    {"Bias of lost values", "The removed value minus its estimate, on average.",
     [](const ScenarioResult& s) { return s.estimators[0].missing_standing > Standing::unknown && !s.plan; },
     [](const EstimatorFigures& f) { return f.missing_bias; }, [](const ScenarioResult&) { return 0.0; }},
}};

Point with_bar(double x, const Figure& figure) {
  return {x, figure.value, figure.value - 2 * figure.se, figure.value + 2 * figure.se};
}

/// Gives each panel the range of them all, by dots that have no place and so are not drawn.
void share_axes(std::vector<Chart>& panels) {
  Point first{HUGE_VAL, kNull, HUGE_VAL, -HUGE_VAL};
  Point last{-HUGE_VAL, kNull};
  for (const Chart& panel : panels) {
    for (const Series& series : panel.series) {
      for (const Point& point : series.points) {
        first.x = std::min(first.x, point.x);
        last.x = std::max(last.x, point.x);
        first.lower = std::fmin(first.lower, std::fmin(point.y, point.lower));
        first.upper = std::fmax(first.upper, std::fmax(point.y, point.upper));
      }
    }
  }
  for (Chart& panel : panels) panel.series.push_back({Series::Form::dots, {first, last}});
}

void write_panels(std::ostream& out, const char* title, std::vector<Chart>& panels, std::size_t wanted,
                  const std::vector<std::string>& legend, std::string caption) {
  if (panels.empty()) return;
  share_axes(panels);
  if (wanted > panels.size())
    caption +=
        fmt::format(" These are the first {} of {} panels; the CSV files have every figure.", panels.size(), wanted);
  out << element("h2", title);
  if (legend.size() > 1) write_legend(out, legend);
  write_charts(out, panels, caption);
}

void write_power_curves(std::ostream& out, const StudyResult& study) {
  std::vector<Chart> panels;
  std::size_t plans = 0;
  for (const ScenarioResult& scenario : study.scenarios) {
    if (!scenario.plan || ++plans > kMostPanels) continue;
    const PowerPlan& plan = *scenario.plan;
    Series curve{Series::Form::marked_line, {}};
    for (const PowerPoint& point : plan.curve)
      curve.points.push_back(with_bar(static_cast<double>(point.value), point.power));
    const double first = curve.points[0].x;
    const double last = curve.points.back().x;
    Chart& panel = panels.emplace_back(Chart{settings_text(scenario), plan.by, "power", {}, {}});
    panel.series.push_back({Series::Form::guide, {{first, plan.target, 0, 1}, {last, plan.target}}});
    panel.series.push_back(std::move(curve));
    if (!plan.value) continue;
    const auto chosen = static_cast<double>(*plan.value);
    panel.series.push_back({Series::Form::guide, {{chosen, 0}, {chosen, plan.power.value}}});
    panel.series.push_back({Series::Form::marks, {{chosen, plan.power.value}}, 1});
  }
  write_panels(out, "Power curve", panels, plans, {},
               "The first estimator's power. The dashed lines mark the target, and the least value that reaches it. "
               "Where power is simulated, bars reach two standard errors each way.");
}

/// Of the keys that every scenario sets, that with the most values goes along x, evenly spaced. Each combination of the
/// others gets a panel.
class StudyCharts {
 public:
  explicit StudyCharts(const StudyResult& study) : study_(study) {
    for (std::size_t k = 0; k < study.scenarios[0].settings.size(); ++k) {
      std::vector<std::string> values;
      for (const ScenarioResult& scenario : study.scenarios) position_in(values, setting_text(scenario.settings[k]));
      if (values.size() <= x_values_.size() || std::ranges::count(values, "") > 0) continue;
      x_values_ = values;
      x_key_ = k;
    }
    for (const ScenarioResult& scenario : study.scenarios) {
      for (const EstimatorFigures& figures : scenario.estimators) position_in(labels_, figures.label);
    }
  }

  void write(std::ostream& out, const Plotted& plotted) {
    std::vector<std::string> titles;
    std::vector<Chart> panels;
    for (const ScenarioResult& scenario : study_.scenarios) {
      const auto has_figure = [&](const EstimatorFigures& f) { return std::isfinite(plotted.figure(f).value); };
      if (!plotted.applies(scenario) ||
          std::none_of(scenario.estimators.begin(), scenario.estimators.end(), has_figure))
        continue;
      const std::size_t panel = position_in(titles, settings_text(scenario, x_key_));
      if (panel == panels.size() && panel < kMostPanels) panels.push_back(new_panel(titles[panel], plotted));
      if (panel < panels.size()) add(panels[panel], scenario, plotted);
    }
    write_panels(out, plotted.title, panels, titles.size(), x_values_.empty() ? x_values_ : labels_,
                 std::string(plotted.caption) + " Bars reach two Monte Carlo standard errors each way.");
  }

 private:
  Chart new_panel(const std::string& title, const Plotted& plotted) const {
    Chart chart{title,
                x_values_.empty() ? "estimator" : study_.scenarios[0].settings[x_key_].name,
                lower_case(plotted.title),
                {{Series::Form::guide, {}}},
                {}};
    chart.categories = x_values_.empty() ? labels_ : x_values_;
    for (std::size_t style = 0; style < labels_.size(); ++style)
      chart.series.push_back({Series::Form::marked_line, {}, style});
    return chart;
  }

  void add(Chart& chart, const ScenarioResult& scenario, const Plotted& plotted) {
    const auto last = static_cast<double>((x_values_.empty() ? labels_ : x_values_).size() - 1);
    chart.series[0].points = {{-0.25, plotted.target(scenario)}, {last + 0.25, plotted.target(scenario)}};
    for (const EstimatorFigures& figures : scenario.estimators) {
      const Figure figure = plotted.figure(figures);
      if (!std::isfinite(figure.value)) continue;
      const std::size_t style = position_in(labels_, figures.label);
      const double aside = 0.3 * ((static_cast<double>(style) + 0.5) / static_cast<double>(labels_.size()) - 0.5);
      const double x =
          x_values_.empty()
              ? static_cast<double>(style)
              : static_cast<double>(position_in(x_values_, setting_text(scenario.settings[x_key_]))) + aside;
      chart.series[1 + style].points.push_back(with_bar(x, figure));
    }
  }

  const StudyResult& study_;
  std::size_t x_key_ = 0;
  std::vector<std::string> x_values_, labels_;
};

ReportTable settings_table(const StudyResult& study) {
  std::vector<Setting> settings = study.options;
  std::erase_if(settings, [](const Setting& setting) { return setting.json == "null"; });
  TableBuilder table("The spec", "result.json", settings, settings.size());
  table.text("key", [](const Setting& setting) { return setting.name; });
  table.text("value", plain_setting);
  table.table.caption =
      "With defaults filled in, and each varied key at its first value. Run in Lacuna " + study.version + ".";
  return table.table;
}

}  // namespace

void write_page(std::ostream& out, const StudyResult& result) {
  write_document(out, "Simulation study", [&] {
    write_caption(out << element("h1", "Simulation study"), study_summary(result));
    out << "<div class=\"finding\">\n";
    const char* tag = "p class=\"verdict\"";
    for (const std::string& finding : study_findings(result)) out << element(std::exchange(tag, "p"), finding) << '\n';
    out << "</div>\n";
    write_warnings(out, result.warnings);
    for (const std::string& note : result.notes) write_caption(out, note);
    write_power_curves(out, result);
    StudyCharts charts(result);
    for (const Plotted& plotted : kSections) charts.write(out, plotted);
    out << "<h2>Tables</h2>\n";
    for (const ReportTable& table : study_tables(result, kMostScenarioRows)) write_table(out, table);
    write_table(out, settings_table(result));
  });
}

}  // namespace lacuna::engine
