#pragma once

#include "engine/model/nesting.hpp"

namespace lacuna::engine {

/// The cells that a mean averages over under `weights: proportional`. The other factors' combinations weigh as often as
/// they occur in all the rows. Those that nesting ties to the mean's own factors weigh as they occur within its level.
class ObservedGrid {
 public:
  /// For the means of `factors`.
  ObservedGrid(const Experiment& experiment, const core::Rows& rows, const ReferenceGrid& grid,
               const std::vector<std::size_t>& factors);

  /// As `ReferenceGrid::for_each_cell`. `given` has a level for each of the mean's factors, or for none.
  bool for_each_cell(const std::vector<std::size_t>& factors, const ReferenceGrid::Levels& given,
                     const ReferenceGrid::Visit& visit);

 private:
  struct Tally {
    std::uint32_t example;  ///< a row
    double count;
  };
  const std::vector<Tally>& tallies(const std::vector<std::size_t>& factors);

  const Experiment& experiment_;
  const core::Rows& rows_;
  std::vector<std::size_t> tied_, anchors_;  ///< other factors, and the mean's own that they are tied to
  std::map<std::vector<std::size_t>, std::vector<Tally>> tallies_;
};

}  // namespace lacuna::engine
