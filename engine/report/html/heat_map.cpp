#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/report/html/page.hpp"
#include "engine/report/html/plots.hpp"
#include "engine/report/number_style.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine::html {
namespace {

using Mark = LayoutMap::Mark;
constexpr std::size_t kLetterWidth = 7;

/// From pale to dark blue. Lightness alone carries the value, so it survives grey print and colour blindness.
std::string shade(double share) {
  const auto mix = [share](double pale, double dark) { return static_cast<int>(std::lerp(pale, dark, share)); };
  return fmt::format("#{:02x}{:02x}{:02x}", mix(232, 4), mix(242, 74), mix(250, 128));
}

std::size_t widest(const std::vector<std::string>& labels, std::size_t most) {
  std::size_t width = 0;
  for (const std::string& label : labels) width = std::max(width, display_width(shorten(label, most)));
  return width;
}

class HeatMap {
 public:
  explicit HeatMap(const LayoutMap& map) : map_(map) {
    for (const LayoutMap::Plot& plot : map.plots) {
      if (plot.mark == Mark::missing) continue;
      low_ = std::min(low_, plot.value);
      high_ = std::max(high_, plot.value);
    }
    style_ = NumberStyle(low_ > 0 ? std::min(30 * low_, 3 * (high_ - low_)) : 3 * (high_ - low_));
    std::vector<std::string> texts;
    for (const LayoutMap::Plot& plot : map.plots) {
      texts.insert(texts.end(), {text_of(plot), shorten(plot.treatment, 10)});
      if (!plot.treatment.empty()) cell_height_ = 36;
    }
    letters_ = std::max({widest(texts, 14), widest(map.columns, 10), std::size_t{4}});
    cell_width_ = kLetterWidth * letters_ + 12;
    left_ = kLetterWidth * std::max(widest(map.rows, 26), widest({map.row_name}, 26)) + 14;
  }

  void write(std::ostream& out, const std::string& response) const {
    const std::size_t width = left_ + map_.columns.size() * cell_width_ + 1;
    out << fmt::format(
               R"(<div class="scroll"><svg class="heat" width="{0}" viewBox="0 0 {0} {1}" style="min-width:{2}px" role="img" aria-label="The layout" text-anchor="middle">)",
               width, kTop + map_.rows.size() * cell_height_ + 1, width * 3 / 4)
        << label(left_, 13, "start", map_.column_name, map_.columns.size() * (letters_ + 1), true)
        << label(left_ - 8, kTop - 7, "end", map_.row_name, 26, true);
    for (std::size_t c = 0; c < map_.columns.size(); ++c) {
      out << label(left_ + c * cell_width_ + cell_width_ / 2, kTop - 7, "middle", map_.columns[c], letters_);
    }
    for (std::size_t r = 0; r < map_.rows.size(); ++r) {
      out << label(left_ - 8, kTop + r * cell_height_ + cell_height_ / 2 + 4, "end", map_.rows[r], 26);
    }
    for (const LayoutMap::Plot& plot : map_.plots) write_plot(out, plot);
    out << "</svg></div>\n"
        << element("p class=\"quiet\"",
                   fmt::format(
                       "Values of {}, from {} (pale) to {} (dark). A lost plot has a dashed outline, and a censored "
                       "one a solid outline and its bound. A blank has no row.{}",
                       response, style_(low_), style_(high_),
                       map_.cropped ? " Only a corner of the layout is shown; filled.csv has all of it." : ""))
        << '\n';
  }

 private:
  static constexpr std::size_t kTop = 38;

  static std::string label(std::size_t x, std::size_t y, const char* anchor, const std::string& text, std::size_t most,
                           bool is_name = false) {
    const std::string shown = shorten(text, most);
    return fmt::format(R"(<text x="{}" y="{}" text-anchor="{}"{}>{}{}</text>)", x, y, anchor,
                       is_name ? R"( font-weight="600")" : "", escape(shown),
                       shown != text ? element("title", shorten(text, 200)) : "");
  }

  std::string text_of(const LayoutMap::Plot& plot) const {
    if (plot.mark == Mark::missing) return "lost";
    return (plot.mark == Mark::below ? "<" : plot.mark == Mark::above ? ">" : "") + style_(plot.value);
  }

  void write_plot(std::ostream& out, const LayoutMap::Plot& plot) const {
    const std::size_t x = left_ + plot.column * cell_width_;
    const std::size_t y = kTop + plot.row * cell_height_;
    const bool is_lost = plot.mark == Mark::missing;
    const double share = is_lost || high_ == low_ ? 0 : (plot.value - low_) / (high_ - low_);
    const char* outline = plot.mark == Mark::observed ? ""
                          : is_lost                   ? R"( stroke="#d55e00" stroke-width="1.5" stroke-dasharray="4 2")"
                                                      : R"( stroke="#e69f00" stroke-width="2.5")";
    out << fmt::format(R"(<rect x="{}" y="{}" width="{}" height="{}" rx="2" fill="{}"{}/><g fill="{}">)", x + 1, y + 1,
                       cell_width_ - 2, cell_height_ - 2, is_lost ? "#fff" : shade(share), outline,
                       share > 0.62 ? "#fff" : "#000");
    if (!plot.treatment.empty()) out << label(x + cell_width_ / 2, y + 15, "middle", plot.treatment, 10, true);
    out << label(x + cell_width_ / 2, y + cell_height_ - 7, "middle", text_of(plot), 14) << "</g>\n";
  }

  const LayoutMap& map_;
  double low_ = HUGE_VAL, high_ = -HUGE_VAL;
  NumberStyle style_{1};
  std::size_t letters_ = 0, cell_width_ = 0, cell_height_ = 23, left_ = 0;
};

}  // namespace

void write_heat_map(std::ostream& out, const LayoutMap& map, const std::string& response) {
  HeatMap(map).write(out, response);
}

}  // namespace lacuna::engine::html
