#pragma once

#include <cstdint>
#include <lacuna/error.hpp>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/support/mention.hpp"

namespace lacuna::engine {

/// A YAML value and its place. Scalars stay text until a key asks for a number, so `no` and `007` are safe.
struct SpecNode {
  enum class Kind { empty, scalar, list, map };

  Kind kind = Kind::empty;
  std::string text;
  std::vector<SpecNode> keys;   ///< of a map
  std::vector<SpecNode> items;  ///< of a list, or a map's values
  std::shared_ptr<const std::string> file;
  std::string name;  ///< the key that it stands under, for messages
  int line = 0, column = 0;

  bool is_scalar() const { return kind == Kind::scalar; }
  bool is_list() const { return kind == Kind::list; }
  bool is_map() const { return kind == Kind::map; }

  /// As in "trial.yaml:3:9".
  std::string place() const;
  Mention mention() const { return {as_text(), place()}; }
  [[noreturn]] void reject(const std::string& message, Fault fault = Fault::bad_input) const;
  /// Says what the value should have been, as in `reject_type("a number")`.
  [[noreturn]] void reject_type(const std::string& wanted) const;

  /// Null if this is not a map or lacks the key.
  const SpecNode* find(const std::string& key) const;
  std::optional<SpecNode> optional(const std::string& key) const {
    return find(key) != nullptr ? std::optional(*find(key)) : std::nullopt;
  }
  const SpecNode& require(const std::string& key, const std::string& example) const;
  /// Rejects anything but a map whose keys are among `known`.
  void allow_keys(const std::vector<std::string>& known) const;

  const std::string& as_text() const;
  double as_number() const;
  double as_number(double minimum, double maximum) const;
  std::uint64_t as_whole(std::uint64_t minimum, std::uint64_t maximum) const;
  std::size_t as_count(std::size_t least, std::size_t most) const {
    return static_cast<std::size_t>(as_whole(least, most));
  }
  bool as_flag() const;
  std::string as_choice(const std::vector<std::string>& choices) const;
  /// A list's items, or this one value.
  std::vector<const SpecNode*> one_or_more() const;
  std::vector<std::string> as_texts() const;

  /// Scalars that read as numbers or flags become such, unless `all_text` is set.
  std::string to_json(bool all_text = false) const;
};

/// Parses one YAML document from raw bytes, within the limits on nesting and aliases.
SpecNode parse_spec(std::string bytes, const std::string& file_name);

}  // namespace lacuna::engine
