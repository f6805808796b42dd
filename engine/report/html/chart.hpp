#pragma once

#include <lacuna/engine/result.hpp>
#include <ostream>

#include "engine/report/html/axis.hpp"

namespace lacuna::engine::html {

struct Point {
  double x, y;
  double lower = kNull, upper = kNull;
};

struct Series {
  enum class Form { dots, curve, band, guide, marked_line };
  Form form;
  std::vector<Point> points;
  std::size_t style = 0;  ///< its colour and marker
};

/// An x–y chart as a figure with inline SVG.
struct Chart {
  std::string title, x_title, y_title;
  std::vector<Series> series;
  std::vector<Axis::Tick> x_ticks;  ///< empty for round ones

  void write(std::ostream& out) const;
};

const char* colour(std::size_t style);
/// Names the styles 0, 1, 2 and so on.
void write_legend(std::ostream& out, const std::vector<std::string>& names);

}  // namespace lacuna::engine::html
