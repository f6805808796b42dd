#pragma once

#include <map>

#include "engine/fitting/mixed/sparse_factor.hpp"

namespace lacuna::engine {

/// a'C⁻¹b for sparse a and b in the equations' columns, from a copy of their factor.
class InverseEntries {
 public:
  explicit InverseEntries(SparseFactor factor) : factor_(std::move(factor)) { factor_.invert(); }

  double operator()(const core::Functional& a, const core::Functional& b);
  Block times(const core::Functional& c) const;

 private:
  double entry(std::size_t i, std::size_t j);

  SparseFactor factor_;
  std::map<std::size_t, Block> columns_;
};

}  // namespace lacuna::engine
