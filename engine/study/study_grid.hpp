#pragma once

#include <lacuna/engine/result.hpp>

#include "engine/spec/spec_node.hpp"

namespace lacuna::engine {

/// A study spec, as one spec for each combination of the values in `vary`. The last key varies fastest.
class StudyGrid {
 public:
  StudyGrid(SpecNode spec, std::optional<std::uint64_t> seed);

  std::size_t size() const { return size_; }
  const SpecNode& spec() const { return spec_; }
  SpecNode spec_at(std::size_t scenario) const;
  std::vector<Setting> settings_at(std::size_t scenario) const;

  /// The same for two specs that differ only in comments, spacing and the order of keys outside `vary`.
  std::string fingerprint() const;

 private:
  const SpecNode& value_at(std::size_t key, std::size_t scenario) const;

  SpecNode spec_, vary_;
  std::vector<std::size_t> strides_;
  std::size_t size_ = 1;
};

/// Sets the key at a path such as errors.p.
void assign(SpecNode& spec, const SpecNode& path, const SpecNode& value);

/// What the estimators assume when the spec does not say: the errors' law, without its outliers.
SpecNode default_distribution(const SpecNode& spec);

}  // namespace lacuna::engine
