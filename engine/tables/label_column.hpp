#pragma once

#include <cstdint>
#include <cstring>
#include <lacuna/views.hpp>
#include <string>
#include <vector>

namespace lacuna::engine {

/// A column of text, with each distinct label kept once, in order of first appearance.
class LabelColumn {
 public:
  std::string name;
  std::vector<std::string> labels;
  std::vector<Level> codes;
  /// The labels are a factor's levels, in the order that results keep. Some may have no row.
  bool is_ordered = false;

  /// In a table that is in any order but a random one, a label mostly follows the one that it followed before.
  void add(std::string_view text) {
    const std::uint64_t key = key_of(text);
    if (const Slot& guess = successors_[last_]; guess.key != key || !is_label(guess.level, text)) {
      const Level level = intern(text, key);
      successors_[last_] = {key, level};
    }
    codes.push_back(successors_[last_].level);
    last_ = static_cast<std::size_t>(codes.back()) + 1;
  }

  Level intern(std::string_view text) { return intern(text, key_of(text)); }

  /// `kUnknownLevel` if no row has this label.
  Level find(std::string_view text) const { return slots_[find_slot(text, key_of(text))].level; }

 private:
  struct Slot {
    std::uint64_t key = 0;
    Level level = kUnknownLevel;
  };
  static constexpr std::size_t kShort = 7;

  /// A short label is its own key, so most rows need no comparison of text. Longer ones have the top bit set.
  [[gnu::always_inline]] static std::uint64_t key_of(std::string_view text) {
    if (text.size() > kShort) return std::hash<std::string_view>()(text) | 1ULL << 63U;
    const std::size_t size = text.size();
    const auto byte = [&](std::size_t k) { return std::uint64_t{static_cast<unsigned char>(text[k])} << 8 * k; };
    std::uint64_t key = std::uint64_t{size + 1} << 56U;
    if (size >= 4) key |= byte(1) | byte(2) | byte(size - 3) | byte(size - 2);
    return size == 0 ? key : key | byte(0) | byte(size / 2) | byte(size - 1);
  }

  /// For a level whose key is that of `text`.
  bool is_label(Level level, std::string_view text) const { return text.size() <= kShort || labels[level] == text; }

  Level intern(std::string_view text, std::uint64_t key) {
    const Slot& slot = slots_[find_slot(text, key)];
    return slot.level != kUnknownLevel ? slot.level : insert(text, key);
  }

  std::size_t find_slot(std::string_view text, std::uint64_t key) const {
    const std::size_t mask = slots_.size() - 1;
    for (std::size_t at = (key ^ key >> 29U) * 0x9e3779b97f4a7c15ULL >> 38U & mask;; at = (at + 1) & mask) {
      const Slot& slot = slots_[at];
      if (slot.level == kUnknownLevel || (slot.key == key && is_label(slot.level, text))) return at;
    }
  }

  [[gnu::noinline]] Level insert(std::string_view text, std::uint64_t key) {
    if (4 * labels.size() >= slots_.size()) {
      std::vector<Slot> old(2 * slots_.size());
      old.swap(slots_);
      for (const Slot& slot : old) {
        if (slot.level != kUnknownLevel) slots_[find_slot(labels[slot.level], slot.key)] = slot;
      }
    }
    const auto level = static_cast<Level>(labels.size());
    slots_[find_slot(text, key)] = {key, level};
    labels.emplace_back(text);
    successors_.emplace_back();
    return level;
  }

  std::vector<Slot> slots_ = std::vector<Slot>(64);
  std::vector<Slot> successors_ = std::vector<Slot>(1);  ///< of no level, and then of each
  std::size_t last_ = 0;                                 ///< the last row's place among those
};

}  // namespace lacuna::engine
