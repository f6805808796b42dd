// Where the plots lay, for a table that has a field's rows and columns.
#pragma once

#include <array>
#include <tuple>

#include "engine/model/experiment.hpp"

namespace lacuna::engine {

inline constexpr std::size_t kMostPlotsToPlace = 200'000;

/// The positions of two headings that are named as a field's rows and columns are.
std::optional<std::array<std::size_t, 2>> find_coordinates(const std::vector<std::string>& headings);

struct PlacedPlot {
  Level field;
  double down, across;
  std::size_t row;

  auto place() const { return std::tie(field, down, across); }
};

/// Sorts the plots by place, and says whether each has its own, in fields that are worth a map.
bool sort_into_fields(const Grouping& fields, std::vector<PlacedPlot>& plots);
/// The fewest fields, by up to two factors, that give each plot its own place. It leaves the plots sorted by them.
std::optional<Grouping> find_fields(const Experiment& experiment, std::vector<PlacedPlot>& plots);

}  // namespace lacuna::engine
