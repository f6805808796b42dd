// Labels are HTML beside a strip of SVG, so that long ones wrap and text keeps its size on a phone.
#include <fmt/core.h>

#include "engine/report/analysis_tables.hpp"
#include "engine/report/html/chart.hpp"
#include "engine/report/html/page.hpp"
#include "engine/report/html/plots.hpp"
#include "engine/report/number_style.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine::html {
namespace {

constexpr std::size_t kMostLevels = 80;

const Interval& plotted(const AdjustedMean& mean) { return mean.geometric ? *mean.geometric : mean; }

/// A long run of letters as "a–j".
std::string with_ranges(const std::string& letters) {
  constexpr std::size_t kShortestRun = 5;
  std::string shown;
  for (std::size_t first = 0, last = 1; first < letters.size(); first = last++) {
    while (last < letters.size() && letters[last] == letters[last - 1] + 1) ++last;
    shown += last - first < kShortestRun ? letters.substr(first, last - first)
                                         : fmt::format("{}–{}", letters[first], letters[last - 1]);
  }
  return shown;
}

void write_scale(std::ostream& out, const Axis& axis) {
  out << "<span></span><div><svg>";
  for (const Axis::Tick& tick : axis.ticks()) {
    out << fmt::format(R"(<text x="{:.2f}%" y="15" text-anchor="middle">{}</text>)", 100 * axis.share(tick.value),
                       tick.label);
  }
  out << "</svg></div><span></span>\n";
}

void write_strip(std::ostream& out, const Axis& axis, const Interval& mean) {
  const auto at = [&](double value) { return fmt::format("{:.2f}%", 100 * axis.share(value)); };
  out << "<div><svg>";
  for (const Axis::Tick& tick : axis.ticks())
    out << fmt::format(R"(<line class="grid" x1="{0}" x2="{0}" y2="100%"/>)", at(tick.value));
  if (std::isfinite(mean.upper - mean.lower)) {
    out << fmt::format(R"(<line x1="{}" x2="{}" y1="50%" y2="50%" stroke="{}" stroke-width="2"/>)", at(mean.lower),
                       at(mean.upper), colour(0));
  }
  out << (std::isfinite(mean.estimate)
              ? fmt::format(R"(<circle cx="{}" cy="50%" r="4" fill="{}"><title>{}</title></circle>)", at(mean.estimate),
                            colour(0), significant(mean.estimate))
              : R"(<text x="4" y="50%" dy="4">cannot be estimated</text>)")
      << "</svg></div>";
}

}  // namespace

void write_means_plot(std::ostream& out, const Result& result, const Analysis& analysis, const Precision& term) {
  std::vector<const AdjustedMean*> means = ranked_means(analysis.fits[analysis.leading_fit], term.term);
  const std::size_t levels = means.size();
  means.resize(std::min(levels, kMostLevels));
  Axis axis;
  for (const AdjustedMean* mean : means) {
    for (const double value : {plotted(*mean).estimate, plotted(*mean).lower, plotted(*mean).upper})
      axis.include(value);
  }

  out << element("h3", fmt::format("{} by {}", analysis.response, term.term)) << "\n<div class=\"means\">\n";
  if (means.size() > 20) write_scale(out, axis);
  for (const AdjustedMean* mean : means) {
    out << element(R"(span class="level" dir="auto")", shorten(mean->level, 200));
    write_strip(out, axis, plotted(*mean));
    out << element("span class=\"letters\"", with_ranges(mean->letters.value_or(""))) << '\n';
  }
  write_scale(out, axis);
  std::string caption = fmt::format("Adjusted {}means with {} intervals.", result.log_transform ? "geometric " : "",
                                    percent(result.confidence));
  if (means[0]->letters)
    caption += " Levels that share a letter were not shown to differ; judge by the letters, not by the overlap.";
  if (levels > means.size())
    caption += fmt::format(" These are the highest {} of {} levels; all are in means.csv.", means.size(), levels);
  out << "</div>\n" << element("p class=\"quiet\"", caption) << '\n';
}

}  // namespace lacuna::engine::html
