#pragma once

#include "engine/model/model_family.hpp"
#include "engine/study/scenario/truth.hpp"

namespace lacuna::engine {

/// The term that a study's figures describe, and what is true of it.
struct Target {
  Target(const ModelFamily& complete, std::size_t position, int test_type, const Truth& truth);

  std::size_t term;
  std::vector<std::size_t> cells;  ///< its levels, as `Marginals` numbers them
  std::vector<double> locations;   ///< the true μ of each
  double noncentrality = 0;        ///< the term's sum of squares in the plots' means, over σ²; 0 if it has no effect

  double difference() const { return locations[0] - locations[1]; }
};

/// The term that `term` names, or else the first treatment term. Nothing if all the treatments are random.
std::optional<std::size_t> find_target(const SpecNode& spec, const StudyLayout& layout);

}  // namespace lacuna::engine
