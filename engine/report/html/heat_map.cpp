#include <fmt/format.h>

#include <lacuna/views.hpp>
#include <map>

#include "engine/report/html/charts.hpp"
#include "engine/report/html/page.hpp"
#include "engine/report/number_style.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine::html {
namespace {

using Mark = LayoutMap::Mark;
constexpr std::size_t kLetterWidth = 7;
constexpr std::size_t kPageWidth = 960;

std::size_t widest(const std::vector<std::string>& labels, std::size_t most) {
  std::size_t width = 0;
  for (const std::string& label : labels) width = std::max(width, display_width(shorten(label, most)));
  return width;
}

/// The colours and numbers that some maps share.
class Palette {
 public:
  Palette(Span<const LayoutMap> maps, bool wants_residuals) {
    for (const LayoutMap& map : maps) {
      for (const LayoutMap::Plot& plot : map.plots) {
        if (plot.mark == Mark::missing) continue;
        low_ = std::min(low_, plot.value);
        high_ = std::max(high_, plot.value);
        if (wants_residuals) largest_residual_ = std::fmax(largest_residual_, std::abs(plot.residual));
      }
      for (const LayoutMap::Plot& plot : map.plots)
        largest_residual_ = std::fmax(largest_residual_, std::abs(plot.trend));
    }
    style_ = NumberStyle(low_ > 0 ? std::min(30 * low_, 3 * (high_ - low_)) : 3 * (high_ - low_));
  }

  /// The same scale, for the field's trend in place of the residuals.
  Palette of_trend() const {
    Palette palette = *this;
    palette.departure_ = &LayoutMap::Plot::trend;
    return palette;
  }

  /// From 0 for the palest to 1 for the darkest.
  double depth(const LayoutMap::Plot& plot) const {
    if (shows_residuals()) return std::isnan(plot.*departure_) ? 0 : std::abs(plot.*departure_) / largest_residual_;
    return plot.mark == Mark::missing || high_ == low_ ? 0 : (plot.value - low_) / (high_ - low_);
  }

  /// Blue and brown stay apart for colour-blind readers.
  std::string fill(const LayoutMap::Plot& plot) const {
    if (plot.mark == Mark::missing && std::isnan(plot.*departure_)) return "#fff";
    const auto mix = [&](double pale, double dark) { return static_cast<int>(std::lerp(pale, dark, depth(plot))); };
    const auto rgb = [](int r, int g, int b) { return fmt::format("#{:02x}{:02x}{:02x}", r, g, b); };
    if (!shows_residuals()) return rgb(mix(232, 4), mix(242, 74), mix(250, 128));
    return plot.*departure_ < 0 ? rgb(mix(243, 160), mix(243, 72), mix(243, 0))
                                : rgb(mix(243, 4), mix(243, 84), mix(243, 150));
  }

  std::string text(const LayoutMap::Plot& plot) const {
    if (plot.mark == Mark::missing) return "lost";
    if (plot.mark == Mark::between) return style_(plot.value) + ".." + style_(plot.upper);
    return (plot.mark == Mark::below ? "<" : plot.mark == Mark::above ? ">" : "") + style_(plot.value);
  }

  std::string key(const std::string& response) const {
    if (!shows_residuals())
      return fmt::format("Values of {}, from {} (pale) to {} (dark).", response, style_(low_), style_(high_));
    return fmt::format(
        "Blue plots gave more {} than the model expects and brown ones less; the darkest residual is {}. Patches of "
        "one colour suggest a trend in the field that the model misses.",
        response, NumberStyle(largest_residual_)(largest_residual_));
  }

  /// A bar of the residuals' colours, with their numbers.
  void write_colour_key(std::ostream& out) const {
    constexpr int kSteps = 5;
    constexpr int kStepWidth = 22;
    if (!shows_residuals()) return;
    out << R"(<svg class="heat" width="302" viewBox="0 0 302 36" role="img" aria-label="The colour key" text-anchor="middle">)";
    const NumberStyle style(largest_residual_);
    for (int step = -kSteps; step <= kSteps; ++step) {
      LayoutMap::Plot plot{0, 0, 0, Mark::observed, ""};
      plot.*departure_ = largest_residual_ * step / kSteps;
      const int x = 30 + (step + kSteps) * kStepWidth;
      out << fmt::format(R"(<rect x="{}" y="4" width="{}" height="14" fill="{}"/>)", x, kStepWidth, fill(plot));
      if (step % kSteps != 0) continue;
      out << fmt::format(R"(<text x="{}" y="32">{}</text>)", x + kStepWidth / 2,
                         step == 0 ? "0" : (step > 0 ? "+" : "") + style(plot.*departure_));
    }
    out << "</svg>\n";
  }

 private:
  bool shows_residuals() const { return largest_residual_ > 0; }

  double low_ = HUGE_VAL, high_ = -HUGE_VAL, largest_residual_ = 0;
  NumberStyle style_{1};
  double LayoutMap::Plot::*departure_ = &LayoutMap::Plot::residual;
};

class HeatMap {
 public:
  /// Plots that would not fit in `room` with their text are small squares, which give it on hover.
  HeatMap(const LayoutMap& map, const Palette& palette, std::size_t room) : map_(map), palette_(palette) {
    constexpr std::size_t kShortLabel = 10;
    constexpr std::size_t kLongLabel = 20;
    const std::size_t longest =
        std::clamp(room / 2 / kLetterWidth / std::max<std::size_t>(1, map.columns.size()), kShortLabel, kLongLabel);
    std::vector<std::string> texts;
    for (const LayoutMap::Plot& plot : map.plots) {
      texts.insert(texts.end(), {palette.text(plot), shorten(plot.treatment, longest)});
      if (!plot.treatment.empty()) cell_height_ = 36;
    }
    letters_ = std::max({widest(texts, kLongLabel), widest(map.columns, 10), std::size_t{4}});
    cell_width_ = kLetterWidth * letters_ + 12;
    left_ = kLetterWidth * std::max(widest(map.rows, 26), widest({map.row_name}, 26)) + 14;
    has_text_ = width() <= room;
    if (!has_text_) cell_width_ = cell_height_ = 16;
  }

  /// Squares without text, as large as `room` allows.
  HeatMap& fill_with_squares(std::size_t room) {
    has_text_ = false;
    cell_width_ = cell_height_ = std::clamp<std::size_t>((room - std::min(room, left_)) / map_.columns.size(), 14, 32);
    return *this;
  }

  void write(std::ostream& out) const {
    out << fmt::format(
               R"(<svg class="heat" width="{0}" viewBox="0 0 {0} {1}" role="img" aria-label="The layout" text-anchor="middle">)",
               width(), kTop + map_.rows.size() * cell_height_ + 1)
        << label(left_, 13, "start", map_.column_name, 26, true)
        << label(left_ - 8, kTop - 7, "end", map_.row_name, 26, true);
    const std::size_t step = has_text_ ? 1 : (kLetterWidth * widest(map_.columns, letters_) + 4) / cell_width_ + 1;
    for (std::size_t c = 0; c < map_.columns.size(); c += step) {
      out << label(left_ + c * cell_width_ + cell_width_ / 2, kTop - 7, "middle", map_.columns[c], letters_);
    }
    for (std::size_t r = 0; r < map_.rows.size(); ++r) {
      out << label(left_ - 8, kTop + r * cell_height_ + cell_height_ / 2 + 4, "end", map_.rows[r], 26);
    }
    for (const LayoutMap::Plot& plot : map_.plots) write_plot(out, plot);
    if (!map_.block_name.empty()) write_blocks(out);
    out << "</svg>";
  }

 private:
  static constexpr std::size_t kTop = 38;

  std::size_t width() const { return left_ + map_.columns.size() * cell_width_ + 1; }

  static std::string label(std::size_t x, std::size_t y, const char* anchor, const std::string& text, std::size_t most,
                           bool is_name = false) {
    const std::string shown = shorten(text, most);
    return fmt::format(R"(<text x="{}" y="{}" text-anchor="{}"{}>{}{}</text>)", x, y, anchor,
                       is_name ? R"( font-weight="600")" : "", escape(shown),
                       shown != text ? element("title", shorten(text, 200)) : "");
  }

  /// A plot's side is drawn unless the next plot that way, past any blanks, is of its block.
  void write_blocks(std::ostream& out) const {
    std::string path;
    for (const bool is_across : {true, false}) {
      std::map<std::pair<std::size_t, std::size_t>, const LayoutMap::Plot*> lines;
      for (const LayoutMap::Plot& plot : map_.plots)
        lines[is_across ? std::pair(plot.row, plot.column) : std::pair(plot.column, plot.row)] = &plot;
      const auto add_side = [&](const LayoutMap::Plot& plot, std::size_t far) {
        path += fmt::format("M{} {}{}{}", left_ + (plot.column + (is_across ? far : 0)) * cell_width_,
                            kTop + (plot.row + (is_across ? 0 : far)) * cell_height_, is_across ? 'v' : 'h',
                            is_across ? cell_height_ : cell_width_);
      };
      for (auto at = lines.begin(); at != lines.end(); ++at) {
        const auto joins = [&](auto other) {
          return other->first.first == at->first.first && other->second->block == at->second->block;
        };
        if (at == lines.begin() || !joins(std::prev(at))) add_side(*at->second, 0);
        if (std::next(at) == lines.end() || !joins(std::next(at))) add_side(*at->second, 1);
      }
    }
    out << fmt::format(R"(<path class="blocks" d="{}"/>)", path);
  }

  void write_plot(std::ostream& out, const LayoutMap::Plot& plot) const {
    const std::size_t x = left_ + plot.column * cell_width_;
    const std::size_t y = kTop + plot.row * cell_height_;
    const char* outline = plot.mark == Mark::observed ? ""
                          : plot.mark == Mark::missing
                              ? R"( stroke="#1c2330" stroke-width="1.5" stroke-dasharray="4 2")"
                              : R"( stroke="#e69f00" stroke-width="2.5")";
    out << fmt::format(R"(<rect x="{}" y="{}" width="{}" height="{}" fill="{}"{})", x + 1, y + 1, cell_width_ - 2,
                       cell_height_ - 2, palette_.fill(plot), outline);
    if (!has_text_) {
      const std::string treatment = plot.treatment.empty() ? "" : shorten(plot.treatment, 40) + ": ";
      out << '>' << element("title", treatment + palette_.text(plot)) << "</rect>\n";
      return;
    }
    out << fmt::format(R"(/><g fill="{}">)", palette_.depth(plot) > 0.65 ? "#fff" : "#000");
    if (!plot.treatment.empty()) out << label(x + cell_width_ / 2, y + 15, "middle", plot.treatment, letters_, true);
    out << label(x + cell_width_ / 2, y + cell_height_ - 7, "middle", palette_.text(plot), 14) << "</g>\n";
  }

  const LayoutMap& map_;
  const Palette& palette_;
  std::size_t letters_ = 0, cell_width_ = 0, cell_height_ = 23, left_ = 0;
  bool has_text_ = true;
};

std::string outline_key(Span<const LayoutMap> maps) {
  bool has_lost = false;
  bool has_censored = false;
  bool has_blank = false;
  bool is_cropped = false;
  for (const LayoutMap& map : maps) {
    for (const LayoutMap::Plot& plot : map.plots) {
      has_lost = has_lost || plot.mark == Mark::missing;
      has_censored = has_censored || (plot.mark != Mark::missing && plot.mark != Mark::observed);
    }
    has_blank = has_blank || map.plots.size() < map.rows.size() * map.columns.size();
    is_cropped = is_cropped || map.cropped;
  }
  return fmt::format("{}{}{}{}", has_lost ? " A lost plot has a dashed outline." : "",
                     has_censored ? " A censored one has a solid outline, and its bounds." : "",
                     has_blank ? " A blank has no row in the analysis." : "",
                     is_cropped ? " Only part of the layout is shown; filled.csv has all of it." : "");
}

}  // namespace

void write_heat_map(std::ostream& out, const LayoutMap& map, const std::string& response) {
  const Palette palette({&map, 1}, false);
  HeatMap(map, palette, 3 * kPageWidth / 2).write(out);
  write_caption(out, palette.key(response) + outline_key({&map, 1}));
}

void write_field_maps(std::ostream& out, const std::vector<LayoutMap>& fields, const std::string& response) {
  constexpr std::size_t kMostPlotsWithText = 300;
  const Palette palette(fields, true);
  std::size_t plots = 0;
  for (const LayoutMap& field : fields) plots += field.plots.size();
  out << "<div class=\"fields\">\n";
  for (const LayoutMap& field : fields) {
    out << "<figure>" << (field.title.empty() ? "" : element("b", shorten(field.title)));
    HeatMap(field, palette, plots <= kMostPlotsWithText ? 5 * kPageWidth / 4 : 0).write(out);
    out << "</figure>\n";
  }
  palette.write_colour_key(out << "</div>\n");
  write_caption(out, palette.key(response) + outline_key(fields));
}

void write_trend_maps(std::ostream& out, const std::vector<LayoutMap>& fields, const std::string& response,
                      bool has_residuals) {
  const Palette palette(fields, true);
  std::string blocks;
  for (const LayoutMap& field : fields) {
    const auto write_map = [&](const char* title, const Palette& colours) {
      out << "<figure>" << element("b", title + (field.title.empty() ? "" : ", " + shorten(field.title)));
      HeatMap(field, colours, 0).fill_with_squares(kPageWidth / 2 - 20).write(out);
      out << "</figure>\n";
    };
    out << "<div class=\"fields\">\n";
    write_map("Fitted trend", palette.of_trend());
    if (has_residuals) write_map("Residuals", palette);
    out << "</div>\n";
    if (!field.block_name.empty()) blocks = fmt::format(" Black lines enclose the levels of {}.", field.block_name);
  }
  palette.write_colour_key(out);
  write_caption(
      out,
      fmt::format("The trend is what each place adds to {}, beyond the model's other terms: blue is more "
                  "and brown is less. {}{}{}",
                  response,
                  has_residuals ? "The residuals are what it leaves, on the same scale, and should show no patches."
                                : "The nugget is absent or 0, so the trend is the whole residual.",
                  blocks, outline_key(fields)));
}

}  // namespace lacuna::engine::html
