#pragma once

#include "engine/study/scenario.hpp"

namespace lacuna::engine {

/// Makes a scenario's samples. Each depends on the seed and its own number alone, so scenarios share random numbers.
class StudySampler {
 public:
  explicit StudySampler(const Scenario& scenario);

  /// The holes keep their true values. The result is valid until the next draw.
  TableSample draw(std::size_t replication);
  const core::Rows& holes() const { return holes_; }

 private:
  const Scenario& scenario_;
  std::vector<double> values_, uniform_;
  std::vector<State> states_;
  core::Rows holes_, scratch_;
};

}  // namespace lacuna::engine
