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

  void add(std::string_view text) { codes.push_back(intern(text)); }

  Level intern(std::string_view text) {
    const std::uint64_t key = key_of(text);
    const Slot& slot = slots_[find_slot(text, key)];
    return slot.level != kUnknownLevel ? slot.level : insert(text, key);
  }

  /// `kUnknownLevel` if no row has this label.
  Level find(std::string_view text) const { return slots_[find_slot(text, key_of(text))].level; }

 private:
  struct Slot {
    std::uint64_t key = 0;
    Level level = kUnknownLevel;
  };
  static constexpr std::size_t kShort = 7;

  /// A short label is its own key, so most rows need no comparison of text. Longer ones have the top bit set.
  static std::uint64_t key_of(std::string_view text) {
    if (text.size() > kShort) return std::hash<std::string_view>()(text) | 1ULL << 63U;
    std::uint64_t key = text.size();
    for (const char c : text) key = key << 8U | static_cast<unsigned char>(c);
    return key;
  }

  std::size_t find_slot(std::string_view text, std::uint64_t key) const {
    const std::size_t mask = slots_.size() - 1;
    for (std::size_t at = (key ^ key >> 29U) * 0x9e3779b97f4a7c15ULL >> 38U & mask;; at = (at + 1) & mask) {
      const Slot& slot = slots_[at];
      if (slot.level == kUnknownLevel || (slot.key == key && (text.size() <= kShort || labels[slot.level] == text)))
        return at;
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
    return level;
  }

  std::vector<Slot> slots_ = std::vector<Slot>(64);
};

}  // namespace lacuna::engine
