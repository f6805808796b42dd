// Means along a second factor, a dose or time. They are on the analysed scale, where the model's lines are parallel.
#include <fmt/format.h>

#include <lacuna/views.hpp>

#include "engine/report/html/charts.hpp"
#include "engine/report/html/xy_chart.hpp"
#include "engine/report/number_style.hpp"
#include "engine/report/words/names.hpp"

namespace lacuna::engine::html {
namespace {

/// Lines stand a little apart, so that their intervals do not hide each other.
Point dodged(std::size_t place, std::size_t line, std::size_t lines, const Interval& value) {
  const double offset =
      (static_cast<double>(line) - static_cast<double>(lines - 1) / 2) * 0.3 / static_cast<double>(lines);
  return {static_cast<double>(place) + offset, value.estimate, value.lower, value.upper};
}

Chart profile_panel(const std::string& title, const std::string& y_title, const std::string& time,
                    Span<const TimeProfile> profiles, Interval (*value_of)(const TimeProfile::Visit&)) {
  Chart chart{title, time, y_title, {}, {}, {}, profiles[0].term};
  for (const TimeProfile::Visit& visit : profiles[0].visits) chart.categories.push_back(visit.time);
  for (std::size_t line = 0; line < profiles.size(); ++line) {
    Series series{Series::Form::marked_line, {}, line};
    for (const TimeProfile::Visit& visit : profiles[line].visits)
      series.points.push_back(dodged(series.points.size(), line, profiles.size(), value_of(visit)));
    chart.series.push_back(std::move(series));
    chart.legend.push_back(profiles[line].level);
  }
  return chart;
}

}  // namespace

void write_interaction_chart(std::ostream& out, const Result& result, const Analysis& analysis,
                             const TwoWayMeans& means) {
  if (means.across.levels.size() > kStyles) return;
  // The factor with more levels goes along the axis, unless the other more surely has an order.
  const bool is_turned = means.across.order > means.down.order && means.down.levels.size() <= kStyles;
  const TwoWayMeans::Side& along = is_turned ? means.across : means.down;
  const TwoWayMeans::Side& lines = is_turned ? means.down : means.across;
  Chart chart{fmt::format("Interaction of {} and {}", along.factor, lines.factor),
              along.factor,
              response_name(result, analysis),
              {},
              {},
              along.levels,
              lines.factor,
              lines.levels};
  for (std::size_t line = 0; line < lines.levels.size(); ++line) {
    Series series{Series::Form::marked_line, {}, line};
    for (std::size_t place = 0; place < along.levels.size(); ++place) {
      const AdjustedMean* mean = is_turned ? means.at(line, place) : means.at(place, line);
      series.points.push_back(dodged(place, line, lines.levels.size(), mean != nullptr ? reported(*mean) : Interval()));
    }
    chart.series.push_back(std::move(series));
  }
  write_charts(out, {chart},
               fmt::format("Adjusted means with {} intervals. Without an interaction, the true lines are parallel.",
                           percent(result.confidence)));
}

void write_dose_charts(std::ostream& out, const Result& result, const Analysis& analysis) {
  const FitResult& fit = analysis.fits[analysis.leading_fit];
  for (const TrendCurve& trend : fit.trend_curves) {
    const std::vector<AdjustedMean> means = of_term(fit.means, trend.term);
    if (means.size() != trend.doses.size()) continue;
    Series curve{Series::Form::curve, {}, 1};
    for (const TrendCurve::Point& point : trend.curve) curve.points.push_back({point.dose, point.value});
    Series marks{Series::Form::marks, {}};
    for (std::size_t k = 0; k < means.size(); ++k)
      marks.points.push_back({trend.doses[k], reported(means[k]).estimate, means[k].lower, means[k].upper});
    std::string caption = fmt::format("Adjusted means with {} intervals. ", percent(result.confidence));
    const std::vector<Trend> parts = of_term(fit.trends, trend.term);
    const auto is_misfit = [](const Trend& part) {
      return part.label == "deviations" && part.verdict == Verdict::found;
    };
    if (std::any_of(parts.begin(), parts.end(), is_misfit)) {
      // A polynomial that misses the means would show humps between the doses that are not there.
      curve.points = marks.points;
      std::sort(curve.points.begin(), curve.points.end(), [](const Point& a, const Point& b) { return a.x < b.x; });
      caption += "They depart from any cubic, so the line only joins them.";
    } else {
      caption += trend.degree == 0 ? "No trend was found."
                                   : fmt::format("The line is the polynomial of degree {}, the highest that was found.",
                                                 trend.degree);
    }
    if (is_qualified(fit, trend.term)) caption += " They average over an interaction.";
    write_charts(out, {{"Response to " + trend.term, trend.term, response_name(result, analysis), {curve, marks}, {}}},
                 caption);
  }
}

void write_profile_charts(std::ostream& out, const Result& result, const Analysis& analysis) {
  constexpr std::size_t kMostCharts = 12;
  if (!analysis.outline.repeated) return;
  const FitResult& fit = analysis.fits[analysis.leading_fit];
  const std::string& time = analysis.outline.repeated->time;
  const std::string response = response_name(result, analysis);
  std::vector<Chart> charts;
  for (const std::string& term : terms_of(fit.profiles)) {
    const std::vector<TimeProfile> all = of_term(fit.profiles, term);
    for (std::size_t first = 0; first < all.size() && charts.size() < kMostCharts; first += kStyles) {
      const Span<const TimeProfile> some(all.data() + first, std::min(kStyles, all.size() - first));
      charts.push_back(profile_panel(response + " over " + time, response, time, some,
                                     [](const TimeProfile::Visit& visit) { return visit.mean; }));
      if (analysis.missing == 0) continue;
      charts.push_back(
          profile_panel("Subjects seen", "subjects with a value", time, some,
                        [](const TimeProfile::Visit& visit) { return Interval{static_cast<double>(visit.observed)}; }));
      charts.back().series.push_back({Series::Form::guide, {{0, 0}}});  // so that the axis starts from none
    }
  }
  write_charts(
      out, charts,
      fmt::format("Adjusted means with {} intervals. They stand for all subjects, those not seen included.{}",
                  percent(result.confidence),
                  has_time_term(analysis) ? "" : " They are level because the model has no term for " + time + "."));
}

}  // namespace lacuna::engine::html
