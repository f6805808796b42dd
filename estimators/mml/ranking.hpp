// Steps 1 to 5 of MML: rank the residuals, and give each row the line a + bz that stands in for ψ at its rank.
#pragma once

#include <lacuna/estimator.hpp>
#include <vector>

namespace mml {

using lacuna::In;
using lacuna::Out;

/// The groups within which residuals are ranked, and each rank's t. It depends on the problem alone.
struct RankPlan {
  RankPlan(const lacuna::Problem& problem, bool expected_order_statistics);

  struct Table {
    std::vector<double> t, psi, slope;
    std::vector<double> positive_slope;  ///< [ψ'(t) + ψ(t)/(t − mode)]/2, for when some ψ'(t) ≤ 0
  };
  struct Group {
    std::size_t first, size, table;
  };

  const lacuna::ErrorDistribution& law;
  bool pooled;
  bool is_kinked;
  std::vector<std::uint32_t> rows;  ///< by group
  std::vector<Group> groups;
  std::vector<Table> tables;  ///< one for each size of group
};

class Ranking {
 public:
  explicit Ranking(const RankPlan& plan);

  /// Returns false if a censored value is not at its end of its group.
  bool rank(In residuals, lacuna::Span<const lacuna::Censoring> censoring);
  /// Fills a and b for the latest ranks, and returns κ.
  double linearize(Out a, Out b);

 private:
  struct Ranked {
    double residual;
    std::uint32_t row;
  };
  /// A group's uncensored ranks are [low, high).
  struct Ends {
    std::size_t low = 0, high = 0;
  };
  struct Line {
    double a = 0;
    double b = -1;  ///< negative until computed
  };

  bool rank_censored(const RankPlan::Group& group, In residuals, lacuna::Span<const lacuna::Censoring> censoring,
                     Ends& ends);
  const Line& censored_line(std::size_t table, std::size_t rank, lacuna::Censoring side);
  static void share_ties(lacuna::Span<const Ranked> ranked, Out a, Out b);

  const RankPlan& plan_;
  std::vector<Ranked> ranked_;
  std::vector<Ends> ends_;
  std::vector<std::vector<Line>> censored_lines_;  ///< for each table: left lines, then right ones
};

}  // namespace mml
