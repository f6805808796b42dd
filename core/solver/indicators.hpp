#pragma once

#include <lacuna/views.hpp>
#include <vector>

namespace lacuna::core {

/// The 0/1 columns of a factor, kept as one code a row.
class Indicators {
 public:
  Indicators() = default;
  Indicators(std::vector<Level> codes, std::size_t levels);

  std::size_t levels() const { return levels_; }
  Span<const Level> codes() const { return codes_; }

  /// totals[level] += v over the level's rows.
  void add_totals(In v, double* totals) const;
  /// values[row] = effects[level].
  void expand(const double* effects, Out values) const;
  /// values[row] = effects[level] + others[the level of `other`], in one pass.
  void expand_with(const double* effects, const Indicators& other, const double* others, Out values) const;
  /// values[row] += effects[level].
  void add_expanded(const double* effects, Out values) const;

 private:
  std::vector<Level> codes_;
  std::size_t levels_ = 0;
  /// Where each run of one level ends, if runs are long. Adding a run in registers avoids a chain of stores.
  std::vector<std::uint32_t> run_ends_;
};

}  // namespace lacuna::core
