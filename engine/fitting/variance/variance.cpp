#include "engine/fitting/variance/variance.hpp"

#include <algorithm>
#include <cmath>
#include <lacuna/math/vector.hpp>

namespace lacuna::engine {
namespace {

/// The units' blocks of Z'PZ add up to nQ − QHQ, where Q is their precision and H their sum of Z's part of C⁻¹.
/// Where Q has no entry, neither has its derivative, so H is not needed there.
void add_blocks(const VariancePart::Pattern& pattern, double units, const SparseRows& q, In h_values, Matrix& total) {
  const auto size = static_cast<Index>(pattern.positions.size());
  Matrix h = Matrix::Zero(size, size);
  // The equations keep one triangle, so (a, b) and (b, a) are right only in their sum.
  for (Index a = 0; a < size; ++a) {
    for (int e = q.starts[a]; e < q.starts[a + 1]; ++e) {
      h(a, q.columns[e]) -= h_values[e] / 2;
      h(q.columns[e], a) -= h_values[e] / 2;
    }
  }
  Matrix rest = linalg::product(q, h).transpose();
  rest.diagonal().array() += units;
  total(pattern.positions, pattern.positions) += linalg::product(q, rest);
}

double inner_product(const SparseRows& a, const Matrix& b) {
  double total = 0;
  for (Index row = 0; row < b.rows(); ++row) {
    for (int e = a.starts[row]; e < a.starts[row + 1]; ++e) total += a.values[e] * b(row, a.columns[e]);
  }
  return total;
}

}  // namespace

Variance::Variance(const VarianceModel& model) : model_(&model), precisions_(model.kinds()) {
  if (model.is_sum_of_variances()) return;
  for (const VariancePart& part : model.parts()) {
    Values& values = values_.emplace_back();
    for (const VariancePart::Pattern& pattern : part.patterns) values.precisions.push_back(pattern.precision);
  }
}

bool Variance::set(In theta, In row_weights) {
  if (theta.data() != theta_.data()) theta_.assign(theta.begin(), theta.end());
  if (row_weights.data() != row_weights_.data()) row_weights_.assign(row_weights.begin(), row_weights.end());
  log_determinants_ = {};
  negative_effects_ = 0;
  for (std::size_t p = 0; p < model_->parts().size(); ++p) {
    const VariancePart& part = model_->parts()[p];
    double& total = log_determinants_[p < model_->random_parts().size() ? 0 : 1];
    if (part.axes.empty()) {
      const double variance = theta[part.first_parameter];
      const bool is_negative = variance < 0 && p < model_->random_parts().size();
      if (is_negative) negative_effects_ += part.units;
      precisions_[part.first_kind] = 1 / variance;
      total += static_cast<double>(part.units) * std::log(is_negative ? -variance : variance);
    } else {
      total += set_part(part, values_[p]);
    }
  }
  return std::isfinite(log_determinants_[0] + log_determinants_[1]);
}

double Variance::set_part(const VariancePart& part, Values& values) {
  values.covariances.clear();
  values.derivatives.clear();
  values.factors.clear();
  std::size_t first = part.first_parameter;
  for (const AxisCovariance& axis : part.axes) {
    const Matrix& sigma = values.covariances.emplace_back(axis.at(In(theta_).slice(first, axis.parameters().size())));
    first += axis.parameters().size();
    // No unit need have every position, but a prediction may ask for any.
    std::vector<int> all(axis.size());
    std::iota(all.begin(), all.end(), 0);
    SparseRows whole = axis.precision_pattern(all);
    if (std::isnan(invert_on_pattern(sigma, all, whole))) return kNull;
  }
  const bool is_product = part.axes.size() > 1;
  double total = 0;
  for (std::size_t p = 0; p < part.patterns.size(); ++p) {
    const VariancePart::Pattern& pattern = part.patterns[p];
    total += static_cast<double>(pattern.units.size() * (is_product ? part.length(1 - p) : 1)) *
             invert_on_pattern(values.covariances[is_product ? p : 0], pattern.positions, values.precisions[p]);
  }
  double* next = &precisions_[part.first_kind];
  for (std::size_t p = 0; p < (is_product ? 1 : part.patterns.size()); ++p) {
    for (const double value : values.precisions[p].values) {
      if (!is_product) *next++ = value;
      for (const double other : is_product ? In(values.precisions[1].values) : In()) *next++ = value * other;
    }
  }
  return total;
}

const Variance::Values& Variance::with_derivatives(const VariancePart& part) const {
  const Values& values = values_of(part);
  for (std::size_t k = 0; k < part.axes.size() && values.derivatives.size() < part.parameters; ++k) {
    const In own = In(theta_).slice(part.first_parameter + values.derivatives.size(), part.axes[k].parameters().size());
    for (SparseRows& slopes : part.axes[k].derivatives(own)) values.derivatives.push_back(std::move(slopes));
  }
  while (part.axes.size() > 1 && values.factors.size() < 2)
    values.factors.push_back(linalg::sparse(values.covariances[values.factors.size()]));
  return values;
}

void Variance::add_traces(const VariancePart& part, In kind_traces, Out result) const {
  const Values& values = with_derivatives(part);
  const double* h = &kind_traces[part.first_kind];
  std::vector<Matrix> sums;
  for (const AxisCovariance& axis : part.axes) sums.emplace_back(Matrix::Zero(axis.size(), axis.size()));
  for (std::size_t p = 0; p < part.patterns.size(); ++p) {
    const SparseRows& q = values.precisions[p];
    const auto units = static_cast<double>(part.patterns[p].units.size());
    if (part.axes.size() == 1) {
      add_blocks(part.patterns[p], units, q, {h, q.values.size()}, sums[0]);
      h += q.values.size();
      continue;
    }
    // In a product, the other axis's precision sums H down to this one.
    const Matrix both = linalg::MatrixView(h, values.precisions[0].values.size(), values.precisions[1].values.size());
    const Matrix other = linalg::column(values.precisions[1 - p].values);
    add_blocks(part.patterns[p], units * static_cast<double>(part.length(1 - p)), q,
               p == 0 ? linalg::product(both, other) : linalg::cross(both, other), sums[p]);
  }
  for (std::size_t i = 0; i < part.parameters; ++i)
    result[i] = inner_product(values.derivatives[i], sums[i < part.axes[0].parameters().size() ? 0 : 1]);
}

std::vector<double> Variance::traces(In kind_traces) const {
  std::vector<double> result(theta_.size());
  for (const VariancePart& part : model_->parts()) {
    const Out own = Out(result).slice(part.first_parameter, part.parameters);
    const double precision = precisions_[part.first_kind];
    if (part.axes.empty()) {
      own[0] = (static_cast<double>(part.units) - precision * kind_traces[part.first_kind]) * precision;
    } else {
      add_traces(part, kind_traces, own);
    }
  }
  return result;
}

void Variance::unweigh(Matrix& effects) const {
  const SparseRows& z = model_->effect_rows();
  for (std::size_t e = model_->random_effects(); e < z.rows() && !row_weights_.empty(); ++e) {
    if (z.starts[e] < z.starts[e + 1]) effects.row(e) /= std::sqrt(row_weights_[z.columns[z.starts[e]]]);
  }
}

Matrix Variance::to_effects(const Matrix& v) const {
  Matrix effects = linalg::product(model_->effect_rows(), v);
  unweigh(effects);
  return effects;
}

Matrix Variance::to_rows(Matrix effects) const {
  unweigh(effects);
  return linalg::cross(model_->effect_rows(), model_->family().rows().size(), effects);
}

/// Calls `visit(first effect, rows)` for each run of rows of (Σᵢ ⊗ I)b that is not all zeros.
template <class Visit>
void Variance::visit_derivative(std::size_t i, const Matrix& b, Visit visit) const {
  const VariancePart& part = model_->part_of(i);
  const linalg::MatrixView own = linalg::rows_of(b, part.first_effect, part.effects());
  if (part.axes.empty()) return visit(part.first_effect, own);

  const Values& values = with_derivatives(part);
  const SparseRows& slopes = values.derivatives[i - part.first_parameter];
  const bool is_of_first = i - part.first_parameter < part.axes[0].parameters().size();
  const std::size_t run = part.length(1) * part.units;
  const std::size_t step = run * b.cols();
  Matrix halfway = Matrix::Zero(part.axes.size() > 1 ? own.rows() : 0, b.cols());
  for (std::size_t a = 0; a < part.length(0) && halfway.size() > 0; ++a)
    linalg::gather(is_of_first ? values.factors[1] : slopes, own.data() + a * step, halfway.data() + a * step,
                   part.units * b.cols());
  const double* source = halfway.size() > 0 ? halfway.data() : own.data();
  const SparseRows& first = is_of_first ? slopes : values.factors[0];
  Matrix rows(run, b.cols());
  for (std::size_t a = 0; a < first.rows(); ++a) {
    if (first.starts[a] == first.starts[a + 1]) continue;
    rows.setZero();
    for (int e = first.starts[a]; e < first.starts[a + 1]; ++e)
      math::add_scaled(first.values[e], {source + first.columns[e] * step, step}, rows);
    visit(part.first_effect + a * run, linalg::view_of(rows));
  }
}

void Variance::add_derivative(std::size_t i, double factor, const Matrix& b, Matrix& out) const {
  visit_derivative(i, b, [&](std::size_t first, const linalg::MatrixView& rows) {
    math::add_scaled(factor, rows, {out.data() + first * out.cols(), static_cast<std::size_t>(rows.size())});
  });
}

Matrix Variance::combine(In factors, const Matrix& b) const {
  Matrix total = Matrix::Zero(b.rows(), b.cols());
  for (std::size_t i = 0; i < factors.size(); ++i) {
    if (factors[i] != 0) add_derivative(i, factors[i], b, total);
  }
  return to_rows(std::move(total));
}

Matrix Variance::cross(std::size_t i, const Matrix& a, const Matrix& b) const {
  Matrix total = Matrix::Zero(a.cols(), b.cols());
  visit_derivative(i, b, [&](std::size_t first, const linalg::MatrixView& rows) {
    linalg::add_cross(linalg::rows_of(a, first, rows.rows()), rows, total);
  });
  return total;
}

double Variance::form(std::size_t i, const Matrix& a, const Matrix& b) const {
  double total = 0;
  visit_derivative(i, b, [&](std::size_t first, const linalg::MatrixView& rows) {
    total += math::dot(linalg::rows_of(a, first, rows.rows()), rows);
  });
  return total;
}

Matrix Variance::covariance(const VariancePart& part, std::size_t axis) const {
  if (part.axes.empty()) return Matrix::Constant(1, 1, theta_[part.first_parameter]);
  return values_of(part).covariances[axis];
}

double Variance::error_variance(std::size_t table_row) const {
  const VariancePart* part = model_->error_part(table_row);
  if (part == nullptr) return kNull;
  if (part->axes.empty()) return theta_[part->first_parameter];
  const int a = part->axes[0].position_of(part->term->axes[0].codes[table_row]);
  return a < 0 ? kNull : values_of(*part).covariances[0](a, a);
}

bool Variance::is_field_residual() const {
  return model_->family().experiment().field() != nullptr && model_->error_parts().size() == 1 &&
         theta_.back() <= kLeastCorrelatedVariance;
}

double Variance::residual_variance(std::size_t table_row) const {
  if (!is_field_residual()) return error_variance(table_row);
  return theta_[model_->part_at(model_->family().experiment().random.size() - 1, table_row).first_parameter];
}

double Variance::pooled_residual_variance() const {
  if (model_->error_parts().size() == 1 && !model_->has_correlated_errors() && !is_field_residual())
    return theta_.back();
  double total = 0;
  for (const std::uint32_t row : model_->family().rows()) total += residual_variance(row);
  return total / static_cast<double>(model_->family().rows().size());
}

double Variance::between(std::size_t table_row, std::size_t other) const {
  double total = 0;
  for (std::size_t term = 0; term <= model_->family().experiment().random.size(); ++term) {
    const VariancePart& part = model_->part_at(term, table_row);
    if (&part != &model_->part_at(term, other) || model_->unit_of(term, table_row) != model_->unit_of(term, other))
      continue;
    const auto position = [&](std::size_t effect) { return (effect - part.first_effect) / part.units; };
    model_->for_each_effect(term, table_row, [&](std::size_t a, double left) {
      model_->for_each_effect(term, other, [&](std::size_t b, double right) {
        total += left * right *
                 (part.axes.empty() ? theta_[part.first_parameter]
                                    : values_of(part).covariances[0](position(a), position(b)));
      });
    });
  }
  return total;
}

ConditionalError Variance::conditional_error(std::size_t table_row) const {
  ConditionalError result{{}, error_variance(table_row)};
  if (std::isnan(result.variance) || !model_->has_correlated_errors()) return result;
  const VariancePart& part = *model_->error_part(table_row);
  const auto unit = static_cast<int>(model_->unit_of(model_->family().experiment().random.size(), table_row));
  const auto pattern = std::find_if(part.patterns.begin(), part.patterns.end(), [&](const VariancePart::Pattern& one) {
    return std::binary_search(one.units.begin(), one.units.end(), unit);
  });
  if (pattern == part.patterns.end()) return result;
  const Values& values = values_of(part);
  const Matrix with_seen =
      values.covariances[0](pattern->positions, part.axes[0].position_of(part.term->axes[0].codes[table_row]));
  const Matrix weights = linalg::product(values.precisions[pattern - part.patterns.begin()], with_seen);
  result.variance -= math::dot(weights, with_seen);
  const SparseRows& z = model_->effect_rows();
  for (std::size_t k = 0; k < pattern->positions.size(); ++k) {
    const std::size_t row = z.columns[z.starts[part.first_effect + pattern->positions[k] * part.units + unit]];
    result.mean.entries.push_back({row, weights(k, 0) * (row_weights_.empty() ? 1 : std::sqrt(row_weights_[row]))});
  }
  return result;
}

TermRoots Variance::roots(const VarianceTerm& term, double variance) const {
  TermRoots result{&term, std::vector<std::vector<Matrix>>(term.groups())};
  for (const VariancePart& part : model_->parts()) {
    if (part.term != &term) continue;
    std::vector<Matrix>& own = result.groups[part.group];
    if (part.axes.empty()) own.emplace_back(covariance(part).cwiseSqrt());
    for (std::size_t k = 0; k < part.axes.size(); ++k) {
      const std::vector<Level> levels(part.axes[k].levels().begin(), part.axes[k].levels().end());
      own.emplace_back(Matrix::Zero(term.axes[k].levels(), term.axes[k].levels()))(levels, levels) =
          linalg::square_root(covariance(part, k));
    }
    own[0] /= std::sqrt(variance);
  }
  return result;
}

}  // namespace lacuna::engine
