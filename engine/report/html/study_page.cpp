#include <fmt/core.h>

#include <algorithm>

#include "engine/report/html/chart.hpp"
#include "engine/report/html/page.hpp"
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
  std::optional<bool> needs_effects;
  Figure (*figure)(const EstimatorFigures&);
  double (*target)(const ScenarioResult&);
};

Figure leading_rejection(const EstimatorFigures& figures) {
  return std::isnan(figures.rejection_monte_carlo.value) ? figures.rejection : figures.rejection_monte_carlo;
}

constexpr std::array<Plotted, 4> kSections{{
    {"Efficiency", "The first estimator's MSE of location over each one's: higher is better.", std::nullopt,
     [](const EstimatorFigures& f) { return f.relative_efficiency; }, [](const ScenarioResult&) { return 1.0; }},
    {"Size", "How often the test rejects when there is no effect, by its Monte Carlo p if the study has draws.", false,
     leading_rejection, [](const ScenarioResult& s) { return 1 - s.confidence; }},
    {"Power", "How often the test finds the effects, by its Monte Carlo p if the study has draws.", true,
     leading_rejection, [](const ScenarioResult& s) { return 1 - s.confidence; }},
    {"Coverage", "How often the interval for the first treatment minus the second holds the truth.", std::nullopt,
     [](const EstimatorFigures& f) { return f.coverage; }, [](const ScenarioResult& s) { return s.confidence; }},
}};

/// The varied key with the most values goes along x, evenly spaced. Each combination of the others gets a panel.
class StudyCharts {
 public:
  explicit StudyCharts(const StudyResult& study) : study_(study) {
    for (std::size_t k = 0; k < study.scenarios[0].settings.size(); ++k) {
      std::vector<std::string> values;
      for (const ScenarioResult& scenario : study.scenarios) position_in(values, plain_setting(scenario.settings[k]));
      if (values.size() <= x_values_.size()) continue;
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
      if (plotted.needs_effects == !scenario.has_effects ||
          std::none_of(scenario.estimators.begin(), scenario.estimators.end(), has_figure))
        continue;
      const std::size_t panel = position_in(titles, panel_title(scenario));
      if (panel == panels.size() && panel < kMostPanels) panels.push_back(new_panel(titles[panel], plotted));
      if (panel < panels.size()) add(panels[panel], scenario, plotted);
    }
    if (panels.empty()) return;
    out << element("h2", plotted.title)
        << element("p class=\"quiet\"",
                   fmt::format("{} Bars reach two Monte Carlo standard errors each way.{}", plotted.caption,
                               titles.size() > panels.size()
                                   ? fmt::format(" These are the first {} of {} panels; study.csv has every figure.",
                                                 panels.size(), titles.size())
                                   : ""));
    write_legend(out, labels_);
    out << "<div class=\"charts\">\n";
    for (const Chart& panel : panels) panel.write(out);
    out << "</div>\n";
  }

 private:
  std::string panel_title(const ScenarioResult& scenario) const {
    std::vector<std::string> parts;
    for (std::size_t k = 0; k < scenario.settings.size(); ++k) {
      if (k != x_key_) parts.push_back(scenario.settings[k].name + " = " + plain_setting(scenario.settings[k]));
    }
    return join(parts, ", ");
  }

  Chart new_panel(const std::string& title, const Plotted& plotted) const {
    Chart chart{title,
                x_values_.empty() ? "estimator" : study_.scenarios[0].settings[x_key_].name,
                lower_case(plotted.title),
                {{Series::Form::guide, {}}},
                {}};
    const std::vector<std::string>& ticks = x_values_.empty() ? labels_ : x_values_;
    for (std::size_t i = 0; i < ticks.size(); i += ticks.size() / 9 + 1)
      chart.x_ticks.push_back({static_cast<double>(i), ticks[i]});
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
              : static_cast<double>(position_in(x_values_, plain_setting(scenario.settings[x_key_]))) + aside;
      chart.series[1 + style].points.push_back(
          {x, figure.value, figure.value - 2 * figure.se, figure.value + 2 * figure.se});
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
    out << "<h1>Simulation study</h1>\n<div class=\"finding\">" << element("p", study_summary(result)) << "</div>\n";
    write_warnings(out, result.warnings);
    StudyCharts charts(result);
    for (const Plotted& plotted : kSections) charts.write(out, plotted);
    out << "<h2>Tables</h2>\n";
    for (const ReportTable& table : study_tables(result, kMostScenarioRows)) write_table(out, table);
    write_table(out, settings_table(result));
  });
}

}  // namespace lacuna::engine
