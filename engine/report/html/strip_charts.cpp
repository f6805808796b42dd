// Labels are HTML beside a strip of SVG, so that long ones wrap and text keeps its size on a phone.
#include <fmt/format.h>

#include "engine/report/arranged.hpp"
#include "engine/report/html/charts.hpp"
#include "engine/report/html/page.hpp"
#include "engine/report/html/xy_chart.hpp"
#include "engine/report/number_style.hpp"
#include "engine/report/words/family_words.hpp"
#include "engine/report/words/names.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine::html {
namespace {

constexpr std::size_t kMostLevels = 80;
constexpr std::size_t kMostEffects = 40;

struct Strip {
  std::string level;
  Interval value;  ///< a bound has one end and no estimate
  std::string letters;
};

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
  const bool has_lower = std::isfinite(mean.lower);
  const bool has_upper = std::isfinite(mean.upper);
  if (has_lower || has_upper) {
    out << fmt::format(R"(<line x1="{}" x2="{}" y1="50%" y2="50%" stroke="{}" stroke-width="2"{}/>)",
                       has_lower ? at(mean.lower) : "0", has_upper ? at(mean.upper) : "100%", colour(0),
                       has_lower != has_upper ? R"( stroke-dasharray="3 2")" : "");
  }
  if (std::isfinite(mean.estimate)) {
    out << fmt::format(R"(<circle cx="{}" cy="50%" r="4" fill="{}"><title>{}</title></circle>)", at(mean.estimate),
                       colour(0), significant(mean.estimate));
  } else if (has_lower != has_upper) {
    out << fmt::format(R"(<line x1="{0}" x2="{0}" y1="20%" y2="80%" stroke="{1}" stroke-width="2"/>)",
                       at(has_lower ? mean.lower : mean.upper), colour(0));
  } else {
    out << R"(<text x="4" y="50%" dy="4">cannot be estimated</text>)";
  }
  out << "</svg></div>";
}

void write_strips(std::ostream& out, const std::vector<Strip>& strips, const std::string& caption) {
  Axis axis;
  for (const Strip& strip : strips) {
    for (const double value : {strip.value.estimate, strip.value.lower, strip.value.upper}) axis.include(value);
  }
  out << "<div class=\"means\">\n";
  if (strips.size() > 20) write_scale(out, axis);
  for (const Strip& strip : strips) {
    out << element(R"(span class="level" dir="auto")", shorten(strip.level, 200));
    write_strip(out, axis, strip.value);
    out << element("span class=\"letters\"", with_ranges(strip.letters)) << '\n';
  }
  write_scale(out, axis);
  write_caption(out << "</div>\n", caption);
}

Interval with_one_se(const RandomEffect& effect) {
  return {effect.estimate, effect.se, effect.estimate - effect.se, effect.estimate + effect.se};
}

/// All the levels by rank, thinned to a few hundred points.
Chart rank_chart(const std::vector<RandomEffect>& effects, const std::string& term) {
  std::vector<Point> points;
  const std::size_t last = effects.size() - 1;
  const std::size_t steps = std::min<std::size_t>(last, 300);
  for (std::size_t k = 0; k <= steps; ++k) {
    const std::size_t rank = k * last / steps;
    const Interval value = with_one_se(effects[rank]);
    points.push_back({static_cast<double>(rank + 1), value.estimate, value.lower, value.upper});
  }
  using Form = Series::Form;
  Chart chart{fmt::format("All {} levels of {}", effects.size(), term), "rank", "predicted effect", {}, {}};
  if (std::all_of(points.begin(), points.end(), [](const Point& point) { return std::isfinite(point.lower); }))
    chart.series.push_back({Form::band, points});
  chart.series.insert(chart.series.end(), {{Form::guide, {{1, 0}, {points.back().x, 0}}}, {Form::dots, points}});
  return chart;
}

}  // namespace

void write_means_chart(std::ostream& out, const Result& result, const Analysis& analysis, const std::string& term) {
  const FitResult& fit = analysis.fits[analysis.leading_fit];
  const std::vector<const AdjustedMean*> means = ranked_means(fit, term);
  std::vector<Strip> strips;
  bool has_letters = false;
  bool has_bound = false;
  for (std::size_t k = 0; k < std::min(means.size(), kMostLevels); ++k) {
    strips.push_back({means[k]->level, on_user_scale(result, *means[k]), means[k]->letters.value_or("")});
    has_letters = has_letters || means[k]->letters;
    has_bound = has_bound || means[k]->is_bound;
  }
  std::string caption = fmt::format("Adjusted {}means with {} intervals.{}", mean_kind(result),
                                    percent(result.confidence), units_sentence(result));
  if (has_letters)
    caption += " Levels that share a letter were not shown to differ; judge by the letters, not by the overlap.";
  if (has_bound)
    caption += " A dashed line is a one-sided bound, for a level whose values are all " + what_bounds(result) + ".";
  if (means.size() > strips.size())
    caption +=
        fmt::format(" These are the highest {} of {} levels; all are in means.csv.", strips.size(), means.size());
  write_strips(out << element("h3", fmt::format("{} by {}", analysis.response, term)) << '\n', strips, caption);
}

void write_effects_chart(std::ostream& out, const std::vector<RandomEffect>& ranked) {
  std::vector<Strip> strips;
  for (std::size_t k = 0; k < std::min(ranked.size(), kMostEffects); ++k)
    strips.push_back({ranked[k].level, with_one_se(ranked[k]), ""});
  std::string caption = "Predicted departures from the mean, with one standard error of prediction to each side.";
  if (ranked.size() > strips.size()) {
    caption += fmt::format(" These are the highest {} of {} levels; all are in random-effects.csv.", strips.size(),
                           ranked.size());
  }
  write_strips(out, strips, caption);
  if (ranked.size() > strips.size()) write_charts(out, {rank_chart(ranked, ranked[0].term)}, "");
}

}  // namespace lacuna::engine::html
