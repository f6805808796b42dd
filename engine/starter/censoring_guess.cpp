#include "engine/starter/censoring_guess.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/support/text.hpp"
#include "engine/tables/cell_words.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostStatuses = 8;

bool is_among(const std::string& label, std::string_view words) {
  return !label.empty() && words.find(" " + fold(label) + " ") != std::string_view::npos;
}

/// `observed` if the label does not show a side.
State side_of(const std::string& label) {
  return is_among(label, " left ") ? State::below : is_among(label, " right ") ? State::above : censored_side(label);
}

bool may_hold_status(const SurveyedColumn& column) {
  const std::vector<std::string>& labels = column.cells.labels;
  if (!column.can_be_named || labels.size() < 2 || labels.size() > kMostStatuses) return false;
  if (column.hint == Hint::status) return true;
  // ND could also be a state or a variety, so the other labels must be those of a status too.
  const auto marks_bound = [](const std::string& label) { return censored_side(label) != State::observed; };
  return std::any_of(labels.begin(), labels.end(), marks_bound) &&
         std::all_of(labels.begin(), labels.end(), [&](const std::string& label) {
           return label.empty() || marks_bound(label) || is_among(label, " = d detected ok na ");
         });
}

/// The one named after the response; or else the nearest that is named after no other column.
SurveyedColumn* find_status_column(Survey& survey, const SurveyedColumn& response) {
  const auto is_named_after = [](const SurveyedColumn& status, const SurveyedColumn& values) {
    return fold(status.name()).find(fold(values.name())) != std::string::npos && values.name().size() > 1;
  };
  SurveyedColumn* nearest = nullptr;
  for (SurveyedColumn& column : survey.columns) {
    if (&column == &response || !may_hold_status(column)) continue;
    if (is_named_after(column, response)) return &column;
    if (std::any_of(survey.columns.begin(), survey.columns.end(),
                    [&](const SurveyedColumn& other) { return other.is_measurement && is_named_after(column, other); }))
      continue;
    if (nearest == nullptr || std::abs(&column - &response) <= std::abs(nearest - &response)) nearest = &column;
  }
  return nearest;
}

Column find_limit_column(const Survey& survey) {
  const auto found = std::find_if(survey.columns.begin(), survey.columns.end(), [](const SurveyedColumn& column) {
    return column.hint == Hint::limit && column.is_numeric && column.can_be_named;
  });
  return found != survey.columns.end() ? &*found : nullptr;
}

/// Whether a label says "censored" without saying on which side. Under "event" or "detected", no says so.
bool marks_either_side(const std::string& label, const SurveyedColumn& column) {
  constexpr std::string_view kYes = " 1 true t yes y ";
  constexpr std::string_view kNo = " 0 false f no n ";
  const std::string name = fold(column.name());
  const auto says = [&](const char* part) { return name.find(part) != std::string::npos; };
  if (says("cens") || says("cnsr") || says("nondetect") || says("non_detect")) return is_among(label, kYes);
  return is_among(label, " censored alive ") ||
         ((says("detect") || says("event") || says("status")) && is_among(label, kNo));
}

/// The mean response in the rows that have the label, or that lack it; NaN if they have no values.
double mean_where(const SurveyedColumn& response, const SurveyedColumn& status, const std::string& label, bool has_it) {
  double sum = 0;
  double count = 0;
  for (std::size_t row = 0; row < response.rows(); ++row) {
    if ((status.label(row) == label) != has_it) continue;
    if (const double value = number_in(response.label(row)); !std::isnan(value)) {
      sum += value;
      ++count;
    }
  }
  return count > 0 ? sum / count : std::nan("");
}

}  // namespace

CensoringGuess guess_censoring(Survey& survey, const SurveyedColumn& response) {
  CensoringGuess guess;
  SurveyedColumn* status = find_status_column(survey, response);
  if (status == nullptr) return guess;
  status->is_factor = false;
  guess.column = status;
  const std::string column = shorten(status->name());
  for (const std::string& label : status->cells.labels) {
    bool is_low = side_of(label) == State::below;
    const bool has_side = side_of(label) != State::observed;
    if (!has_side && !marks_either_side(label, *status)) continue;
    const double mean = mean_where(response, *status, label, true);
    if (std::isnan(mean)) guess.limit = find_limit_column(survey);
    if (std::isnan(mean) && guess.limit == nullptr) {
      guess.doubt = fmt::format(
          "The rows with {} in column {} have no value of {}, so they count as lost, which biases the means. Type "
          "each one's limit in its cell, as in <0.05, and run init again.",
          in_quotes(label), column, shorten(response.name()));
      continue;
    }
    if (!has_side) {
      const std::vector<std::string> words = words_of(response.name());
      const bool is_duration = std::any_of(words.begin(), words.end(), [](const std::string& word) {
        return is_among(word, " time days weeks months hours survival lifetime ");
      });
      is_low = !is_duration && !(mean > mean_where(response, *status, label, false));
      guess.doubt = fmt::format(
          "{} in column {} is taken to mean that the true value is {} the one given. Correct censoring if it means "
          "something else.",
          in_quotes(label), column, is_low ? "below" : "above");
    }
    (is_low ? guess.left : guess.right).push_back(label);
  }
  return guess;
}

}  // namespace lacuna::engine
