// The tests of several contrasts at once.
#include <cmath>
#include <lacuna/math/vector.hpp>

#include "core/laws/philox_stream.hpp"
#include "engine/fitting/mixed/small_sample.hpp"

namespace lacuna::engine {
namespace {

TermOutcome outcome_of(const JointTest& test, std::vector<double> traces) {
  for (double& trace : traces) trace /= static_cast<double>(test.df);
  return {{test.f, test.p}, test.df, test.df_error, -std::log(test.p), std::move(traces)};
}

}  // namespace

// With (LΦL')⁻¹ = F'F, each Mᵢ is similar to the symmetric FU'VᵢUF'.
std::vector<Block> SmallSample::whitened_derivatives(const Restriction& restriction) {
  const Block root = transposed(square_root(restriction.precision().inverse));
  const auto whiten = [&](const Block& v) {
    Block result(v.rows(), root.width());
    add_product(v, root, result);
    return result;
  };
  std::vector<Block> ms;
  const std::size_t random = model_.random_terms();
  if (is_affordable_ || rule_ == DfRule::kenward_roger || model_.parameters() > random + 1) {
    model_.row_weights_of(restriction.directions(), u_);
    const Block whitened = whiten(u_);
    for (std::size_t i = 0; i < model_.parameters(); ++i) ms.push_back(model_.cross(i, whitened));
    return ms;
  }
  // No plot need be touched: Zₜ'U is term t's part of C⁻¹L' over −θₜ, and ΣθᵢU'VᵢU is LΦL'.
  Block rest = restriction.variance();
  for (std::size_t t = 0; t < random; ++t) {
    Block part = cross_of_rows(restriction.directions(), model_.equations().effect_columns(t));
    for (double& value : part.values()) value /= model_.theta()[t] * model_.theta()[t];
    math::add_scaled(-model_.theta()[t], part.values(), rest.values());
    ms.push_back(whiten(transposed(whiten(part))));
  }
  for (double& value : rest.values()) value /= model_.theta()[random];
  ms.push_back(whiten(transposed(whiten(rest))));
  return ms;
}

/// LΦ_A L', after `whitened_derivatives`.
Block SmallSample::adjusted_variance(const Restriction& restriction) {
  if (plain_.rows() == 0) {
    Block adjusted = adjustment(u_);
    math::add_scaled(1, restriction.variance().values(), adjusted.values());
    return adjusted;
  }
  const auto constrain = [&](const Block& by_coefficient) {
    Block by_column(model_.equations().size(), by_coefficient.width());
    for (std::size_t k = 0; k < by_coefficient.rows(); ++k) {
      const int column = model_.equations().column_of(k);
      if (column >= 0) std::copy_n(by_coefficient[k], by_column.width(), by_column[column]);
    }
    return restriction.values(by_column);
  };
  return constrain(transposed(constrain(adjusted_)));
}

TermOutcome SmallSample::test_exactly(Restriction& restriction, double& wald) {
  const std::size_t m = model_.parameters();
  const std::size_t size = restriction.size();
  restriction.update();
  const SymmetricInverse& precision = restriction.precision();
  if (precision.rank == 0) return {};
  // With many parameters the adjustment is costly, and is best made once for all the coefficients.
  if (m > 8 && !model_.is_sum_of_variances()) expect_many();
  const std::vector<Block> ms = whitened_derivatives(restriction);
  std::vector<double> traces(m);
  double a2 = 0;
  for (std::size_t i = 0; i < m; ++i) {
    for (std::size_t k = 0; k < size; ++k) traces[i] += ms[i][k][k];
    for (std::size_t j = 0; j <= i; ++j)
      a2 += (i == j ? 1 : 2) * covariance_[i][j] * math::dot(ms[i].values(), ms[j].values());
  }
  const Block estimates = restriction.values(reml_.solution());
  wald = quadratic_form(precision.inverse, estimates.values());
  const double adjusted_wald =
      rule_ == DfRule::kenward_roger
          ? quadratic_form(SymmetricInverse(adjusted_variance(restriction)).inverse, estimates.values())
          : wald;
  return outcome_of(scaled_test(rule_, precision.rank, adjusted_wald, quadratic_form(covariance_, traces), a2), traces);
}

// With B = P_H − P, Wald's statistic is y'By, trMᵢ = tr(BVᵢ) and trMᵢMⱼ = tr(BVᵢBVⱼ). For hundreds of df, random signs
// give these traces to a few percent, which no p can feel.
TermOutcome SmallSample::test_by_probes(const TermHypothesis& hypothesis, double& wald) {
  constexpr std::size_t kProbes = 16;
  std::optional<VarianceModel> smaller;
  std::optional<Restriction> restriction;
  if (hypothesis.drops_term()) {
    smaller.emplace(model_.family(), hypothesis.null_coding(), model_.row_weights()).set(model_.theta());
  } else {
    restriction.emplace(model_.equations(), hypothesis.constrained().independent_constraints()).update();
  }
  const auto times_b = [&](const Block& v) {
    Block result;
    smaller ? smaller->project(v, result) : model_.project(v, result, &*restriction);
    model_.project(v, projected_);
    math::add_scaled(-1, projected_.values(), result.values());
    return result;
  };
  wald = math::dot(reml_.response().values(), times_b(reml_.response()).values());

  Block signs(model_.equations().rows(), kProbes);
  core::PhiloxStream(0, core::Purpose::integration).uniform(signs.values());
  for (double& value : signs.values()) value = value < 0.5 ? -1 : 1;
  const Block b_signs = times_b(signs);
  const std::size_t m = model_.parameters();
  std::vector<double> traces(m);
  double a2 = 0;
  for (std::size_t c = 0; c < m; ++c) {
    moved_.reset(signs.rows(), kProbes);
    u_.reset(signs.rows(), kProbes);
    model_.add_times(c, 1, signs, moved_);
    traces[c] = math::dot(moved_.values(), b_signs.values()) / kProbes;
    moved_.reset(signs.rows(), kProbes);
    for (std::size_t j = c; j < m; ++j) {
      model_.add_times(j, root_[c][j], signs, moved_);
      model_.add_times(j, root_[c][j], b_signs, u_);
    }
    a2 += math::dot(u_.values(), times_b(moved_).values()) / kProbes;
  }
  // Σθᵢtr(BVᵢ) is k, which shows the probes' common error.
  const double excess =
      model_.is_sum_of_variances() ? math::dot(traces, model_.theta()) / static_cast<double>(hypothesis.df()) : 1;
  for (double& trace : traces) trace /= excess;
  return outcome_of(scaled_test(rule_, hypothesis.df(), wald, quadratic_form(covariance_, traces), a2 / excess),
                    traces);
}

TermOutcome SmallSample::test(const TermHypothesis& hypothesis, double& wald) {
  if (hypothesis.df() == 0) return {};
  const auto k = static_cast<double>(hypothesis.df());
  const auto n = static_cast<double>(model_.equations().rows());
  const auto m = static_cast<double>(model_.parameters());
  const bool is_wide = k > 200 && (n * k * k > 1e9 || m * k * k > kMostEntries);
  if (rule_ != DfRule::kenward_roger &&
      (n * k > kMostEntries || (is_wide && (!is_affordable_ || m * k * k > kMostEntries))))
    return test_by_probes(hypothesis, wald);
  if (std::max(n, m * k) * k > 10 * kMostEntries) {
    throw Error(Fault::unanalysable,
                model_.family().experiment().terms[hypothesis.term()].name +
                    " has too many levels for Kenward and Roger's test: the limit is 300,000,000 for its df times the "
                    "rows.\nUse tests: {df: satterthwaite}.");
  }
  auto found = restrictions_.find(&hypothesis);
  if (found == restrictions_.end())
    found =
        restrictions_.try_emplace(&hypothesis, model_.equations(), hypothesis.constrained().independent_constraints())
            .first;
  return test_exactly(found->second, wald);
}

JointTest SmallSample::test(const std::vector<core::Functional>& constraints, In /*beta*/) {
  Restriction restriction(model_.equations(), constraints);
  double wald = 0;
  const TermOutcome outcome = test_exactly(restriction, wald);
  return {outcome.df, outcome.df_error, outcome.f, outcome.p};
}

}  // namespace lacuna::engine
