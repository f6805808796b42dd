#pragma once

#include <lacuna/engine/result.hpp>

#include "engine/spec/spec_node.hpp"

namespace lacuna::engine {

/// A study spec, as one spec for each entry of `scenarios` and each combination of the values in `vary`. The last key
/// varies fastest.
class StudyGrid {
 public:
  StudyGrid(SpecNode spec, std::optional<std::uint64_t> seed);

  std::size_t size() const { return size_; }
  SpecNode spec_at(std::size_t scenario) const;
  /// Every scenario has the same names, with null for a key that only others vary.
  std::vector<Setting> settings_at(std::size_t scenario) const;

  /// The same for two specs that differ only in comments, spacing and the order of keys outside `vary`.
  std::string fingerprint() const;

 private:
  /// The grid of one entry of `scenarios`, or of the whole spec.
  struct Part {
    SpecNode spec, vary;
    std::size_t first = 0;  ///< its first scenario
    std::vector<std::size_t> strides = {};
    std::string label = {};  ///< as JSON

    const SpecNode& value_at(std::size_t key, std::size_t scenario) const;
  };

  void add_entry(const SpecNode& given, std::optional<std::uint64_t> seed);
  Part& add_part(SpecNode spec);
  const Part& part_of(std::size_t scenario) const;

  SpecNode spec_;
  std::vector<Part> parts_;
  std::vector<std::string> varied_;
  std::size_t size_ = 0;
};

/// Sets the key at a path such as errors.p.
void assign(SpecNode& spec, const SpecNode& path, const SpecNode& value);

/// What the estimators assume when the spec does not say: the errors' law, without its outliers.
SpecNode default_distribution(const SpecNode& spec);

}  // namespace lacuna::engine
