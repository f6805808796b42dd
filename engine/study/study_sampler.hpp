#pragma once

#include "core/laws/philox_stream.hpp"
#include "engine/study/scenario/scenario.hpp"

namespace lacuna::engine {

/// Makes a scenario's samples. Each depends on the seed and its own number alone, so scenarios share random numbers.
class StudySampler {
 public:
  explicit StudySampler(const Scenario& scenario);

  /// The holes keep their true values. The result is valid until the next draw.
  TableSample draw(std::size_t replication);
  const core::Rows& holes() const { return holes_; }

 private:
  /// Each has its own random numbers, so that adding one to a spec leaves the others as they were.
  enum class Part : std::uint64_t { errors, holes, outliers, effects, dropout, limits };

  core::PhiloxStream stream(Part part) const;
  void lose(std::size_t row);
  void lose_at_random();
  void lose_by_error();
  void drop_out();
  void censor_at_limits();

  const Truth& truth_;
  const Losses& losses_;
  std::uint64_t seed_;
  std::size_t replication_ = 0;
  core::Rows by_time_;  ///< the rows in order of time, if subjects drop out
  std::vector<double> values_, numbers_;
  std::vector<State> states_;
  core::Rows holes_, scratch_;
};

}  // namespace lacuna::engine
