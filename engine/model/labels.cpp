#include "engine/model/labels.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/support/text.hpp"
#include "engine/tables/number_spelling.hpp"

namespace lacuna::engine {
namespace {

struct Dose {
  NumberSpelling number;
  std::string unit;
};

/// The longest start of the label that is a number, and what follows it.
Dose split_dose(std::string_view label) {
  constexpr std::size_t kLongest = 40;
  for (std::size_t length = std::min(label.size(), kLongest); length > 0; --length) {
    if (label[length - 1] < '0' || label[length - 1] > '9') continue;
    const NumberSpelling number = read_spelling(label.substr(0, length));
    if (number.is_number()) return {number, fold(label.substr(length))};
  }
  return {};
}

}  // namespace

std::optional<std::size_t> find_label(const std::vector<std::string>& labels, const std::string& typed) {
  const auto found = std::find(labels.begin(), labels.end(), typed);
  return found != labels.end() ? std::optional(static_cast<std::size_t>(found - labels.begin())) : std::nullopt;
}

std::vector<double> read_doses(const FactorColumn& factor, const Mention& at) {
  std::vector<Dose> doses;
  for (const std::string& label : factor.labels) doses.push_back(split_dose(label));
  const bool has_decimal_commas = std::any_of(doses.begin(), doses.end(), [](const Dose& dose) {
    return dose.number.form == NumberSpelling::Form::decided && dose.number.mark == ',';
  });
  const auto reject = [&](const std::string& why) {
    at.reject(
        fmt::format("a trend needs a number for each level of {}, and {}.\nLabel the levels with their doses in "
                    "one unit, as in 0, 60 and 120 kg.",
                    factor.name, why));
  };
  std::vector<double> values;
  std::map<double, std::size_t> level_of;
  std::optional<std::size_t> with_unit;
  for (std::size_t level = 0; level < doses.size(); ++level) {
    const auto& [number, unit] = doses[level];
    const std::string label = in_quotes(factor.labels[level]);
    if (!number.is_number()) reject(label + " does not start with one");
    if (number.form == NumberSpelling::Form::ambiguous && (number.mark == ',') != has_decimal_commas)
      reject(label + " may have a decimal mark or a thousands separator");
    if (!with_unit && !unit.empty()) with_unit = level;
    if (with_unit && !unit.empty() && unit != doses[*with_unit].unit)
      reject(fmt::format("{} and {} differ in what follows it", in_quotes(factor.labels[*with_unit]), label));
    const auto [first, is_new] = level_of.try_emplace(number.value, level);
    if (!is_new) reject(fmt::format("{} and {} have the same", in_quotes(factor.labels[first->second]), label));
    values.push_back(number.value);
  }
  return values;
}

}  // namespace lacuna::engine
