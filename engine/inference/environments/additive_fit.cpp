#include "engine/inference/environments/additive_fit.hpp"

#include <algorithm>
#include <cmath>
#include <lacuna/math/vector.hpp>
#include <set>

namespace lacuna::engine {
namespace {

std::vector<double> level_counts(Span<const Level> codes) {
  std::vector<double> counts(static_cast<std::size_t>(*std::max_element(codes.begin(), codes.end())) + 1);
  for (const Level level : codes) ++counts[level];
  return counts;
}

}  // namespace

// The rows are absorbed, and conjugate gradients solve for the columns. So the cost follows the values, however many
// rows and columns there are, and a table in several parts needs no constraints.
AdditiveFit::AdditiveFit(Span<const Level> rows, Span<const Level> columns, In values)
    : residuals(values.begin(), values.end()) {
  if (values.empty()) return;
  const std::vector<double> in_row = level_counts(rows);
  const std::vector<double> in_column = level_counts(columns);
  const auto centre_rows = [&](std::vector<double>& v) {
    std::vector<double> sums(in_row.size());
    for (std::size_t k = 0; k < v.size(); ++k) sums[rows[k]] += v[k];
    for (std::size_t k = 0; k < v.size(); ++k) v[k] -= sums[rows[k]] / in_row[rows[k]];
  };
  centre_rows(residuals);
  const double negligible = 1e-26 * math::dot(residuals, residuals);
  column_effects.resize(in_column.size());
  std::vector<double> direction(in_column.size());
  std::vector<double> change(values.size());
  double earlier = HUGE_VAL;
  for (std::size_t step = 0; step < 10 * in_column.size(); ++step) {
    std::vector<double> means(in_column.size());
    for (std::size_t k = 0; k < values.size(); ++k) means[columns[k]] += residuals[k] / in_column[columns[k]];
    double between = 0;
    for (std::size_t j = 0; j < means.size(); ++j) between += in_column[j] * means[j] * means[j];
    if (!(between > negligible)) break;
    for (std::size_t j = 0; j < means.size(); ++j) direction[j] = means[j] + between / earlier * direction[j];
    earlier = between;
    for (std::size_t k = 0; k < values.size(); ++k) change[k] = direction[columns[k]];
    centre_rows(change);
    const double squares = math::dot(change, change);
    if (!(squares > 1e-12 * between)) break;  // only rounding is left, along a direction that changes nothing
    const double length = math::dot(change, residuals) / squares;
    for (std::size_t j = 0; j < means.size(); ++j) column_effects[j] += length * direction[j];
    for (std::size_t k = 0; k < values.size(); ++k) residuals[k] -= length * change[k];
  }

  const std::vector<Level> sets = connected_sets(rows, in_row.size(), columns, in_column.size());
  std::set<Level> found;
  for (const Level row : rows) found.insert(sets[row]);
  parts = found.size();
  const auto used = [](const std::vector<double>& counts) {
    return static_cast<std::size_t>(std::ranges::count_if(counts, [](double count) { return count > 0; }));
  };
  error_df = values.size() + parts - used(in_row) - used(in_column);
}

}  // namespace lacuna::engine
