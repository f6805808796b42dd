#include "core/solver/linear_model.hpp"

#include <algorithm>
#include <cmath>
#include <lacuna/error.hpp>
#include <lacuna/math/vector.hpp>
#include <map>

namespace lacuna::core {
namespace {

constexpr double kEstimableTolerance = 1e-7;

Indicators compact_factor(const TermColumns& term, const Rows& rows, std::vector<Level>& compact) {
  compact.assign(term.levels, kUnknownLevel);
  std::vector<Level> codes(rows.size());
  Level count = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    Level& level = compact[term.codes[rows[i]]];
    if (level == kUnknownLevel) level = count++;
    codes[i] = level;
  }
  return {std::move(codes), static_cast<std::size_t>(count)};
}

/// Centred and scaled, so that one tolerance decides the rank whatever a covariate's units.
std::vector<double> standardize(In column, const Rows& rows, double& centre, double& scale) {
  std::vector<double> values(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) values[i] = column[rows[i]];
  const double size = math::largest_magnitude(values);
  centre = math::sum(values) / static_cast<double>(values.size());
  for (double& value : values) value -= centre;
  const double spread = math::largest_magnitude(values);
  const bool varies = spread > 1e-14 * size;
  scale = varies ? 1 / spread : (size > 0 ? 1 / size : 1);
  for (double& value : values) value *= varies ? scale : 0;
  return values;
}

}  // namespace

LinearModel::LinearModel(std::vector<const TermColumns*> terms, const Rows& rows)
    : terms_(std::move(terms)), placements_(terms_.size()), matrix_(place_terms(rows)), unweighted_(matrix_) {
  unweighted_.factor_unweighted();
  rank_ = unweighted_.rank();
  if (rank_ < coefficients()) null_vectors_ = {unweighted_.null_vector(1), unweighted_.null_vector(2)};
}

AbsorbedMatrix LinearModel::place_terms(const Rows& rows) {
  std::vector<Indicators> factors;
  std::vector<std::size_t> factor_terms;
  for (std::size_t t = 0; t < terms_.size(); ++t) {
    if (terms_[t] == nullptr || !terms_[t]->is_factor()) continue;
    factors.push_back(compact_factor(*terms_[t], rows, placements_[t].compact));
    factor_terms.push_back(t);
  }
  has_factor_ = !factors.empty();
  Indicators absorbed;
  if (has_factor_) {
    const auto largest = std::max_element(factors.begin(), factors.end(),
                                          [](const auto& a, const auto& b) { return a.levels() < b.levels(); });
    absorbed = std::move(*largest);
    factor_terms.erase(factor_terms.begin() + (largest - factors.begin()));
    factors.erase(largest);
  } else {
    absorbed = Indicators(std::vector<Level>(rows.size()), 1);
  }

  std::size_t next = absorbed.levels();
  for (std::size_t f = 0; f < factors.size(); ++f) {
    placements_[factor_terms[f]].first = next;
    next += factors[f].levels();
  }
  std::vector<std::vector<double>> columns;
  for (std::size_t t = 0; t < terms_.size(); ++t) {
    if (terms_[t] == nullptr || terms_[t]->is_factor()) continue;
    Placement& place = placements_[t];
    place.first = next;
    next += terms_[t]->columns.size();
    for (const In column : terms_[t]->columns) {
      columns.push_back(standardize(column, rows, place.centres.emplace_back(), place.scales.emplace_back()));
    }
  }
  if (next - absorbed.levels() > kMaxDenseColumns) {
    throw Error(Fault::bad_input, "the model has " + std::to_string(next - absorbed.levels()) +
                                      " parameters besides those of its largest factor, and the limit is " +
                                      std::to_string(kMaxDenseColumns) +
                                      ".\nCheck that no role names a plot id or a measurement.");
  }
  return {std::move(absorbed), std::move(factors), std::move(columns)};
}

double LinearModel::log_scaling() const {
  double total = 0;
  for (const Placement& place : placements_) {
    for (std::size_t k = 0; k < place.scales.size(); ++k)
      total += is_redundant(place.first + k) ? 0 : 2 * std::log(place.scales[k]);
  }
  return total;
}

void LinearModel::add_constant(double shift, Out beta) const {
  for (std::size_t j = 0; j < matrix_.absorbed_size(); ++j) beta[j] += shift;
}

Span<const Level> LinearModel::cells() const {
  if (rank_ == matrix_.absorbed_size()) return matrix_.absorbed().codes();
  std::call_once(cells_found_, [this] { find_cells(); });
  return cells_;
}

/// Splits the absorbed levels by each other column, and gives up once there are more cells than parameters.
void LinearModel::find_cells() const {
  std::vector<Level> cells(matrix_.absorbed().codes().begin(), matrix_.absorbed().codes().end());
  const auto split = [&](const auto& key) {
    std::map<std::pair<Level, double>, Level> numbers;
    for (std::size_t i = 0; i < cells.size() && numbers.size() <= rank_; ++i) {
      cells[i] = numbers.try_emplace({cells[i], key[i]}, static_cast<Level>(numbers.size())).first->second;
    }
    return numbers.size() <= rank_;
  };
  for (const Indicators& factor : matrix_.factors()) {
    if (!split(factor.codes())) return;
  }
  if (std::all_of(matrix_.columns().begin(), matrix_.columns().end(), split)) cells_ = std::move(cells);
}

void LinearModel::add_intercept(double weight, Functional& c) const {
  if (!has_factor_) c.entries.push_back({0, weight});
}

void LinearModel::add_level(std::size_t term, Level level, double weight, Functional& c) const {
  if (terms_[term] == nullptr) return;
  const Level compact = level == kUnknownLevel ? kUnknownLevel : placements_[term].compact[level];
  if (compact == kUnknownLevel) {
    c.defined = false;
  } else {
    c.entries.push_back({placements_[term].first + compact, weight});
  }
}

void LinearModel::add_value(std::size_t term, std::size_t column, double value, double weight, Functional& c) const {
  if (terms_[term] == nullptr) return;
  const Placement& place = placements_[term];
  if (std::isnan(value)) {
    c.defined = false;
  } else {
    c.entries.push_back({place.first + column, weight * (value - place.centres[column]) * place.scales[column]});
  }
}

void LinearModel::add_slope(std::size_t term, std::size_t column, double weight, Functional& c) const {
  c.entries.push_back({placements_[term].first + column, weight * placements_[term].scales[column]});
}

bool LinearModel::estimable_at_any_scale(const Functional& c) const {
  double largest = 0;
  for (const Functional::Entry& entry : c.entries) largest = std::max(largest, std::abs(entry.weight));
  Functional scaled;
  scaled.add(c, 1 / largest);
  return estimable(scaled);
}

void LinearModel::row_functional(std::size_t row, Functional& c) const {
  c.clear();
  add_intercept(1, c);
  for (std::size_t t = 0; t < terms_.size(); ++t) {
    if (terms_[t] == nullptr) continue;
    if (terms_[t]->is_factor()) add_level(t, terms_[t]->codes[row], 1, c);
    for (std::size_t k = 0; k < terms_[t]->columns.size(); ++k) add_value(t, k, terms_[t]->columns[k][row], 1, c);
  }
}

LinearModel::Aliasing LinearModel::aliasing(const Functional& c) const {
  if (rank_ == coefficients()) return {};
  return {c(null_vectors_[0]), c(null_vectors_[1])};
}

bool LinearModel::estimable(const Functional& c, const Aliasing& shared) const {
  if (!c.defined) return false;
  const Aliasing own = aliasing(c);
  return std::abs(own[0] + shared[0]) < kEstimableTolerance && std::abs(own[1] + shared[1]) < kEstimableTolerance;
}

}  // namespace lacuna::core
