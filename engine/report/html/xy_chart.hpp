#pragma once

#include <lacuna/engine/result.hpp>
#include <ostream>

#include "engine/report/html/axis.hpp"

namespace lacuna::engine::html {

/// A null `y` leaves a gap, or a bar alone.
struct Point {
  double x, y;
  double lower = kNull, upper = kNull;
};

struct Series {
  enum class Form { dots, curve, band, guide, marked_line, marks };
  Form form;
  std::vector<Point> points;
  std::size_t style = 0;  ///< its colour and marker
};

/// An x–y chart as a figure with inline SVG.
struct Chart {
  std::string title, x_title, y_title;
  std::vector<Series> series;
  std::vector<Axis::Tick> x_ticks;           ///< empty for round ones
  std::vector<std::string> categories = {};  ///< in place of ticks: the names of the places 0, 1, 2 and so on
  std::string legend_title = {};
  std::vector<std::string> legend = {};  ///< the names of the styles 0, 1, 2 and so on

  void write(std::ostream& out) const;
};

/// Side by side where there is room.
void write_charts(std::ostream& out, const std::vector<Chart>& charts, const std::string& caption);

inline constexpr std::size_t kStyles = 7;

const char* colour(std::size_t style);
/// Names the styles 0, 1, 2 and so on.
void write_legend(std::ostream& out, const std::vector<std::string>& names, const std::string& title = "");

}  // namespace lacuna::engine::html
