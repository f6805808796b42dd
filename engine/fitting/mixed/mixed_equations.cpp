#include "engine/fitting/mixed/mixed_equations.hpp"

#include <cmath>

#include "engine/fitting/mixed/restriction.hpp"

namespace lacuna::engine {

MixedEquations::MixedEquations(const MixedModel& model)
    : model_(&model), variance_(model.variance()), precision_(model.error_slots_), factor_(model.symbolic_) {}

double MixedEquations::row_weight(const Link& link) const {
  const In weights = variance_.row_weights();
  if (weights.empty() || link.kind < model_->variance().error_parts()[0].first_kind) return 1;
  return link.first == link.second ? weights[link.first] : std::sqrt(weights[link.first] * weights[link.second]);
}

bool MixedEquations::set(In theta, In row_weights) {
  if (!variance_.set(theta, row_weights)) return false;
  if (!model_->is_weighted()) return factor_with(variance_.precisions());
  std::vector<double> precisions(model_->slots_.size());
  for (std::size_t slot = 0; slot < precisions.size(); ++slot)
    precisions[slot] = variance_.precisions()[model_->slots_[slot].kind] * row_weight(model_->slots_[slot]);
  return factor_with(precisions);
}

bool MixedEquations::factor_with(In precisions) {
  for (std::size_t e = 0; e < precision_.values.size(); ++e)
    precision_.values[e] = precisions[static_cast<std::uint32_t>(model_->error_slots_.values[e])];
  from_rows_.assign(model_->pattern_.columns.size(), 0);
  for (const auto& [entry, slot, value] : model_->from_rows_) from_rows_[entry] += precisions[slot] * value;
  std::vector<double> whole = from_rows_;
  for (const auto& [entry, slot, value] : model_->from_effects_) whole[entry] += precisions[slot] * value;
  // By Sylvester's law of inertia, the error contrasts' variance is positive definite just if C has G's signs.
  return factor_.factor(whole, variance_.negative_effects());
}

double MixedEquations::log_determinant() const {
  return variance_.random_log_determinant() + variance_.error_log_determinant() + factor_.log_determinant();
}

std::vector<double> MixedEquations::slot_traces(std::vector<double>& inverse) const {
  inverse = factor_.inverse_on_pattern();
  // Each entry off the diagonal stands for its mirror image too.
  for (std::size_t column = 0; column < model_->size(); ++column) inverse[model_->pattern_.starts[column + 1] - 1] /= 2;
  std::vector<double> traces(model_->slots_.size());
  for (const auto* products : {&model_->from_rows_, &model_->from_effects_}) {
    for (auto product = products->begin(); product != products->end();) {
      const std::uint32_t slot = product->slot;
      double total = 0;
      for (; product != products->end() && product->slot == slot; ++product)
        total += inverse[product->entry] * product->value;
      traces[slot] += 2 * total;
    }
  }
  return traces;
}

std::vector<double> MixedEquations::traces() const {
  std::vector<double> inverse;
  std::vector<double> kind_traces = slot_traces(inverse);
  if (model_->is_weighted()) {
    const std::vector<double> by_slot = std::exchange(kind_traces, std::vector<double>(model_->variance().kinds()));
    for (std::size_t slot = 0; slot < by_slot.size(); ++slot)
      kind_traces[model_->slots_[slot].kind] += row_weight(model_->slots_[slot]) * by_slot[slot];
  }
  std::vector<double> result = variance_.traces(kind_traces);

  // For a lone variance, 1 − C⁻¹ᵢᵢ/θ equals (C⁻¹W'R⁻¹W)ᵢᵢ. The first loses its digits as θ nears 0.
  const SparseRows& pattern = model_->pattern_;
  std::vector<double> leverages;
  for (const VariancePart& part : model_->variance().random_parts()) {
    const double theta = variance_.theta()[part.first_parameter];
    double& trace = result[part.first_parameter];
    if (!part.axes.empty() || trace * theta > 1e-3 * static_cast<double>(part.units)) continue;
    const bool is_first = leverages.empty();
    leverages.resize(model_->size());
    for (std::size_t column = 0; column < leverages.size() && is_first; ++column) {
      for (int e = pattern.starts[column]; e < pattern.starts[column + 1]; ++e) {
        leverages[column] += inverse[e] * from_rows_[e];
        leverages[pattern.columns[e]] += inverse[e] * from_rows_[e];
      }
    }
    trace = 0;
    for (const int column : model_->effect_columns(part)) trace += leverages[column];
    trace /= theta;
  }
  return result;
}

MixedEquations::Solution MixedEquations::solve(Matrix v, const Restriction* restriction) const {
  Matrix weighted = linalg::product(precision_, v);
  Matrix b = factor_.solve(linalg::cross(model_->design(), model_->size(), weighted));
  if (restriction != nullptr) restriction->project(b);
  linalg::gather(model_->design(), b.data(), v.data(), v.cols(), -1);
  weighted.setZero();
  linalg::gather(precision_, v.data(), weighted.data(), v.cols());
  return {std::move(b), std::move(v), std::move(weighted)};
}

Matrix MixedEquations::row_weights_of(const Matrix& directions) const {
  return linalg::product(precision_, linalg::product(model_->design(), directions));
}

Matrix MixedEquations::penalty(const Matrix& b) const {
  Matrix result = Matrix::Zero(b.rows(), 1);
  for (const auto& [first, second, kind] : model_->random_links_)
    result(first) += variance_.precisions()[kind] * b(second);
  return result;
}

// As G grows with R = I, the trace of WC⁻¹W' rises to the rank.
std::size_t MixedEquations::rank_of(const MixedModel& model) {
  const std::size_t first_error_slot = model.variance().error_parts()[0].first_kind;
  std::vector<double> precisions;
  for (const Link& link : model.slots_)
    precisions.push_back(link.first != link.second ? 0 : precisions.size() < first_error_slot ? 1e-6 : 1);
  // A field has an effect for each plot, and counts as part of the error.
  for (const VariancePart& part : model.variance().random_parts()) {
    for (std::size_t slot = part.first_kind; slot < (&part + 1)->first_kind && part.term->is_field(); ++slot)
      precisions[slot] *= 1e18;
  }
  MixedEquations equations(model);
  if (!equations.factor_with(precisions)) return 0;
  std::vector<double> inverse;
  const std::vector<double> traces = equations.slot_traces(inverse);
  return std::lround(
      std::inner_product(traces.begin() + first_error_slot, traces.end(), precisions.begin() + first_error_slot, 0.0));
}

Matrix solve_for(const linalg::SparseFactor& factor, const core::Functional& c) {
  Matrix dense = Matrix::Zero(factor.size(), 1);
  c.add_to(dense);
  return factor.solve(std::move(dense));
}

double inverse_form(const linalg::SparseFactor& factor, const core::Functional& a, const core::Functional& b) {
  if (a.entries.size() * b.entries.size() > 1000) return a(solve_for(factor, b));
  double total = 0;
  for (const auto& [i, left] : a.entries) {
    for (const auto& [j, right] : b.entries) total += left * right * factor.inverse_entry(i, j);
  }
  return total;
}

}  // namespace lacuna::engine
