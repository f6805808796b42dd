#pragma once

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <lacuna/views.hpp>
#include <numeric>
#include <optional>
#include <vector>

namespace lacuna {

/// The order of periods or visits, as their labels show it.
class TimeOrder {
 public:
  /// The levels from first to last, or nothing if the labels do not show it. Numbers sort by value, Roman numerals
  /// too, and digits within text as numbers: P2 comes before P10.
  static std::optional<std::vector<Level>> of(Span<const Text> labels) {
    std::vector<Level> order(labels.size());
    std::iota(order.begin(), order.end(), 0);
    const auto sort_by = [&](auto key) {
      std::stable_sort(order.begin(), order.end(),
                       [&](Level a, Level b) { return key(labels[a].view()) < key(labels[b].view()); });
      return order;
    };
    const auto all = [&](auto test) {
      return std::all_of(labels.begin(), labels.end(), [&](Text label) { return bool(test(label.view())); });
    };
    if (all(number)) return sort_by(number);
    if (const auto values = numbers(labels)) {
      std::stable_sort(order.begin(), order.end(), [&](Level a, Level b) { return (*values)[a] < (*values)[b]; });
      return order;
    }
    if (all(roman)) return sort_by(roman);
    if (all(ordinal)) return sort_by(ordinal);
    if (!all(shows_order)) return std::nullopt;
    return sort_by(padded);
  }

  /// Each label's number, if the labels are the same words around one number, as "day -7" and "day 1.5" are.
  static std::optional<std::vector<double>> numbers(Span<const Text> labels) {
    std::vector<double> values;
    std::pair<std::string_view, std::string_view> words;
    for (const Text text : labels) {
      const std::string_view label = text.view();
      std::size_t first = label.find_first_of("0123456789");
      if (first == std::string_view::npos) return std::nullopt;
      // In "visit-2" the dash is a hyphen.
      if (first > 0 && label[first - 1] == '-' && (first == 1 || label[first - 2] == ' ')) --first;
      const std::size_t end = label.find_last_of("0123456789") + 1;
      std::string digits(label.substr(first, end - first));
      std::replace(digits.begin(), digits.end(), ',', '.');
      const std::optional<double> value = number(digits);
      const std::pair around(label.substr(0, first), label.substr(end));
      if (!value || (!values.empty() && around != words)) return std::nullopt;
      words = around;
      values.push_back(*value);
    }
    return values;
  }

 private:
  static std::optional<double> number(std::string_view text) {
    double value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    return error == std::errc() && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
  }

  /// The position, from 1, of the label's last word among `words`; 0 if it is not there.
  template <std::size_t Count>
  static std::size_t position(std::string_view label, const std::array<std::string_view, Count>& words) {
    const std::string word = padded(label.substr(label.find_last_of(" _-") + 1));
    const auto found = std::find(words.begin(), words.end(), word);
    return found == words.end() ? 0 : static_cast<std::size_t>(found - words.begin()) + 1;
  }

  static std::size_t roman(std::string_view label) {
    return position<12>(label, {"i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii"});
  }

  static std::size_t ordinal(std::string_view label) {
    return position<8>(label, {"first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"});
  }

  /// A single letter, or text with digits that is not a date with its year last.
  static bool shows_order(std::string_view label) {
    const auto separators =
        std::count_if(label.begin(), label.end(), [](char c) { return c == '/' || c == '.' || c == '-'; });
    const std::size_t leading_digits = label.find_first_not_of("0123456789");
    if (separators == 2 && (leading_digits == 1 || leading_digits == 2)) return false;
    return label.size() == 1 || label.find_first_of("0123456789") != std::string_view::npos;
  }

  /// Lower case, with each run of digits padded to one width.
  static std::string padded(std::string_view text) {
    std::string key;
    for (std::size_t i = 0; i < text.size();) {
      const std::size_t digits = std::min(text.find_first_not_of("0123456789", i), text.size()) - i;
      if (digits == 0) {
        key += static_cast<char>(std::tolower(static_cast<unsigned char>(text[i++])));
      } else {
        key.append(24 - std::min<std::size_t>(24, digits), '0').append(text.substr(i, digits));
        i += digits;
      }
    }
    return key;
  }
};

}  // namespace lacuna
