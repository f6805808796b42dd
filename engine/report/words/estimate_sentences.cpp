// What the finding says of the estimates.
#include <fmt/format.h>

#include "engine/report/arranged.hpp"
#include "engine/report/number_style.hpp"
#include "engine/report/words/covariance_words.hpp"
#include "engine/report/words/family_words.hpp"
#include "engine/report/words/findings.hpp"
#include "engine/report/words/names.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostNamed = 4;

class EstimateSentences {
 public:
  EstimateSentences(const Result& result, const Analysis& analysis, Finding& finding)
      : result_(result), analysis_(analysis), fit_(analysis.fits[analysis.leading_fit]), finding_(finding) {}

  /// It was the user's question, so it comes before the test of a difference.
  void add_equivalence() const {
    if (result_.equivalence_limits.size() != 2) return;
    if (is_non_inferiority(result_)) return add_non_inferiority();
    const double lower = result_.equivalence_limits[0];
    const double upper = result_.equivalence_limits[1];
    const std::string limits = transform_of(result_).gives_ratios() ? percent(lower) + " to " + percent(upper)
                                                                    : fmt::format("{:g} to {:g}", lower, upper);
    std::vector<std::string> sentences;
    std::size_t tested = 0;
    std::size_t equivalent = 0;
    for (const Comparison& pair : fit_.comparisons) {
      if (!pair.equivalence || std::isnan(pair.equivalence->p)) continue;
      equivalent += pair.equivalence->equivalent ? 1 : 0;
      if (++tested > kMostNamed) continue;
      sentences.push_back(fmt::format("{} {} equivalent to {}, within {} (two one-sided tests, {}).", pair.first,
                                      pair.equivalence->equivalent ? "is" : "was not shown to be", pair.second, limits,
                                      p_statement(pair.equivalence->p)));
    }
    if (tested > kMostNamed) {
      sentences = {fmt::format("Of {} levels, {} shown to be equivalent to the control, within {}.", tested,
                               equivalent == 1 ? "1 is" : fmt::format("{} are", equivalent), limits)};
    }
    finding_.verdicts.insert(finding_.verdicts.begin(), sentences.begin(), sentences.end());
  }

  void add_non_inferiority() const {
    const bool is_from_below = std::isinf(result_.equivalence_limits[1]);
    const double margin = result_.equivalence_limits[is_from_below ? 0 : 1];
    const bool is_ratio = transform_of(result_).gives_ratios();
    const std::string limit = fmt::format("the {} for the {} must lie {} {}", percent(result_.confidence) + " interval",
                                          is_ratio ? "ratio" : "difference", is_from_below ? "above" : "below",
                                          is_ratio ? percent(margin) : fmt::format("{:g}", margin));
    std::vector<std::string> sentences;
    std::size_t shown = 0;
    for (const Comparison& pair : fit_.comparisons) {
      if (!pair.equivalence || std::isnan(pair.equivalence->p)) continue;
      shown += pair.equivalence->equivalent ? 1 : 0;
      sentences.push_back(fmt::format("{} {} non-inferior to {}{}, for which {} (one-sided {}).", pair.first,
                                      pair.equivalence->equivalent ? "is" : "was not shown to be", pair.second,
                                      fit_.within.empty() ? "" : " on average over " + fit_.within, limit,
                                      p_statement(pair.equivalence->p)));
    }
    if (sentences.size() > kMostNamed) {
      sentences = {fmt::format("Of {} levels, {} shown to be non-inferior to the control, for which {}.",
                               sentences.size(), shown == 1 ? "1 is" : fmt::format("{} are", shown), limit)};
    }
    finding_.verdicts.insert(finding_.verdicts.begin(), sentences.begin(), sentences.end());
  }

  void add_curves() const {
    for (const TrendCurve& curve : fit_.trend_curves) {
      if (curve.degree == 0) continue;
      finding_.remarks.push_back("The fitted trend is " + trend_equation(result_, analysis_, curve) + ".");
      if (!curve.optimum) continue;
      const TrendCurve::Optimum& optimum = *curve.optimum;
      const auto [low, high] = std::ranges::minmax(curve.doses);
      const NumberStyle style(std::fmin((optimum.upper - optimum.lower) / 4, (high - low) / 4));
      finding_.remarks.push_back(fmt::format(
          "It is {} at {} {} ({}){}.", optimum.is_maximum ? "highest" : "lowest", curve.term, style(optimum.estimate),
          std::isnan(optimum.lower) ? "the interval is unbounded"
                                    : "Fieller's " + interval(style.range(optimum.lower, optimum.upper)),
          optimum.is_outside ? ", which lies outside the doses tried" : ""));
    }
  }

  void add_overall_mean() const {
    if (!fit_.overall_mean) return;
    const Interval mean = as_shown(result_, *fit_.overall_mean);
    const NumberStyle style(std::isnan(mean.se) ? (mean.upper - mean.lower) / 4 : mean.se);
    (finding_.verdicts.empty() ? finding_.verdicts : finding_.remarks)
        .push_back(fmt::format("The adjusted mean of {} is {}{} ({}).{}", shown_response(result_, analysis_),
                               style(mean.estimate), mean_unit(result_), interval(style.range(mean)),
                               averaging_sentence(result_, analysis_, {})));
  }

  /// Where slopes differ, so does a difference between levels from one value of the number to another.
  void add_unequal_slopes() const {
    for (const TermTest& test : fit_.tests) {
      if (!is_tested(test) || test.slope_factors.empty() || test.verdict != Verdict::found || fit_.means.empty())
        continue;
      finding_.remarks.push_back(fmt::format(
          "The differences among the levels of {} change with {}. The means and comparisons hold {}; comparisons.at "
          "sets other values.",
          join(factor_names(analysis_, test.slope_factors), ":"), test.slope_on, held_numbers(fit_)));
    }
  }

  void add_random_treatment(const std::string& term) const {
    const VarianceComponent* component = find_term(fit_.variance_components, term);
    if (component == nullptr) return;
    const char* opening = component->verdict == Verdict::found                              ? "vary"
                          : component->verdict == Verdict::not_found || component->on_bound ? "were not shown to vary"
                                                                                            : "are taken as random";
    const std::string where = where_intercept_holds(analysis_.outline, term);
    finding_.verdicts.push_back(fmt::format("The levels of {} {} ({}{}).", term, opening, size_of(*component), where));

    const std::vector<RandomEffect> effects = ranked_effects(fit_, term);
    if (component->on_bound || effects.size() < 2) return;
    const NumberStyle effect_style(effects[0].se);
    std::vector<std::string> best;
    for (std::size_t k = 0; k < std::min<std::size_t>(3, effects.size() / 2); ++k) {
      best.push_back(fmt::format("{} ({}{})", in_quotes(effects[k].level), effects[k].estimate > 0 ? "+" : "",
                                 effect_style(effects[k].estimate)));
    }
    finding_.remarks.push_back(fmt::format("By predicted effect, {} is highest for {}, and lowest for {} ({}).",
                                           response_name(result_, analysis_) + where, in_words(best),
                                           in_quotes(effects.back().level), effect_style(effects.back().estimate)));
  }

  void add_random_interactions() const {
    std::vector<std::string> found;
    for (const ModelOutline::RandomTerm& term : analysis_.outline.random) {
      const VarianceComponent* component = find_term(fit_.variance_components, term.name);
      if (term.is_interaction && component != nullptr && component->verdict == Verdict::found)
        found.push_back(fmt::format("({}: {})", term.name, size_of(*component)));
    }
    if (found.empty()) return;
    finding_.remarks.push_back(
        fmt::format("The treatments' differences change from one environment to another {}. The overall results "
                    "allow for that, but need not hold in any one environment.",
                    join(found, " ")));
  }

  /// The last term with empty cells is the widest, and its cells account for those of the terms within it.
  void add_empty_cells() const {
    std::vector<std::string> lacking;
    std::vector<const AdjustedMean*> empty;
    for (const AdjustedMean& mean : fit_.means) {
      if (is_known(mean)) continue;
      if (mean.count == 0) empty.push_back(&mean);
      if (mean.count > 0) lacking.push_back(mean.term + " " + in_quotes(mean.level));
    }
    if (empty.empty() || lacking.empty()) return;
    std::vector<std::string> cells;
    for (const AdjustedMean* cell : empty) {
      if (cell->term == empty.back()->term) cells.push_back(in_quotes(cell->level));
    }
    finding_.remarks.push_back(fmt::format("The {} {} of {} {} empty, so there is no mean for {}.",
                                           cells.size() == 1 ? "cell" : "cells", in_words(cells), empty.back()->term,
                                           cells.size() == 1 ? "is" : "are", in_words(lacking, "or")));
  }

  void add_contrasts() const {
    if (fit_.contrasts.size() > kMostNamed) return;
    for (const Comparison& contrast : fit_.contrasts) {
      if (std::isnan(contrast.p)) continue;
      if (!result_.link.empty()) {
        finding_.remarks.push_back(fmt::format("The contrast {} has the {} {} ({}, {}).", in_quotes(contrast.first),
                                               ratio_name(result_), significant(contrast.ratio->estimate),
                                               interval(ratio_range(*contrast.ratio)), p_statement(contrast.p)));
        continue;
      }
      const NumberStyle style(contrast.se);
      finding_.remarks.push_back(fmt::format("The contrast {} is {}{} ({}, {}).", in_quotes(contrast.first),
                                             style(contrast.estimate), scale(), interval(style.range(contrast)),
                                             p_statement(contrast.p)));
    }
  }

  void add_bounds() const {
    std::size_t bounds = 0;
    for (const AdjustedMean& mean : fit_.means) {
      if (!mean.is_bound || ++bounds > kMostNamed) continue;
      const Interval limit = on_user_scale(result_, mean);
      const double end = std::isnan(mean.upper) ? limit.lower : limit.upper;
      const bool is_margin = std::ranges::any_of(fit_.means, [&](const AdjustedMean& cell) {
        return cell.is_bound && cell.factors.size() > mean.factors.size() &&
               std::ranges::includes(cell.factors, mean.factors);
      });
      const std::string what = result_.link != "logit" || std::isnan(end) ? what_bounds(result_)
                               : std::isnan(mean.upper)                   ? "its whole total"
                                                                          : "0";
      finding_.remarks.push_back(fmt::format(
          "Every value of {}{} {} is {}, so its {}mean is only a bound{}. It is compared one-sidedly.",
          is_margin ? "some cell of " : "", mean.term, in_quotes(mean.level), what, mean_kind(result_),
          unless_null(end, fmt::format(": {} {}, with {} confidence", std::isnan(mean.upper) ? "over" : "under",
                                       significant(end) + mean_unit(result_), percent(result_.confidence)))));
    }
    if (bounds > kMostNamed)
      finding_.remarks.push_back(fmt::format("The same holds for {}.", count_of(bounds - kMostNamed, "more level")));
  }

  /// Of the one treatment term, or of the one term that holds all the others.
  void add_extremes() const {
    std::vector<std::string> terms = terms_of(fit_.precision);
    std::erase_if(terms, [&](const std::string& term) { return is_qualified(fit_, term); });
    if (terms.size() > 1) {
      std::erase_if(terms, [&](const std::string& term) {
        const TermTest* test = find_term(fit_.tests, term);
        return test == nullptr || test->verdict != Verdict::found;
      });
    }
    if (terms.size() > kMostNamed) return;
    for (const std::string& term : terms) {
      const auto pairs = std::count_if(fit_.comparisons.begin(), fit_.comparisons.end(),
                                       [&](const Comparison& pair) { return pair.term == term; });
      const Comparison* pair = find_term(fit_.comparisons, term);
      pairs == 1 && !std::isnan(pair->upper - pair->lower) ? add_difference(*pair) : add_range(term);
    }
  }

  void add_slopes() const {
    const bool is_curved = std::ranges::any_of(fit_.tests, has_curvature);
    for (const Slope& slope : fit_.slopes) {
      if (!slope.level.empty() || std::isnan(slope.estimate)) continue;
      const NumberStyle style(slope.se);
      finding_.remarks.push_back(fmt::format(
          "The {}{} {} is {} ({}, {}).", slope.is_average ? "average " : "", is_curved ? "coefficient of" : "slope on",
          slope.term, style(slope.estimate), interval(style.range(slope)), p_statement(slope.p)));
    }
  }

  void add_correction() const {
    const auto is_corrected = [](const AdjustedMean& mean) { return !std::isnan(mean.corrected); };
    if (std::none_of(fit_.means.begin(), fit_.means.end(), is_corrected)) return;
    finding_.remarks.push_back(fmt::format("The means are corrected for the bias that simulation finds in {} here.",
                                           fit_name(analysis_, fit_)));
  }

 private:
  std::string interval(const std::string& range) const { return percent(result_.confidence) + " interval " + range; }
  /// With several terms, a sentence must say whose levels it names.
  std::string whose(const std::string& term) const { return fit_.precision.size() > 1 ? " of " + term : ""; }

  std::string scale() const {
    return transform_of(result_).is_identity() ? "" : " on the " + transform_of(result_).name() + " scale";
  }

  std::string size_of(const VarianceComponent& component) const {
    if (component.on_bound) return "their variance is estimated as 0";
    const NumberStyle style(component.variance);
    return fmt::format("variance {}{}{}", style(component.variance),
                       unless_null(component.upper, ", " + interval(style.range(component.lower, component.upper))),
                       unless_null(component.p, "; likelihood-ratio " + p_statement(component.p)));
  }

  void add_difference(const Comparison& pair) const {
    const NumberStyle style(pair.se);
    const std::string opening = fit_.precision.size() > 1 ? "For " + pair.term + ", " : "";
    if (!result_.link.empty()) {
      return finding_.remarks.push_back(
          fmt::format("{}he {} of {} to {} is {} ({}).", opening.empty() ? "T" : opening + "t", ratio_name(result_),
                      pair.first, pair.second, significant(pair.ratio->estimate), interval(ratio_range(*pair.ratio))));
    }
    finding_.remarks.push_back(pair.ratio ? fmt::format("{}{} is {}% of {} ({}).", opening, pair.first,
                                                        fixed(100 * pair.ratio->estimate, 2), pair.second,
                                                        interval(fixed(100 * pair.ratio->lower, 2) + "% to " +
                                                                 fixed(100 * pair.ratio->upper, 2) + "%"))
                                          : fmt::format("{}{} minus {} is {}{} ({}).", opening, pair.first, pair.second,
                                                        style(pair.estimate), scale(), interval(style.range(pair))));
  }

  void add_range(const std::string& term) const {
    std::vector<const AdjustedMean*> means = ranked_means(fit_, term);
    const bool has_bound = std::any_of(means.begin(), means.end(), [](const auto* mean) { return mean->is_bound; });
    std::erase_if(means, [](const AdjustedMean* mean) { return std::isnan(mean->estimate); });
    if (means.size() < 2) return;
    const NumberStyle style = NumberStyle::of(of_term(fit_.means, term), fit_.sigma);
    const auto shown = [&](const AdjustedMean* mean) {
      const double value = on_user_scale(result_, *mean).estimate;
      return fmt::format("{} for {}",
                         transform_of(result_).is_identity() ? style(value) : significant(value) + mean_unit(result_),
                         in_quotes(mean->level));
    };
    finding_.remarks.push_back(fmt::format("The {}adjusted {}means{} run from {} to {}.", has_bound ? "other " : "",
                                           mean_kind(result_), whose(term), shown(means.back()), shown(means.front())));
  }

  const Result& result_;
  const Analysis& analysis_;
  const FitResult& fit_;
  Finding& finding_;
};

}  // namespace

void add_estimate_sentences(const Result& result, const Analysis& analysis, Finding& finding) {
  const EstimateSentences sentences(result, analysis, finding);
  sentences.add_equivalence();
  for (const ModelOutline::RandomTerm& term : analysis.outline.random) {
    if (term.is_treatment) sentences.add_random_treatment(term.name);
  }
  if (const double heritability = analysis.fits[analysis.leading_fit].heritability; !std::isnan(heritability))
    finding.remarks.push_back(fmt::format("The heritability of the means is {}.", fixed(heritability, 2)));
  sentences.add_random_interactions();
  sentences.add_unequal_slopes();
  sentences.add_curves();
  sentences.add_overall_mean();
  sentences.add_bounds();
  sentences.add_empty_cells();
  sentences.add_extremes();
  sentences.add_contrasts();
  sentences.add_correction();
  sentences.add_slopes();
}

}  // namespace lacuna::engine
