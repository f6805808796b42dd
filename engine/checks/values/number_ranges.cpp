// What the range of a number's values rules out.
#include "engine/checks/evidence.hpp"

namespace lacuna::engine {
namespace {

std::pair<double, double> range_of(const Number& number, const core::Rows& rows) {
  const auto [low, high] = std::ranges::minmax(rows, {}, [&](std::uint32_t row) { return number.values[row]; });
  return {number.values[low], number.values[high]};
}

}  // namespace

// Far from 0 a number's powers are nearly proportional, and rounding would decide the fit. What a power adds to the
// lower ones is about (half range / centre)^(exponent − 1) of its size, and the normal equations square that.
void refuse_powers_far_from_zero(const ValueEvidence& seen) {
  constexpr double kLeastShare = 5e-4;
  for (const Term& term : seen.experiment.terms) {
    if (term.powers.empty() || (term.powers.size() == 1 && term.powers.begin()->second == 1)) continue;
    for (const auto& [index, exponent] : term.powers) {
      const Number& number = seen.experiment.numbers[index];
      const auto [low, high] = range_of(number, seen.rows);
      const int steps = exponent - (term.powers.size() == 1 ? 1 : 0);
      if (low == high || std::pow((high - low) / std::abs(high + low), steps) >= kLeastShare) continue;
      seen.refuse_values(fmt::format(
          "{0} runs only from {1} to {2}, so {3} cannot be told from the simpler terms without losing digits.\n"
          "Subtract a number such as {1} from the column {0}.",
          number.name, low, high, term.name));
    }
  }
}

void warn_of_extrapolation(const ValueEvidence& seen) {
  for (const Number& number : seen.experiment.numbers) {
    if (!number.at) continue;
    const auto [low, high] = range_of(number, seen.rows);
    if (*number.at >= low && *number.at <= high) continue;
    seen.remarks.warn(
        "The means hold {} at {:g}, outside its values in the data ({:g} to {:g}). They assume that the fitted lines "
        "go "
        "on unchanged.",
        number.name, *number.at, low, high);
  }
}

}  // namespace lacuna::engine
