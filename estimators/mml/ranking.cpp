#include "ranking.hpp"

#include <algorithm>
#include <lacuna/math/censoring.hpp>
#include <map>
#include <numeric>

namespace mml {

using namespace lacuna;

namespace {

constexpr double kTieTolerance = 1e-9;

/// ψ has no tangent at a kink, and none of any use beside it, so ranks within about their own standard deviation of
/// it take a chord. Elsewhere a slope that is 0 but for rounding is made 0.
void bridge_kink(const ErrorDistribution& law, double position, RankPlan::Table& table) {
  const double reach = std::max(0.01, 1 / std::sqrt(law.fisher_information() * static_cast<double>(table.t.size())));
  const std::array ends{position - reach, position + reach};
  std::array<double, 2> psi{}, unused{};
  law.score(ends, psi, unused);
  const double chord = (psi[1] - psi[0]) / (2 * reach);
  for (std::size_t j = 0; j < table.t.size(); ++j) {
    if (std::abs(table.slope[j]) < 1e-6) table.slope[j] = 0;
    if (std::abs(table.t[j] - position) >= reach) continue;
    table.slope[j] = chord;
    table.psi[j] = psi[0] + chord * (table.t[j] - ends[0]);
  }
}

RankPlan::Table make_table(const ErrorDistribution& law, std::size_t n, bool expected) {
  const std::vector<double> zeros(n);
  RankPlan::Table table{zeros, zeros, zeros, zeros};
  if (expected) {
    law.expected_order_statistics(table.t);
  } else {
    std::vector<double> u(n);
    for (std::size_t j = 0; j < n; ++j) u[j] = static_cast<double>(j + 1) / static_cast<double>(n + 1);
    law.quantile(u, table.t);
  }
  law.score(table.t, table.psi, table.slope);
  if (const auto* kinked = find_capability<KinkedDensity>(law)) bridge_kink(law, kinked->kink().position, table);
  if (*std::min_element(table.slope.begin(), table.slope.end()) > 0) table.positive_slope.clear();
  return table;
}

void fill_positive_slopes(RankPlan::Table& table, double mode, bool is_kinked) {
  table.positive_slope = table.slope;
  for (std::size_t j = 0; j < table.t.size(); ++j) {
    const double distance = table.t[j] - mode;
    if (is_kinked && table.slope[j] > 0) continue;  // a chord need not cross 0 at the mode
    if (std::abs(distance) > 1e-8) table.positive_slope[j] = (table.slope[j] + table.psi[j] / distance) / 2;
  }
}

}  // namespace

RankPlan::RankPlan(const Problem& problem, bool expected_order_statistics)
    : law(problem.law()),
      pooled(problem.model().cells().empty()),
      is_kinked(find_capability<KinkedDensity>(law) != nullptr),
      rows(problem.model().rows()) {
  const Span<const Level> cells = problem.model().cells();
  std::vector<std::size_t> sizes(pooled ? 1 : problem.model().rank(), pooled ? rows.size() : 0);
  for (const Level cell : cells) ++sizes[cell];

  std::map<std::size_t, std::size_t> table_of_size;
  std::vector<std::size_t> next;
  std::size_t first = 0;
  for (const std::size_t size : sizes) {
    const auto [entry, is_new] = table_of_size.try_emplace(size, tables.size());
    if (is_new) tables.push_back(make_table(law, size, expected_order_statistics));
    groups.push_back({first, size, entry->second});
    next.push_back(first);
    first += size;
  }
  for (std::uint32_t row = 0; row < rows.size(); ++row) rows[next[pooled ? 0 : cells[row]]++] = row;

  if (std::any_of(tables.begin(), tables.end(), [](const Table& table) { return !table.positive_slope.empty(); })) {
    for (Table& table : tables) fill_positive_slopes(table, law.mode(), is_kinked);
  }
}

Ranking::Ranking(const RankPlan& plan)
    : plan_(plan), ranked_(plan.rows.size()), ends_(plan.groups.size()), censored_lines_(plan.tables.size()) {}

bool Ranking::rank(In residuals, Span<const Censoring> censoring) {
  for (std::size_t g = 0; g < plan_.groups.size(); ++g) {
    const RankPlan::Group& group = plan_.groups[g];
    Ends& ends = ends_[g] = {0, group.size};
    if (censoring.empty()) {
      for (std::size_t k = group.first; k < group.first + group.size; ++k) {
        ranked_[k] = {residuals[plan_.rows[k]], plan_.rows[k]};
      }
    } else if (!rank_censored(group, residuals, censoring, ends)) {
      return false;
    }
    Ranked* first = ranked_.data() + group.first;
    std::sort(first + ends.low, first + ends.high,
              [](const Ranked& left, const Ranked& right) { return left.residual < right.residual; });
  }
  return true;
}

bool Ranking::rank_censored(const RankPlan::Group& group, In residuals, Span<const Censoring> censoring, Ends& ends) {
  const Span<const std::uint32_t> rows(plan_.rows.data() + group.first, group.size);
  Ranked* first = ranked_.data() + group.first;
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  for (const std::uint32_t row : rows) {
    if (censoring[row] == Censoring::left) first[ends.low++] = {residuals[row], row};
    if (censoring[row] == Censoring::right) first[--ends.high] = {residuals[row], row};
  }
  Ranked* next = first + ends.low;
  for (const std::uint32_t row : rows) {
    if (censoring[row] != Censoring::none) continue;
    *next++ = {residuals[row], row};
    lowest = std::min(lowest, residuals[row]);
    highest = std::max(highest, residuals[row]);
  }
  return ends.low < ends.high &&
         std::all_of(first, first + ends.low, [&](const Ranked& r) { return r.residual <= lowest; }) &&
         std::all_of(first + ends.high, first + group.size, [&](const Ranked& r) { return r.residual >= highest; });
}

const Ranking::Line& Ranking::censored_line(std::size_t table, std::size_t rank, Censoring side) {
  const RankPlan::Table& values = plan_.tables[table];
  censored_lines_[table].resize(2 * values.t.size());
  Line& line = censored_lines_[table][rank + (side == Censoring::right ? values.t.size() : 0)];
  if (line.b < 0) {
    const double t = values.t[rank];
    double log_density = 0;
    plan_.law.log_density({&t, 1}, {&log_density, 1});
    const math::CensoredTerm term = math::censored_term(plan_.law, side, t, log_density, values.psi[rank]);
    line.b = std::max(0.0, term.slope);
    line.a = term.hazard - line.b * t;
  }
  return line;
}

double Ranking::linearize(Out a, Out b) {
  bool replace_slopes = false;
  for (std::size_t g = 0; g < plan_.groups.size() && !replace_slopes; ++g) {
    const double* slope = plan_.tables[plan_.groups[g].table].slope.data();
    replace_slopes = *std::min_element(slope + ends_[g].low, slope + ends_[g].high) <= 0;
  }
  double slope_total = 0;
  std::size_t uncensored = 0;
  for (std::size_t g = 0; g < plan_.groups.size(); ++g) {
    const RankPlan::Group& group = plan_.groups[g];
    const RankPlan::Table& table = plan_.tables[group.table];
    const std::vector<double>& slope = replace_slopes ? table.positive_slope : table.slope;
    const Ranked* ranked = ranked_.data() + group.first;
    const auto [low, high] = ends_[g];
    for (std::size_t j = 0; j < group.size; ++j) {
      const Line line = j < low     ? censored_line(group.table, low, Censoring::left)
                        : j >= high ? censored_line(group.table, high - 1, Censoring::right)
                                    : Line{table.psi[j] - slope[j] * table.t[j], slope[j]};
      a[ranked[j].row] = line.a;
      b[ranked[j].row] = line.b;
    }
    share_ties({ranked + low, high - low}, a, b);
    slope_total += std::accumulate(slope.data() + low, slope.data() + high, 0.0);
    uncensored += high - low;
  }
  return replace_slopes ? plan_.law.fisher_information() * static_cast<double>(uncensored) / slope_total : 1;
}

/// Tied residuals share the mean of their lines, so that row order never matters.
void Ranking::share_ties(Span<const Ranked> ranked, Out a, Out b) {
  const double tolerance = kTieTolerance * (ranked[ranked.size() - 1].residual - ranked[0].residual);
  for (std::size_t first = 0, last = 1; first < ranked.size(); first = last++) {
    while (last < ranked.size() && ranked[last].residual - ranked[last - 1].residual <= tolerance) ++last;
    if (last == first + 1) continue;
    const Span<const Ranked> tied = ranked.slice(first, last - first);
    for (const Out values : {a, b}) {
      double total = 0;
      for (const Ranked& entry : tied) total += values[entry.row];
      for (const Ranked& entry : tied) values[entry.row] = total / static_cast<double>(tied.size());
    }
  }
}

}  // namespace mml
