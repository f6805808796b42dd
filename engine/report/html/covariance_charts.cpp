// The charts of random slopes and of a field's correlation.
#include <fmt/format.h>

#include "engine/report/html/charts.hpp"
#include "engine/report/html/xy_chart.hpp"
#include "engine/report/words/names.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine::html {
namespace {

/// Gives the charts the same axes, by guides of one point, which draw nothing.
void share_axes(std::vector<Chart>& charts) {
  Point low{kNull, kNull};
  Point high = low;
  for (const Chart& chart : charts) {
    for (const Series& series : chart.series) {
      for (const Point& point : series.points) {
        low = {std::fmin(low.x, point.x), std::fmin(low.y, point.y)};
        high = {std::fmax(high.x, point.x), std::fmax(high.y, point.y)};
      }
    }
  }
  for (Chart& chart : charts) {
    for (const Point& corner : {low, high}) chart.series.push_back({Series::Form::guide, {corner}});
  }
}

Chart unit_panel(const UnitLines& traced, std::size_t style, const std::string& response) {
  const UnitLines::Group& group = traced.groups[style];
  std::string title = group.treatment.empty() ? "Each " + traced.unit : traced.treatment + " " + group.treatment;
  title = shorten(title);
  if (group.lines.size() < group.units) title += fmt::format(" ({} of {})", group.lines.size(), group.units);
  Chart chart{title, traced.number, response, {}, {}};
  Series values{Series::Form::dots, {}, style};
  for (const std::vector<UnitLines::Point>& line : group.lines) {
    Series fitted{Series::Form::curve, {}, style};
    for (const UnitLines::Point& point : line) {
      fitted.points.push_back({point.number, point.fitted});
      values.points.push_back({point.number, point.value});
    }
    chart.series.push_back(std::move(fitted));
  }
  chart.series.push_back(std::move(values));
  return chart;
}

Chart variogram_chart(const Variogram& variogram, const std::string& field) {
  Series sample{Series::Form::marks, {}};
  Series fitted{Series::Form::curve, {}, 1};
  for (const Variogram::Lag& lag : variogram.lags) {
    sample.points.push_back({lag.distance, lag.sample});
    fitted.points.push_back({lag.distance, lag.fitted});
  }
  if (fitted.points.size() == 1) fitted.form = Series::Form::marks;
  return {
      fmt::format("Variogram along each {}{}", shorten(variogram.within), field.empty() ? "" : ", " + shorten(field)),
      "distance in " + variogram.axis,
      "semivariance",
      {{Series::Form::guide, {{0, 0}}}, fitted, sample},
      {}};
}

}  // namespace

void write_unit_lines(std::ostream& out, const Result& result, const Analysis& analysis) {
  for (const UnitLines& traced : analysis.unit_lines) {
    std::vector<Chart> charts;
    charts.reserve(traced.groups.size());
    for (std::size_t k = 0; k < traced.groups.size(); ++k)
      charts.push_back(unit_panel(traced, k, response_name(result, analysis)));
    share_axes(charts);
    write_charts(out, charts,
                 fmt::format("Dots are the values. Each line joins the fitted values of one {}, which include its "
                             "predicted random effects and so lie nearer the average than a line of its own would.{}{}",
                             traced.unit,
                             analysis.missing + analysis.censored > 0 ? " Lost and censored values are not drawn." : "",
                             traced.thinned ? " There are too many to draw, so this is a selection." : ""));
  }
}

void write_variograms(std::ostream& out, const std::vector<LayoutMap>& fields) {
  std::vector<Chart> charts;
  for (const LayoutMap& field : fields) {
    for (const Variogram& variogram : field.variograms) charts.push_back(variogram_chart(variogram, field.title));
  }
  write_charts(out, charts,
               "Dots are half the mean squared difference in trend plus residual, for plots at that distance. The "
               "orange line is the model's value: it rises as plots become less alike. Dots at long distances rest on "
               "few pairs, and all tend to lie low where blocks and other terms take up part of the trend.");
}

}  // namespace lacuna::engine::html
