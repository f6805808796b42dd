#include "engine/fitting/mixed/small_sample.hpp"

#include <cmath>
#include <lacuna/math/vector.hpp>

#include "core/laws/philox_stream.hpp"

namespace lacuna::engine {
namespace {

/// The most entries of a block with a row for each plot.
constexpr double kMostEntries = 3e7;

double table_form(const Block& table, const core::Functional& a, const core::Functional& b) {
  double total = 0;
  for (const auto& [coefficient, weight] : a.entries) total += weight * b({table[coefficient], table.width()});
  return total;
}

TermOutcome outcome_of(const JointTest& test, std::vector<double> traces) {
  for (double& trace : traces) trace /= static_cast<double>(test.df);
  return {{test.f, test.p}, test.df, test.df_error, -std::log(test.p), std::move(traces)};
}

}  // namespace

void SmallSample::choose_rule() {
  constexpr double kFewSeconds = 5e9;
  const MixedEquations& equations = model_.equations();
  const auto n = static_cast<double>(equations.rows());
  const auto p = static_cast<double>(equations.fixed().coefficients());
  const auto m = static_cast<double>(model_.parameters());
  const bool is_welch = asked_ == DfMethod::by_size && model_.family().experiment().variance_groups &&
                        has_separate_groups(model_.family());
  const double products =
      (model_.is_sum_of_variances() && !is_welch ? static_cast<double>(reml_.expected_information_cost()) : 0) +
      (m + 1) * p;
  const double work = products * (equations.cost() + 4 * n) + m * p * p * (n + m) / 4;
  is_affordable_ = n < 2000 || (work < kFewSeconds && n * p < kMostEntries);
  const bool is_adjusted = asked_ == DfMethod::kenward_roger || (asked_ == DfMethod::by_size && is_affordable_);
  rule_ = is_welch ? DfRule::welch : is_adjusted ? DfRule::kenward_roger : DfRule::satterthwaite;
  is_chosen_ = true;
}

bool SmallSample::update(double unit, std::vector<double> along_sigma) {
  if (!is_chosen_) choose_rule();
  unit_ = unit;
  along_sigma_ = std::move(along_sigma);
  plain_.reset(0, 0);
  entries_.reset();
  nearby_.clear();
  const std::size_t m = model_.parameters();
  gradient_.resize(m);
  // Where each group's variance is its own mean square, average information is the expected.
  const bool average_serves = rule_ == DfRule::welch ? model_.row_weights().empty() || !is_affordable_
                                                     : rule_ == DfRule::satterthwaite && !is_affordable_;
  information_ = !model_.is_sum_of_variances() ? reml_.observed_information()
                 : average_serves              ? reml_.average_information()
                                               : reml_.expected_information();
  SymmetricInverse inverse(information_);
  if (inverse.rank < m && !model_.is_sum_of_variances() && model_.random_terms() > 0)
    inverse = SymmetricInverse(information_ = reml_.average_information());
  covariance_ = inverse.inverse;
  root_ = square_root(covariance_);
  return inverse.rank == m;
}

Block SmallSample::adjustment(const Block& u) {
  Block result(u.width(), u.width());
  for (std::size_t c = 0; c < root_.rows() && rule_ == DfRule::kenward_roger; ++c) {
    moved_.reset(u.rows(), u.width());
    for (std::size_t j = c; j < root_.rows(); ++j) model_.add_times(j, root_[c][j], u, moved_);
    model_.project(moved_, projected_);
    add_cross(moved_, projected_, result, 2);
  }
  return result;
}

void SmallSample::expect_many() {
  const MixedEquations& equations = model_.equations();
  const std::size_t p = equations.fixed().coefficients();
  if (plain_.rows() > 0 || (!is_affordable_ && rule_ != DfRule::kenward_roger) ||
      static_cast<double>(std::max(equations.rows(), model_.parameters() * p) * p) > kMostEntries)
    return;
  Block directions(equations.size(), p);
  for (std::size_t k = 0; k < p; ++k) {
    if (equations.column_of(k) >= 0) directions[equations.column_of(k)][k] = 1;
  }
  equations.factored().solve(directions);
  plain_.reset(p, p);
  for (std::size_t k = 0; k < p; ++k) {
    if (equations.column_of(k) >= 0) std::copy_n(directions[equations.column_of(k)], p, plain_[k]);
  }
  model_.row_weights_of(directions, u_);
  adjusted_ = adjustment(u_);
  math::add_scaled(1, plain_.values(), adjusted_.values());
  slopes_.clear();
  for (std::size_t i = 0; i < model_.parameters(); ++i) slopes_.push_back(model_.cross(i, u_));
}

core::Functional SmallSample::in_columns(const core::Functional& c) const {
  core::Functional result;
  model_.equations().add_fixed(c, 1, result);
  return result;
}

InverseEntries& SmallSample::entries() {
  return entries_ ? *entries_ : entries_.emplace(model_.equations().factored());
}

std::vector<double> SmallSample::times(const core::Functional& c) {
  MixedEquations& equations = model_.equations();
  std::vector<double> result(equations.fixed().coefficients());
  if (plain_.rows() > 0) {
    for (const auto& [coefficient, weight] : c.entries)
      math::add_scaled(unit_ * unit_ * weight, {adjusted_[coefficient], result.size()}, result);
  } else {
    Block solved = entries().times(in_columns(c));
    if (rule_ == DfRule::kenward_roger) {
      // Φ_A·l = Φl + 2ΦX'V⁻¹ΣWᵢⱼVᵢPVⱼU, and `project` leaves ΦX'V⁻¹v in its solution.
      model_.row_weights_of(solved, u_);
      Block total(u_.rows(), 1);
      for (std::size_t i = 0; i < root_.rows(); ++i) {
        moved_.reset(u_.rows(), 1);
        for (std::size_t j = 0; j < root_.rows(); ++j) model_.add_times(j, covariance_[i][j], u_, moved_);
        model_.project(moved_, projected_);
        model_.add_times(i, 2, projected_, total);
      }
      model_.project(total, projected_);
      math::add_scaled(1, model_.solution().values(), solved.values());
    }
    equations.take_fixed(solved.values(), unit_ * unit_, result);
  }
  if (!along_sigma_.empty()) math::add_scaled(from_sigma(c), along_sigma_, result);
  return result;
}

double SmallSample::covariance(const core::Functional& a, const core::Functional& b) {
  if (plain_.rows() == 0 && rule_ == DfRule::kenward_roger) return a(times(b));
  const double own = plain_.rows() > 0 ? table_form(adjusted_, a, b) : entries()(in_columns(a), in_columns(b));
  return unit_ * unit_ * own + from_sigma(a) * from_sigma(b);
}

double SmallSample::df_of(double variance, In gradient) const {
  return 2 * variance * variance / quadratic_form(covariance_, gradient);
}

double SmallSample::df_by_rows(double variance, const Block& u) {
  for (std::size_t i = 0; i < gradient_.size(); ++i) gradient_[i] = model_.form(i, u);
  return df_of(variance, gradient_);
}

void SmallSample::visit_nearby(const std::function<void(std::size_t, double)>& visit) {
  const std::vector<double> theta = model_.theta();
  for (std::size_t i = 0; i < theta.size(); ++i) {
    const double step = 2e-6 / std::sqrt(information_[i][i]);
    std::vector<double> near = theta;
    near[i] += step;
    model_.set(near);
    visit(i, step);
  }
  reml_.move_to(theta);
}

Spread SmallSample::spread(const core::Functional& c) {
  if (plain_.rows() > 0) {
    for (std::size_t i = 0; i < gradient_.size(); ++i) gradient_[i] = table_form(slopes_[i], c, c);
    return {variance(c), df_of(table_form(plain_, c, c), gradient_)};
  }
  const core::Functional own = in_columns(c);
  if (!nearby_.empty()) {
    const double plain = entries()(own, own);
    for (std::size_t i = 0; i < nearby_.size(); ++i)
      gradient_[i] = (nearby_[i].second(own, own) - plain) / nearby_[i].first;
    return {variance(c), df_of(plain, gradient_)};
  }
  Block solved(model_.equations().size(), 1);
  own.add_to(solved.values());
  model_.equations().factored().solve(solved);
  model_.row_weights_of(solved, u_);
  const double plain = own(solved.values());
  return {unit_ * unit_ * (plain + adjustment(u_)[0][0]) + std::pow(from_sigma(c), 2), df_by_rows(plain, u_)};
}

std::vector<Spread> SmallSample::spreads(const core::Functional& shared, Span<const core::Functional> own) {
  const std::size_t m = model_.parameters();
  std::vector<Spread> result(own.size());
  if (plain_.rows() > 0) {
    result = Uncertainty::spreads(shared, own);
    Block forms(own.size(), m + 1);
    std::vector<double> with_shared(plain_.rows());
    for (std::size_t i = 0; i <= m; ++i) {
      const Block& table = i < m ? slopes_[i] : plain_;
      for (std::size_t k = 0; k < with_shared.size(); ++k) with_shared[k] = shared({table[k], table.width()});
      const double of_shared = shared(with_shared);
      for (std::size_t k = 0; k < own.size(); ++k)
        forms[k][i] = of_shared + 2 * own[k](with_shared) + table_form(table, own[k], own[k]);
    }
    for (std::size_t k = 0; k < own.size(); ++k) result[k].df = df_of(forms[k][m], {forms[k], m});
    return result;
  }
  // Many variances come cheaply from the selected inverse, and their derivatives from that at nearby θ.
  if (rule_ == DfRule::kenward_roger || own.size() < 10 * m ||
      static_cast<double>(m * model_.equations().factored().entries()) > kMostEntries) {
    for (std::size_t k = 0; k < own.size(); ++k) {
      core::Functional whole = shared;
      whole.add(own[k], 1);
      result[k] = spread(whole);
    }
    return result;
  }
  if (nearby_.empty())
    visit_nearby(
        [&](std::size_t, double step) { nearby_.emplace_back(step, InverseEntries(model_.equations().factored())); });
  const core::Functional common = in_columns(shared);
  Block variances(own.size(), m + 1);
  for (std::size_t i = 0; i <= m; ++i) {
    InverseEntries& inverse = i < m ? nearby_[i].second : entries();
    const Block with_shared = inverse.times(common);
    const double of_shared = common(with_shared.values());
    for (std::size_t k = 0; k < own.size(); ++k) {
      const core::Functional c = in_columns(own[k]);
      variances[k][i] = of_shared + 2 * c(with_shared.values()) + inverse(c, c);
    }
  }
  const double shared_from_sigma = from_sigma(shared);
  for (std::size_t k = 0; k < own.size(); ++k) {
    for (std::size_t i = 0; i < m; ++i) gradient_[i] = (variances[k][i] - variances[k][m]) / nearby_[i].first;
    result[k] = {unit_ * unit_ * variances[k][m] + std::pow(shared_from_sigma + from_sigma(own[k]), 2),
                 df_of(variances[k][m], gradient_)};
  }
  return result;
}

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

std::vector<Block> SmallSample::covariance_and_derivatives(const std::vector<core::Functional>& functionals) {
  Restriction restriction(model_.equations(), functionals);
  restriction.update();
  model_.row_weights_of(restriction.directions(), u_);
  std::vector<Block> result{restriction.variance()};
  for (std::size_t i = 0; i < model_.parameters(); ++i) result.push_back(model_.cross(i, u_));
  return result;
}

}  // namespace lacuna::engine
