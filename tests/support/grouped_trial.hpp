// Blocks b of main plots a, split by s. The values are whole numbers from a formula, so that R can be given the same.
#pragma once

#include <string>
#include <vector>

namespace lacuna::test {

struct GroupedTrial {
  struct Plot {
    int b, a, s;  ///< from 1
    double x, y;  ///< y is NaN if lost
    std::string bound = {};
  };

  /// With i(k) = (37k² + 11k) mod 101 and rows r from 0, y = 20 + i(r) + i(r div subs + 3) + 9s and x = i(r + 5)
  /// mod 17.
  GroupedTrial(int blocks, int mains, int subs);

  /// Rows count from 1.
  GroupedTrial losing(const std::vector<int>& rows) const;
  /// It has a column u too, that numbers the main plots.
  std::string csv() const;

  std::vector<Plot> plots;
};

inline const std::string kSplitPlot = "response: y\ndesign: {name: split-plot, block: b, main: a, sub: s}\n";

/// 4 × 3 × 4, less two plots and the whole of one main plot.
inline GroupedTrial split_plot_with_holes() { return GroupedTrial(4, 3, 4).losing({3, 18, 29, 30, 31, 32}); }

}  // namespace lacuna::test
