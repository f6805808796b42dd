// The tables of pairs and contrasts.
#include <fmt/format.h>

#include "engine/report/display/analysis_tables.hpp"
#include "engine/report/words/names.hpp"

namespace lacuna::engine {
namespace {

/// All the pairs of ten levels. Past that, the letters say it better.
constexpr std::size_t kMostOpenPairs = 45;

std::string adjustment_sentence(const FitResult& fit, const std::string& adjust) {
  if (adjust.empty()) return "";
  return adjust == "none"   ? " Intervals and p are not adjusted for multiplicity."
         : adjust == "holm" ? " p is adjusted by Holm's method, and intervals by Bonferroni's."
                            : " Intervals and p are adjusted by " + adjustment_name(fit, adjust) + ".";
}

template <class Row>
void add_differences(TableBuilder<Row>& table, const AnalysisTables& from, const std::vector<Row>& rows,
                     const std::string& heading) {
  const bool has_link = !from.result.link.empty();
  if (has_link) {
    table.number(ratio_name(from.result), [](const Comparison& c) { return significant(c.ratio->estimate); });
    table.number(percent(from.result.confidence) + " interval",
                 [](const Comparison& c) { return ratio_range(*c.ratio); });
  } else {
    from.add_interval(table, heading, NumberStyle::of(rows, from.leading().sigma), as_it_is);
  }
  if (!from.leading().variance_method.empty())
    table.detail("df", [](const Comparison& c) { return degrees_of_freedom(c.df); });
  table.number("p", [](const Comparison& c) { return p_value(c.p); });
  table.number("ratio, %",
               [&](const Comparison& c) { return c.ratio && !has_link ? fixed(100 * c.ratio->estimate, 2) : ""; });
  table.number("its interval", [&](const Comparison& c) {
    return c.ratio && !has_link ? NumberStyle(1).range(100 * c.ratio->lower, 100 * c.ratio->upper) : "";
  });
  const bool is_one_limit = is_non_inferiority(from.result);
  table.number(is_one_limit ? "non-inferiority p" : "equivalence p",
               [](const Comparison& c) { return c.equivalence ? p_value(c.equivalence->p) : ""; });
  table.text(is_one_limit ? "non-inferior" : "equivalent", [](const Comparison& c) {
    return !c.equivalence ? "" : c.equivalence->equivalent ? "yes" : "not shown";
  });
}

template <class Row>
void add_pairs(TableBuilder<Row>& table, const AnalysisTables& from, const std::vector<Row>& rows, bool is_one_pair) {
  table.text("first", [](const Comparison& c) { return c.first; });
  table.text("second", [](const Comparison& c) { return c.second; });
  add_differences(table, from, rows, "difference");
  const Precision* term = find_term(from.leading().precision, rows[0].term);
  table.table.caption = (from.result.link.empty() ? "Each is first minus second." : "Each is first over second.") +
                        adjustment_sentence(from.leading(), term != nullptr && !is_one_pair ? term->adjust : "");
  if (std::any_of(rows.begin(), rows.end(), [](const Comparison& c) { return c.one_sided; }))
    table.table.caption += " Against a level that is only a bound, the interval and p are one-sided.";
}

ReportTable pair_table(const AnalysisTables& from, const std::string& term) {
  const FitResult& fit = from.leading();
  const std::vector<Comparison> rows = of_term(fit.comparisons, term);
  TableBuilder table(fit.precision.size() > 1 ? "Comparisons of " + term : "Comparisons", "comparisons.csv", rows,
                     from.most);
  add_pairs(table, from, rows, rows.size() == 1);
  table.table.caption += averaging_sentence(from.result, from.analysis, {term});
  // Comparisons with a control were planned, so they need no test before them.
  const bool has_control =
      std::all_of(rows.begin(), rows.end(), [&](const Comparison& c) { return c.second == rows[0].second; });
  const TermTest* test = find_term(fit.tests, term);
  const bool is_wanted = test != nullptr && test->verdict != Verdict::not_found && test->factors.size() < 2 &&
                         rows.size() <= kMostOpenPairs && is_featured(from.analysis, term);
  table.table.is_folded = !rows[0].equivalence && (is_qualified(fit, term) || (!has_control && !is_wanted));
  return table.table;
}

ReportTable simple_pair_table(const AnalysisTables& from, const std::string& term) {
  const FitResult& fit = from.leading();
  const std::vector<SimpleComparison> rows = of_term(fit.simple_comparisons, term);
  TableBuilder table(fmt::format("Comparisons of {} at each level of {}", term, fit.within), "simple-comparisons.csv",
                     rows, from.most);
  table.text(fit.within, [](const SimpleComparison& c) { return c.level; });
  add_pairs(table, from, rows, rows.size() == of_term(fit.simple_effects, term).size());
  table.table.caption += fmt::format(" Nothing is adjusted for the number of levels of {}.", fit.within);
  table.table.caption += averaging_sentence(from.result, from.analysis, {term, fit.within});
  table.table.is_folded = rows.size() > kMostOpenPairs;
  return table.table;
}

ReportTable contrast_table(const AnalysisTables& from) {
  const FitResult& fit = from.leading();
  TableBuilder table("Contrasts", "contrasts.csv", fit.contrasts, from.most);
  if (fit.precision.size() > 1) table.text("term", [](const Comparison& c) { return c.term; });
  table.text("contrast", [](const Comparison& c) { return c.first; });
  add_differences(table, from, fit.contrasts, "estimate");
  table.table.caption = "Intervals and p are not adjusted for multiplicity.";
  const std::vector<std::string> terms = terms_of(fit.contrasts);
  for (const std::string& term : terms) {
    const std::string sentence = averaging_sentence(from.result, from.analysis, {term});
    table.table.caption +=
        terms.size() == 1 || sentence.empty() ? sentence : " For " + term + ", t" + sentence.substr(2);
  }
  return table.table;
}

}  // namespace

std::vector<ReportTable> AnalysisTables::of_comparisons() const {
  std::vector<ReportTable> all{contrast_table(*this)};
  for (const std::string& term : terms_of(leading().simple_comparisons)) all.push_back(simple_pair_table(*this, term));
  for (const std::string& term : terms_of(leading().comparisons)) all.push_back(pair_table(*this, term));
  return all;
}

}  // namespace lacuna::engine
