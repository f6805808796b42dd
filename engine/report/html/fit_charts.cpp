#include <fmt/format.h>

#include <algorithm>

#include "engine/report/arranged.hpp"
#include "engine/report/html/charts.hpp"
#include "engine/report/html/page.hpp"
#include "engine/report/html/xy_chart.hpp"
#include "engine/report/number_style.hpp"
#include "engine/report/words/names.hpp"

namespace lacuna::engine::html {
namespace {

using Form = Series::Form;

Chart quantile_chart(const FitResult& fit) {
  std::vector<Point> points;
  for (const FitDiagnostics::Quantile& q : fit.diagnostics.quantiles)
    points.push_back({q.theoretical, q.observed, q.lower, q.upper});
  const bool has_family = !std::isnan(fit.dispersion);
  Chart chart{fmt::format("Q–Q plot: {}, by {}", law_name(fit), fit.label),
              has_family ? "normal quantile" : "quantile of the distribution",
              has_family ? "standardized deviance residual" : "standardized residual",
              {},
              {}};
  if (fit.diagnostics.envelope_draws > 0) chart.series.push_back({Form::band, points});
  const auto on_guide = [&](double x) {
    return Point{x, fit.diagnostics.line_intercept + fit.diagnostics.line_slope * x};
  };
  chart.series.push_back({Form::guide, {on_guide(points.front().x), on_guide(points.back().x)}});
  chart.series.push_back({Form::dots, points});
  return chart;
}

Chart residual_chart(const Analysis& analysis, const FitResult& fit) {
  std::vector<Point> points;
  for (const FitDiagnostics::Residual& r : fit.diagnostics.residuals) points.push_back({r.fitted, r.residual});
  const auto [left, right] =
      std::minmax_element(points.begin(), points.end(), [](const Point& a, const Point& b) { return a.x < b.x; });
  return {"Residuals, by " + fit_name(analysis, fit),
          std::isnan(fit.dispersion) ? "fitted value" : "fitted value, on the link's scale",
          std::isnan(fit.dispersion) ? "residual" : "deviance residual",
          {{Form::guide, {{left->x, 0}, {right->x, 0}}}, {Form::dots, points}},
          {}};
}

/// On the asinh scale of the search, which gives room to the small shapes, where the profile bends.
Chart profile_chart(const FitResult& fit, const ShapeEstimate& shape) {
  std::vector<Point> points;
  for (const ShapeEstimate::Point& point : shape.profile) {
    if (point.drop < 10 * shape.cutoff) points.push_back({std::asinh(point.shape), -point.drop});
  }
  const double left = points.front().x;
  const double right = points.back().x;
  Chart chart{fmt::format("Profile of the shape {} of {}", shape.name, fit.distribution),
              shape.name,
              "log likelihood less its maximum",
              {{Form::guide, {{left, -shape.cutoff}, {right, -shape.cutoff}}},
               {Form::curve, points},
               {Form::marked_line, {{std::asinh(shape.estimate), 0}}, 1}},
              {}};
  const bool is_wide = right - left > 4.5;
  for (const double tick : {-100, -50, -20, -10, -5, -3, -2, -1, 0, 1, 2, 3, 5, 10, 20, 50, 100}) {
    const double at = std::asinh(tick);
    const bool is_crowded = is_wide && (std::abs(tick) == 1 || std::abs(tick) == 3 || std::abs(tick) == 10);
    if (at >= left - 1e-9 && at <= right + 1e-9 && !is_crowded) chart.x_ticks.push_back({at, fmt::format("{}", tick)});
  }
  for (const double end : chart.x_ticks.size() < 2 ? std::vector{left, right} : std::vector<double>()) {
    chart.x_ticks.push_back({end, fmt::format("{:.3g}", std::sinh(end))});
  }
  return chart;
}

/// Of the groups that have their own variances, or else of those whose variances were checked.
std::optional<Chart> spread_chart(const Analysis& analysis, const FitResult& fit) {
  constexpr std::size_t kMostGroups = 120;
  Chart chart{"", "", "standard deviation", {{Form::marks, {}}}, {}};
  const auto add = [&](const std::string& level, double sd) {
    chart.series[0].points.push_back({static_cast<double>(chart.categories.size()), sd, 0, sd});
    chart.categories.push_back(level);
  };
  if (times_share_a_variance(analysis)) return std::nullopt;
  if (const auto& repeated = analysis.outline.repeated; repeated && !repeated->by.empty()) {
    chart.x_title = repeated->time;
    chart.legend_title = repeated->by;
    chart.categories = levels_of_variances(fit);
    chart.series = {{Form::guide, {{0, 0}}}};
    for (const ErrorVariance& time : fit.error_variances) {
      if (chart.legend.empty() || chart.legend.back() != time.group) {
        chart.series.push_back({Form::marked_line, {}, chart.legend.size()});
        chart.legend.push_back(time.group);
      }
      std::vector<Point>& points = chart.series.back().points;
      points.push_back({static_cast<double>(points.size()), std::sqrt(time.variance)});
    }
    if (chart.legend.size() > kStyles) return std::nullopt;
  } else if (!fit.error_variances.empty()) {
    chart.x_title = analysis.outline.repeated ? analysis.outline.repeated->time : analysis.outline.variances;
    for (const ErrorVariance& group : fit.error_variances) add(group.level, std::sqrt(group.variance));
  } else if (fit.equal_variances) {
    chart.x_title = fit.equal_variances->term;
    for (const EqualVariances::Spread& group : fit.equal_variances->spreads) add(group.level, group.sd);
  }
  chart.title = "Spread by " + chart.x_title;
  if (chart.categories.empty() || chart.categories.size() > kMostGroups) return std::nullopt;
  return chart;
}

}  // namespace

void write_fit_charts(std::ostream& out, const Analysis& analysis) {
  const FitResult& leading = analysis.fits[analysis.leading_fit];
  const std::optional<Chart> spreads = spread_chart(analysis, leading);
  if (leading.diagnostics.quantiles.empty() && !spreads) return;
  // Each distribution is shown by the leading estimator, or else by its first sound fit.
  std::vector<const FitResult*> shown;
  for (const FitResult& fit : analysis.fits) {
    if (fit.diagnostics.quantiles.empty()) continue;
    const auto same =
        std::find_if(shown.begin(), shown.end(), [&](const FitResult* f) { return law_name(*f) == law_name(fit); });
    if (same == shown.end()) {
      shown.push_back(&fit);
    } else if (fit.label == leading.label) {
      *same = &fit;
    }
  }

  std::string caption =
      leading.diagnostics.envelope_draws > 0
          ? fmt::format(
                "In a Q–Q plot, the band holds 95% of {} simulated fits at each rank: runs of points "
                "outside it mean that the "
                "distribution fits poorly.",
                leading.diagnostics.envelope_draws)
          : "In a Q–Q plot, points that bend away from the line mean that the distribution fits poorly.";
  caption +=
      std::isnan(leading.dispersion)
          ? " Residuals that fan out with the fitted value suggest a transform."
          : " Small counts fall on curves, which is no fault. Residuals that fan out with the fitted value suggest a "
            "variance that grows faster, as that of negative-binomial does.";
  out << "<h2>Does the model fit?</h2>\n<div class=\"charts\">\n";
  for (const FitResult* fit : shown) quantile_chart(*fit).write(out);
  if (!leading.diagnostics.residuals.empty()) residual_chart(analysis, leading).write(out);
  if (spreads) spreads->write(out);
  if (leading.error_variances.empty() && leading.equal_variances && !std::isnan(leading.equal_variances->p)) {
    caption += fmt::format(" The model assumes one spread for all levels of {} (check: {}).",
                           leading.equal_variances->term, p_statement(leading.equal_variances->p));
  }
  bool has_profile = false;
  for (const FitResult* fit : shown) {
    for (const ShapeEstimate& shape : estimated_shapes(*fit)) {
      if (shape.profile.empty()) continue;
      profile_chart(*fit, shape).write(out);
      has_profile = true;
    }
  }
  if (has_profile) caption += " A shape's interval is where its profile lies above the dashed line.";
  if (analysis.censored > 0) caption += " Censored values have no residual, so the points need not lie on a line.";
  if (leading.diagnostics.thinned) caption += " The plots are thinned, and keep the extremes.";
  write_caption(out << "</div>\n", caption);
}

}  // namespace lacuna::engine::html
