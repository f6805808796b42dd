// The tests of several contrasts at once.
#include <cmath>
#include <lacuna/math/vector.hpp>

#include "core/laws/philox_stream.hpp"
#include "engine/fitting/costs.hpp"
#include "engine/fitting/mixed/small_sample.hpp"

namespace lacuna::engine {
namespace {

TermOutcome outcome_of(const JointTest& test, std::vector<double> traces) {
  for (double& trace : traces) trace /= static_cast<double>(test.df);
  return {{test.f, test.p}, test.df, test.df_error, -std::log(test.p), std::move(traces)};
}

}  // namespace

// With (LΦL')⁻¹ = F'F, each Mᵢ is similar to the symmetric FU'VᵢUF'.
std::vector<Matrix> SmallSample::whitened_derivatives(const Restriction& restriction) const {
  const Matrix root = linalg::square_root(restriction.precision().inverse).transpose();
  const VarianceModel& variances = model().variance();
  std::vector<Matrix> ms;
  if (!plan_.is_large || is_adjusted() || !variances.is_sum_of_variances() || variances.error_parts().size() > 1) {
    const Matrix u = weights_of(linalg::product(restriction.directions(), root));
    for (std::size_t i = 0; i < parameters(); ++i) ms.push_back(variance_at().cross(i, u, u));
    return ms;
  }
  // No plot need be touched: Zₜ'U is term t's part of C⁻¹L' over −θₜ, and ΣθᵢU'VᵢU is LΦL'.
  Matrix rest = restriction.variance();
  for (const VariancePart& part : variances.random_parts()) {
    const double theta = likelihood_.theta()[part.first_parameter];
    rest -= theta * ms.emplace_back(linalg::cross_of_rows(restriction.directions(), model().effect_columns(part)) /
                                    (theta * theta));
  }
  ms.emplace_back(rest / likelihood_.theta().back());
  for (Matrix& m : ms) m = linalg::cross(root, linalg::product(m, root));
  return ms;
}

/// LΦ_A L'.
Matrix SmallSample::adjusted_variance(const Restriction& restriction) const {
  const Tables* tables = costs::prefers_tables(model()) ? tabulated().tables_.get() : tables_.get();
  if (tables == nullptr) return restriction.variance() + adjustment(weights_of(restriction.directions()));
  const auto constrain = [&](const Matrix& by_coefficient) {
    Matrix by_column = Matrix::Zero(model().size(), by_coefficient.cols());
    for (Index k = 0; k < by_coefficient.rows(); ++k) {
      if (model().column_of(k) >= 0) by_column.row(model().column_of(k)) = by_coefficient.row(k);
    }
    return restriction.values(by_column);
  };
  return constrain(constrain(tables->adjusted).transpose());
}

TermOutcome SmallSample::test_exactly(const SparseRows& constraints, double& wald) const {
  const Restriction restriction(equations(), constraints);
  const linalg::SymmetricInverse& precision = restriction.precision();
  if (precision.rank == 0) return {};
  const std::vector<Matrix> ms = whitened_derivatives(restriction);
  std::vector<double> traces(ms.size());
  double a2 = 0;
  for (std::size_t i = 0; i < ms.size(); ++i) {
    traces[i] = ms[i].trace();
    for (std::size_t j = 0; j <= i; ++j) a2 += (i == j ? 1 : 2) * covariance_(i, j) * math::dot(ms[i], ms[j]);
  }
  const Matrix estimates = restriction.values(likelihood_.solution().coefficients);
  wald = linalg::quadratic_form(precision.inverse, estimates);
  const double adjusted_wald =
      is_adjusted()
          ? linalg::quadratic_form(linalg::SymmetricInverse(adjusted_variance(restriction)).inverse, estimates)
          : wald;
  return outcome_of(
      scaled_test(plan_.rule, precision.rank, adjusted_wald, linalg::quadratic_form(covariance_, traces), a2), traces);
}

// With B = P_H − P, Wald's statistic is y'By, trMᵢ = tr(BVᵢ) and trMᵢMⱼ = tr(BVᵢBVⱼ). For hundreds of df, random signs
// give these traces to a few percent (Hutchinson 1990), which no p can feel.
TermOutcome SmallSample::test_by_probes(const TermHypothesis& hypothesis, double& wald) const {
  constexpr Index kProbes = 16;
  const NullModel null_model(model(), hypothesis);
  RestrictedLikelihood null(null_model.model(), null_model.constraints());
  null.set_response(likelihood_.response(), variance_at().row_weights());
  null.move_to(likelihood_.theta());
  const auto times_b = [&](const Matrix& v) -> Matrix { return null.project(v) - equations().project(v); };
  wald = math::dot(likelihood_.response(), times_b(likelihood_.response()));

  Matrix by_row(model().rows(), kProbes);
  core::PhiloxStream(0, core::Purpose::integration).uniform(by_row);
  for (double& value : Out(by_row)) value = value < 0.5 ? -1 : 1;
  const Matrix signs = variance_at().to_effects(by_row);
  const Matrix b_signs = variance_at().to_effects(times_b(by_row));
  std::vector<double> traces(parameters());
  double a2 = 0;
  for (std::size_t c = 0; c < traces.size(); ++c) {
    traces[c] = variance_at().form(c, signs, b_signs) / kProbes;
    a2 += math::dot(variance_at().combine(root_.row(c), b_signs), times_b(variance_at().combine(root_.row(c), signs))) /
          kProbes;
  }
  // Σθᵢtr(BVᵢ) is k, which shows the probes' common error.
  const double excess = model().variance().is_sum_of_variances()
                            ? math::dot(traces, likelihood_.theta()) / static_cast<double>(hypothesis.df())
                            : 1;
  for (double& trace : traces) trace /= excess;
  return outcome_of(
      scaled_test(plan_.rule, hypothesis.df(), wald, linalg::quadratic_form(covariance_, traces), a2 / excess), traces);
}

TermOutcome SmallSample::test(const TermHypothesis& hypothesis, double& wald) const {
  if (hypothesis.df() == 0) return {};
  if (!is_adjusted() && costs::prefers_probes(model(), hypothesis.df(), plan_.is_large))
    return test_by_probes(hypothesis, wald);
  if (!costs::can_test_exactly(model(), hypothesis.df())) {
    throw Error(Fault::unanalysable,
                model().variance().family().experiment().terms[hypothesis.term()].name +
                    " has too many levels for Kenward and Roger's test: the limit is 300,000,000 for its df times the "
                    "rows.\nUse tests: {df: satterthwaite}.");
  }
  return test_exactly(constraints_of(model(), hypothesis), wald);
}

JointTest SmallSample::test(const std::vector<core::Functional>& constraints, In /*beta*/) const {
  double wald = 0;
  const TermOutcome outcome = test_exactly(constraints_of(model(), constraints), wald);
  return {outcome.df, outcome.df_error, outcome.f, outcome.p};
}

}  // namespace lacuna::engine
