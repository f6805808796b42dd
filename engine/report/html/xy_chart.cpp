#include "engine/report/html/xy_chart.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "engine/report/html/page.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine::html {
namespace {

constexpr double kWidth = 340;
constexpr double kTop = 6;
constexpr double kRight = kWidth - 12;
constexpr double kBottom = 208;
constexpr std::size_t kLettersAcross = 42;
constexpr std::size_t kLongestCategory = 16;

/// Shapes as well as colours tell series apart, for print and for colour-blind readers.
std::string marker(std::size_t style, double x, double y) {
  constexpr std::array kShapes{"m-3.5 0a3.5 3.5 0 107 0a3.5 3.5 0 10-7 0", "m-3.2-3.2h6.4v6.4h-6.4z",
                               "m0-4.5l4.3 7.5h-8.6z", "m0-4.5l4.5 4.5-4.5 4.5-4.5-4.5z", "m0 4.5l4.3-7.5h-8.6z"};
  return fmt::format(R"(<path d="M{:.1f} {:.1f}{}" fill="{}"/>)", x, y, kShapes[style % kShapes.size()], colour(style));
}

class Plotter {
 public:
  Plotter(std::ostream& out, const Chart& chart) : out_(out) {
    for (const Series& series : chart.series) {
      for (const Point& point : series.points) {
        x_.include(point.x);
        for (const double y : {point.y, point.lower, point.upper}) y_.include(y);
      }
    }
    x_.given_ticks = chart.x_ticks;
    if (!chart.categories.empty()) place_categories(chart.categories);
    for (const Axis::Tick& tick : y_.ticks()) left_ = std::max(left_, 26 + 7 * static_cast<double>(tick.label.size()));
  }

  double height() const { return kBottom + 42 + slanted_depth_; }

  void draw_axes(const Chart& chart) const {
    const std::vector<Axis::Tick> across = x_.ticks();
    for (const Axis::Tick& tick : across) {
      out_ << fmt::format(R"(<path class="grid" d="M{:.1f} {}V{}"/>)", x(tick.value), kTop, kBottom);
      if (slanted_depth_ > 0) {
        out_ << fmt::format(
            R"svg(<text transform="translate({:.1f} {}) rotate(-60)" text-anchor="end" font-size="10">{}</text>)svg",
            x(tick.value) + 3, kBottom + 8, escape(shorten(tick.label, kLongestCategory)));
      } else {
        out_ << fmt::format(R"(<text x="{:.1f}" y="{}" text-anchor="middle">{}</text>)", x(tick.value), kBottom + 15,
                            escape(shorten(tick.label, std::max<std::size_t>(5, kLettersAcross / across.size()))));
      }
    }
    for (const Axis::Tick& tick : y_.ticks()) {
      out_ << fmt::format(
          R"(<path class="grid" d="M{0} {1:.1f}H{2}"/><text x="{3}" y="{1:.1f}" dy="4" text-anchor="end">{4}</text>)",
          left_, y(tick.value), kRight, left_ - 5, tick.label);
    }
    out_ << fmt::format(R"(<text x="{}" y="{}" text-anchor="middle">{}</text>)", (left_ + kRight) / 2, height() - 8,
                        escape(shorten(chart.x_title, 44)))
         << fmt::format(R"svg(<text transform="translate(12 {}) rotate(-90)" text-anchor="middle">{}</text>)svg",
                        (kTop + kBottom) / 2, escape(shorten(chart.y_title, 32)));
  }

  void draw(const Series& series) const {
    using Form = Series::Form;
    std::string path;
    if (series.form == Form::band) {
      for (const Point& point : series.points) path += at(point.x, point.upper);
      for (auto point = series.points.rbegin(); point != series.points.rend(); ++point)
        path += at(point->x, point->lower);
      out_ << fmt::format(R"(<polygon points="{}" fill="#cfe2f0"/>)", path);
      return;
    }
    bool is_joined = false;
    for (const Point& point : series.points) {
      if (std::isfinite(point.y)) path += (is_joined ? "L" : "M") + at(point.x, point.y) + (is_joined ? "" : "h0");
      is_joined = std::isfinite(point.y) && series.form != Form::dots;
    }
    if (series.form == Form::dots) {
      out_ << fmt::format(R"(<path d="{}" stroke="{}" stroke-width="{}" stroke-linecap="round"/>)", path,
                          colour(series.style), series.points.size() > 200 ? 2.5 : 5);
    } else if (series.form == Form::guide) {
      out_ << fmt::format(R"(<path class="guide" d="{}" fill="none"/>)", path);
    } else if (series.form != Form::marks) {
      out_ << fmt::format(R"(<path d="{}" fill="none" stroke="{}" stroke-width="1.6"/>)", path, colour(series.style));
    }
    if (series.form != Form::marked_line && series.form != Form::marks) return;
    for (const Point& point : series.points) {
      if (std::isfinite(point.y)) out_ << marker(series.style, x(point.x), y(point.y));
      if (!std::isfinite(point.upper - point.lower)) continue;
      out_ << fmt::format(R"(<path d="M{}L{}" stroke="{}"{}/>)", at(point.x, point.lower), at(point.x, point.upper),
                          colour(series.style), std::isfinite(point.y) ? "" : R"( stroke-width="3")");
    }
  }

 private:
  /// Names that would run into each other are slanted, and past 30 only some are shown.
  void place_categories(const std::vector<std::string>& names) {
    std::size_t longest = 0;
    for (std::size_t k = 0; k < names.size(); k += (names.size() + 29) / 30) {
      x_.given_ticks.push_back({static_cast<double>(k), names[k]});
      longest = std::max(longest, display_width(shorten(names[k], kLongestCategory)));
    }
    x_.include(-0.3);
    x_.include(static_cast<double>(names.size()) - 0.7);
    if ((longest + 1) * x_.given_ticks.size() > kLettersAcross) slanted_depth_ = 5 * static_cast<double>(longest);
  }

  double x(double value) const { return std::lerp(left_, kRight, x_.share(value)); }
  double y(double value) const { return std::lerp(kBottom, kTop, y_.share(value)); }
  std::string at(double across, double up) const { return fmt::format("{:.1f},{:.1f} ", x(across), y(up)); }

  std::ostream& out_;
  Axis x_, y_;
  double left_ = 40;
  double slanted_depth_ = 0;
};

}  // namespace

// Okabe and Ito's palette.
const char* colour(std::size_t style) {
  constexpr std::array<const char*, kStyles> kColours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                      "#e69f00", "#56b4e9", "#000000"};
  return kColours[style % kColours.size()];
}

void Chart::write(std::ostream& out) const {
  const Plotter plotter(out, *this);
  out << "<figure>" << element("b", title);
  if (!legend.empty()) write_legend(out, legend, legend_title);
  out << fmt::format(R"(<svg viewBox="0 0 {} {}" role="img" aria-label="{}">)", kWidth, plotter.height(),
                     escape(y_title + " against " + x_title));
  plotter.draw_axes(*this);
  for (const Series& one : series) plotter.draw(one);
  out << "</svg></figure>\n";
}

void write_charts(std::ostream& out, const std::vector<Chart>& charts, const std::string& caption) {
  if (charts.empty()) return;
  out << "<div class=\"charts\">\n";
  for (const Chart& chart : charts) chart.write(out);
  out << "</div>\n";
  if (!caption.empty()) write_caption(out, caption);
}

void write_legend(std::ostream& out, const std::vector<std::string>& names, const std::string& title) {
  out << "<p class=\"legend\">" << (title.empty() ? "" : element("span", title + ":"));
  for (std::size_t style = 0; style < names.size(); ++style) {
    if (names[style].empty()) continue;
    out << R"(<span><svg width="12" height="12">)" << marker(style, 6, 6) << "</svg> " << escape(shorten(names[style]))
        << "</span>";
  }
  out << "</p>\n";
}

}  // namespace lacuna::engine::html
