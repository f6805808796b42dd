// A fit's estimates, picked out and put in the order in which reports show them.
#pragma once

#include <algorithm>
#include <cmath>
#include <lacuna/engine/result.hpp>

namespace lacuna::engine {

/// The items of one term.
template <class Item>
std::vector<Item> of_term(const std::vector<Item>& items, const std::string& term) {
  std::vector<Item> found;
  std::copy_if(items.begin(), items.end(), std::back_inserter(found),
               [&](const Item& item) { return item.term == term; });
  return found;
}

/// The first item of a term, or null.
template <class Item>
const Item* find_term(const std::vector<Item>& items, const std::string& term) {
  const auto found = std::find_if(items.begin(), items.end(), [&](const Item& item) { return item.term == term; });
  return found == items.end() ? nullptr : &*found;
}

/// The terms that the items name, each once, in order of first appearance.
template <class Item>
std::vector<std::string> terms_of(const std::vector<Item>& items) {
  std::vector<std::string> terms;
  for (const Item& item : items) {
    if (std::find(terms.rbegin(), terms.rend(), item.term) == terms.rend()) terms.push_back(item.term);
  }
  return terms;
}

/// A mean or a missing value as reports give it: with its corrected estimate, if it has one.
template <class Value>
Interval reported(const Value& value) {
  Interval interval = static_cast<const Interval&>(value);
  if (!std::isnan(value.corrected)) interval.estimate = value.corrected;
  return interval;
}

/// Whether a mean has an estimate, or at least a bound.
inline bool is_known(const AdjustedMean& mean) { return mean.is_bound || !std::isnan(mean.estimate); }

/// A family's mean as a rate or a percentage, with no standard error. Any other mean stays on the analysed scale.
Interval as_shown(const Result& result, const Interval& mean);

/// What `reported` gives, on the scale that the user typed.
Interval on_user_scale(const Result& result, const AdjustedMean& mean);
Interval on_user_scale(const Result& result, const MissingValue& value);

std::vector<ShapeEstimate> estimated_shapes(const FitResult& fit);

/// Whether a term is a power of a number, or a product of several.
inline bool has_curvature(const TermTest& test) { return test.slope_on.find_first_of("^:") != std::string::npos; }
bool is_tested(const TermTest& test);
/// Whether a test is the textbook's ratio to the mean square of its stratum.
bool is_classical(const TermTest& test);
/// Whether an interaction that contains the term was found, so that its means average over unlike cases.
bool is_qualified(const FitResult& fit, const std::string& term);
/// Whether a term's means are listed in full view. They are not if the term is qualified, is an interaction that was
/// not found, is shown by the profiles over time, or has no mean that can be estimated.
bool is_featured(const Analysis& analysis, const std::string& term);

/// Whether repeated measures have the same variance at every time.
inline bool times_share_a_variance(const Analysis& analysis) {
  return analysis.outline.repeated && analysis.outline.repeated->has_one_variance;
}
/// The levels that have error variances. Under `by`, every group has these, in this order.
std::vector<std::string> levels_of_variances(const FitResult& fit);
/// Whether the time of repeated measures is in a fixed term.
bool has_time_term(const Analysis& analysis);

/// A term's means, highest first, and those that cannot be estimated last. A bound ranks at its limit.
std::vector<const AdjustedMean*> ranked_means(const FitResult& fit, const std::string& term);
/// A term's predicted effects, highest first.
std::vector<RandomEffect> ranked_effects(const FitResult& fit, const std::string& term);

/// Sorts labels such as "N0", "N120" and "N60" by their numbers. If they are not all of one pattern, it leaves them as
/// they are and returns false.
bool sort_by_number(std::vector<std::string>& labels);

/// The means of an interaction of two factors.
struct TwoWayMeans {
  struct Side {
    std::string factor;
    std::vector<std::string> levels;
    std::vector<const AdjustedMean*> margin;  ///< null where the factor has no means of its own
    /// Numbers such as doses have an order for certain; labels such as "N60" and "G2" may have one.
    enum class Order { none, numbered, numeric };
    Order order = Order::none;
  };
  const TermTest* test = nullptr;
  Side down, across;                       ///< `down` has at least as many levels
  std::vector<const AdjustedMean*> cells;  ///< row by row; null where there is none
  bool is_folded = false;                  ///< it is one of several, and was not found

  const AdjustedMean* at(std::size_t row, std::size_t column) const {
    return cells[row * across.levels.size() + column];
  }
};

/// The side within whose levels every difference is more precise than any other, as the main factor's in a split plot.
/// Null if there is none.
const TwoWayMeans::Side* side_of_close_pairs(const FitResult& fit, const TwoWayMeans& means);

/// The interactions of two factors that were found, and the others too where there are few and no wider one was. Those
/// with time are left to the profiles, and the largest to the list of means.
std::vector<TwoWayMeans> two_way_means(const Analysis& analysis);

}  // namespace lacuna::engine
