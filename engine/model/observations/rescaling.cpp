#include <cmath>
#include <lacuna/math/vector.hpp>

#include "engine/model/observations/response_values.hpp"

namespace lacuna::engine {
namespace {

/// The values that a transform takes, on the user's scale. An end may itself be outside.
struct Domain {
  explicit Domain(const Transform& transform) : low(transform.inverse(-HUGE_VAL)), high(transform.inverse(HUGE_VAL)) {}
  double low, high;
};

std::string advice_for(const Transform& transform, double value, State state) {
  const Domain domain(transform);
  if (value > domain.high) {
    return transform.takes_percentages() || value > 100 ? "Correct it, or use a transform that is not for proportions."
                                                        : "If the values are percentages, add percent: true.";
  }
  if (value < domain.low)
    return "Correct it, list it under data.missing if it marks a lost value, or remove the transform.";
  if (state != State::observed)
    return "Write the true limit, or leave the cell empty if nothing is known of the value.";
  if (transform.takes_proportions()) {
    return fmt::format(
        "If it is a share of a count, give the successes with distribution: binomial and their total. Otherwise use "
        "transform: arcsine, which takes 0 and {}.",
        domain.high);
  }
  return value == 0 ? "Write a value below a detection limit as a bound, such as <0.05. For counts, use "
                      "distribution: poisson in place of the transform."
                    : "Correct it, or remove the transform.";
}

[[noreturn]] void refuse_outside(const Response& response, std::size_t i, double value) {
  const Transform& transform = response.transform;
  const Domain domain(transform);
  const State state = response.states[i];
  const std::string cell = state == State::between ? fmt::format("{}..{}", response.values[i], response.uppers[i])
                                                   : fmt::format("{}{}",
                                                                 state == State::below   ? "<"
                                                                 : state == State::above ? ">"
                                                                                         : "",
                                                                 value);
  const bool is_closed = std::isfinite(transform(domain.low));
  const std::string range =
      std::isfinite(domain.high)
          ? fmt::format(fmt::runtime(is_closed ? "from {} to {}" : "above {} and below {}"), domain.low, domain.high)
          : fmt::format(fmt::runtime(is_closed ? "of {} or more" : "above {}"), domain.low);
  throw Error(Fault::bad_input,
              fmt::format("{}: {} in column {} {}: transform: {} takes values {}.\n{}", response.place(i), cell,
                          response.name, transform.gives_ratios() ? "has no logarithm" : "cannot be transformed",
                          transform.name(), range, advice_for(transform, value, state)));
}

void transform_values(Response& response) {
  const Transform& transform = response.transform;
  const Domain domain(transform);
  for (std::size_t i = 0; i < response.values.size(); ++i) {
    State& state = response.states[i];
    double& value = response.values[i];
    if (state == State::missing) continue;
    if (state == State::between) {
      const double upper = response.uppers[i];
      if (value < domain.low || upper > domain.high) refuse_outside(response, i, value < domain.low ? value : upper);
      if (value == domain.low && upper == domain.high) refuse_outside(response, i, value);
      if (upper == domain.high) state = State::above;
      if (value == domain.low) {
        state = State::below;
        value = upper;
      }
      response.uppers[i] = transform(upper);
    }
    const double analysed = transform(value);
    const bool is_past_all =
        (state == State::below && value == domain.low) || (state == State::above && value == domain.high);
    if (!std::isfinite(analysed) || is_past_all) refuse_outside(response, i, value);
    value = analysed;
  }
}

/// Calls `visit(i, value)` for each value and each upper end.
template <class Visit>
void for_each_end(Response& response, Visit visit) {
  for (std::size_t i = 0; i < response.values.size(); ++i) {
    if (response.states[i] != State::missing) visit(i, response.values[i]);
    if (response.states[i] == State::between) visit(i, response.uppers[i]);
  }
}

/// A double rounds 1000000000000.4 by 0.00002, which is much if the values differ by 0.1. But a decimal of up to 15
/// digits can be had back from its double, as a whole number of units in its last place. Returns the units in 1, or
/// 0 if some value is no such decimal.
double decimal_units(Response& response) {
  double largest = 0;
  for_each_end(response, [&](std::size_t, double value) { largest = std::max(largest, std::abs(value)); });
  double units = 1;
  while (units < 1e22 && largest * units < 1e14) units *= 10;
  bool is_decimal = largest < 1e15;
  for_each_end(response, [&](std::size_t, double value) {
    is_decimal = is_decimal && std::round(value * units) / units == value;
  });
  return is_decimal ? units : 0;
}

void check_sizes(Response& response) {
  constexpr double kLargest = 1e140;
  if (math::largest_magnitude(response.values) <= kLargest && math::largest_magnitude(response.uppers) <= kLargest)
    return;
  for_each_end(response, [&](std::size_t i, double value) {
    if (!(std::abs(value) > kLargest)) return;
    throw Error(Fault::bad_input,
                fmt::format("{}: {:g} in column {} is too large to analyse.\nCorrect it, or change the units.",
                            response.place(i), value, response.name));
  });
}

void take_off_centre(Response& response) {
  std::vector<double> some;
  const std::size_t step = response.values.size() / 2000 + 1;
  for (std::size_t i = 0; i < response.values.size(); i += response.states[i] == State::missing ? 1 : step) {
    if (response.states[i] != State::missing) some.push_back(response.values[i]);
    if (response.states[i] == State::between) some.push_back(response.uppers[i]);
  }
  if (some.empty()) return;
  // A median, since one gross outlier in a mean would cost the other values their digits.
  const auto middle = some.begin() + std::ssize(some) / 2;
  std::nth_element(some.begin(), middle, some.end());
  const double centre = response.centre = *middle;
  const auto is_near = [&](double value) { return std::abs(value - centre) < 0.01 * std::abs(centre); };
  const bool has_offset = response.transform.is_identity() && std::all_of(some.begin(), some.end(), is_near);
  if (const double units = has_offset ? decimal_units(response) : 0; units > 0) {
    for_each_end(response, [&](std::size_t, double& value) {
      value = (std::round(value * units) - std::round(centre * units)) / units;
    });
  } else {
    for_each_end(response, [&](std::size_t, double& value) { value -= centre; });
  }
}

}  // namespace

void rescale(Response& response) {
  if (!response.transform.is_identity()) transform_values(response);
  check_sizes(response);
  take_off_centre(response);
  const std::vector<State>& states = response.states;
  for (std::size_t i = 0; i < states.size(); ++i)
    response.values[i] = states[i] == State::missing ? 0 : response.values[i];
  if (!response.uppers.empty() && response.count(State::between) == 0) response.uppers.clear();
  for (std::size_t i = 0; i < response.uppers.size(); ++i) {
    if (states[i] != State::between) response.uppers[i] = response.values[i];
  }
}

}  // namespace lacuna::engine
