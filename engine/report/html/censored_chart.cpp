#include "engine/report/html/charts.hpp"
#include "engine/report/html/xy_chart.hpp"
#include "engine/report/words/names.hpp"

namespace lacuna::engine::html {

void write_censored_chart(std::ostream& out, const Result& result, const Analysis& analysis) {
  using Mark = LayoutMap::Mark;
  using Form = Series::Form;
  constexpr std::size_t kMostTreatments = 30;
  const LayoutMap& map = analysis.layout;
  const Transform transform = transform_of(result);
  // The styles are chosen for their markers: a square, and triangles that point up and down.
  Series observed{Form::dots, {}, 0};
  Series between{Form::marks, {}, 1};
  Series above{Form::marks, {}, 2};
  Series below{Form::marks, {}, 4};
  std::vector<std::string> treatments;
  std::vector<std::size_t> counts;
  for (const LayoutMap::Plot& plot : map.plots) {
    if (plot.mark == Mark::missing) continue;
    const std::string& treatment = plot.treatment.empty() ? map.rows[plot.row] : plot.treatment;
    const auto place =
        static_cast<std::size_t>(std::find(treatments.begin(), treatments.end(), treatment) - treatments.begin());
    if (place == kMostTreatments) return;
    if (place == treatments.size()) {
      treatments.push_back(treatment);
      counts.push_back(0);
    }
    // Steps of the golden ratio spread equal values evenly across the treatment's width.
    const double x =
        static_cast<double>(place) + 0.6 * std::fmod(0.5 + 0.618 * static_cast<double>(counts[place]++), 1) - 0.3;
    const double value = transform(plot.value);
    if (plot.mark == Mark::between) {
      between.points.push_back({x, kNull, value, transform(plot.upper)});
    } else {
      (plot.mark == Mark::below ? below : plot.mark == Mark::above ? above : observed).points.push_back({x, value});
    }
  }
  if (treatments.empty()) return;
  const auto named = [](const Series& series, const char* name) { return series.points.empty() ? "" : name; };
  const Chart chart{
      "The values and their bounds",
      "treatment",
      response_name(result, analysis),
      {between, above, below, observed},
      {},
      treatments,
      "",
      {"measured", named(between, "in this range"), named(above, "above this"), "", named(below, "below this")}};
  write_charts(out, {chart}, map.cropped ? "Only the plots of the layout's corner are shown." : "");
}

}  // namespace lacuna::engine::html
