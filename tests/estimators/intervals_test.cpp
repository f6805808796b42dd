// Values that lie in an interval, at the plugin interface.
#include <lacuna/math/censoring.hpp>

#include "core/solver/linear_model.hpp"
#include "tests/distributions/choose.hpp"

namespace lacuna::test {
namespace {

const std::vector<std::string> kIntervalLaws{"normal", "{name: lts, p: 2}", "{name: skew-normal, lambda: 5}",
                                             "logistic"};

// R: pnorm(-40, log.p = TRUE) + log(-expm1(pnorm(-41, log.p = TRUE) - pnorm(-40, log.p = TRUE))), and so on.
TEST(IntervalTerm, KeepsItsDigitsInBothTailsAndWhenNarrow) {
  const auto normal = law("normal");
  EXPECT_THAT(math::interval_term(*normal, -41, -40).log_probability, IsNear(-804.608442013754, 1e-13));
  EXPECT_THAT(math::interval_term(*normal, 40, 41).log_probability, IsNear(-804.608442013754, 1e-13));
  EXPECT_THAT(math::interval_term(*normal, -1, 1).log_probability, IsNear(std::log(0.682689492137086), 1e-13));
  const math::IntervalTerm narrow = math::interval_term(*normal, 2, 2 + 0x1p-40);
  EXPECT_NEAR(narrow.log_probability, -2.918938533204673 - 40 * std::numbers::ln2, 1e-11);
  EXPECT_NEAR(narrow.psi, 2, 1e-11);
  EXPECT_NEAR(narrow.slope, 1, 1e-11);
  EXPECT_NEAR(narrow.stretch, 3, 1e-11);
}

TEST(IntervalTerm, HasTheDerivativesOfItsLogProbability) {
  constexpr double kStep = 1e-5;
  for (const std::string& name : kIntervalLaws) {
    const auto errors = law(name);
    for (const double lower : {-3.0, -0.4, 0.3, 6.0}) {
      for (const double width : {0.001, 0.05, 0.7, 20.0}) {
        SCOPED_TRACE(fmt::format("{} {} {}", name, lower, width));
        const auto at = [&](double shift, double log_t) {
          return math::interval_term(*errors, std::exp(log_t) * lower + shift,
                                     std::exp(log_t) * (lower + width) + shift);
        };
        const auto expect_slope = [&](double found, double math::IntervalTerm::*of, double shift, double log_t) {
          const double expected = (at(shift, log_t).*of - at(-shift, -log_t).*of) / (2 * kStep);
          EXPECT_NEAR(found, expected, 1e-4 * (1 + std::abs(expected)));
        };
        const math::IntervalTerm term = at(0, 0);
        expect_slope(-term.psi, &math::IntervalTerm::log_probability, kStep, 0);
        expect_slope(-term.stretch, &math::IntervalTerm::log_probability, 0, kStep);
        expect_slope(term.slope, &math::IntervalTerm::psi, kStep, 0);
        expect_slope(term.cross, &math::IntervalTerm::psi, 0, kStep);
        expect_slope(term.stretch_slope, &math::IntervalTerm::stretch, 0, kStep);
      }
    }
  }
}

/// Three groups of eight, which em-ml fits with no engine between.
class ThreeGroups final : public Problem {
 public:
  static constexpr std::size_t kRows = 24;
  struct Estimates {
    FitStatus status;
    double second_mean, sigma, log_likelihood = 0, log_sigma_se = 0;
  };

  explicit ThreeGroups(const std::string& errors) : law_(test::law(errors)) {
    core::Rows rows;
    for (std::uint32_t i = 0; i < kRows; ++i) {
      rows.push_back(i);
      groups_.push_back(static_cast<Level>(i % 3));
      values.push_back(std::round(100 * (i % 3 + 2 * std::sin(i * i))) / 100);
    }
    term_ = {groups_, 3, {}};
    model_ = std::make_unique<core::LinearModel>(std::vector<const core::TermColumns*>{&term_}, rows);
  }

  const Model& model() const override { return *model_; }
  const ErrorDistribution& law() const override { return *law_; }
  Span<const Hypothesis* const> hypotheses() const override { return {}; }

  void bound(std::size_t row, double lower, double upper) {
    values[row] = std::isinf(lower) ? upper : lower;
    censoring_[row] = std::isinf(lower) ? Censoring::left : Censoring::right;
    upper_[row] = std::isinf(lower) ? HUGE_VAL : upper;
  }

  /// Rounds every so many values down to a class of width 1 or 2.
  void coarsen(std::size_t every) {
    for (std::size_t i = 0; i < kRows; i += every)
      bound(i, std::floor(values[i]), std::floor(values[i]) + (i % 4 == 0 ? 2 : 1));
  }

  Estimates fit(const std::string& scale) const {
    const engine::PluginChoice choice = choose("{name: em-ml, scale: " + scale + "}", PluginKind::estimator);
    const auto estimator = choice.plugin.create<Estimator>(*choice.options);
    const std::unique_ptr<PreparedEstimator> prepared(estimator->prepare(*this));
    const std::unique_ptr<Workspace> workspace(prepared->new_workspace());
    std::size_t uncensored = 0;
    for (std::size_t i = 0; i < kRows; ++i)
      uncensored += censoring_[i] == Censoring::none || upper_[i] < HUGE_VAL ? 1 : 0;
    std::vector<double> beta(model_->coefficients()), slope(beta), fitted(kRows), weights(kRows);
    Fit fit;
    fit.coefficients = beta;
    find_mutable_capability<IntervalValues>(*workspace)->set_upper_bounds(upper_);
    workspace->fit({values, censoring_, uncensored, uncensored - 3}, fit);
    model_->predict(beta, fitted);
    CovarianceParts parts{weights, slope};
    if (fit.status != FitStatus::converged || !find_mutable_capability<Covariance>(*workspace)->covariance(parts))
      return {fit.status, fitted[1], fit.sigma};
    return {fit.status, fitted[1], fit.sigma, find_mutable_capability<Likelihood>(*workspace)->maximum_log_likelihood(),
            std::sqrt(parts.sigma_variance) / fit.sigma};
  }

  std::vector<double> values;

 private:
  std::shared_ptr<const ErrorDistribution> law_;
  std::vector<Level> groups_;
  core::TermColumns term_;
  std::unique_ptr<core::LinearModel> model_;
  std::vector<Censoring> censoring_ = std::vector(kRows, Censoring::none);
  std::vector<double> upper_ = std::vector(kRows, HUGE_VAL);
};

void expect_estimates(const ThreeGroups::Estimates& found, double mean, double sigma, double log_likelihood,
                      double log_sigma_se) {
  ASSERT_EQ(found.status, FitStatus::converged);
  EXPECT_NEAR(found.second_mean, mean, 1e-7);
  EXPECT_NEAR(found.sigma, sigma, 1e-7);
  EXPECT_NEAR(found.log_likelihood, log_likelihood, 1e-6);
  EXPECT_NEAR(found.log_sigma_se, log_sigma_se, 1e-7);
}

// survreg(Surv(lower, upper, type = "interval2")), with dist = "gaussian", and "t" with parms = 6.
TEST(IntervalValues, AloneOrMixedWithBoundsMatchSurvreg) {
  const auto fit = [](const std::string& errors, std::size_t every) {
    ThreeGroups groups(errors);
    groups.coarsen(every);
    if (every == 2) {
      groups.bound(1, groups.values[1], HUGE_VAL);
      groups.bound(3, -HUGE_VAL, groups.values[3]);
    }
    return groups.fit("plain");
  };
  expect_estimates(fit("normal", 1), 0.630596553658, 1.175650133547, -34.851397998968, 0.157565947236);
  expect_estimates(fit("normal", 2), 0.723915043784, 1.281429854177, -34.607841304767, 0.158134368538);
  expect_estimates(fit("{name: lts, p: 3.5}", 1), 0.591726315300, 1.351974284221, -36.079577171593, 0.177191057301);
  expect_estimates(fit("{name: lts, p: 3.5}", 2), 0.613246609708, 1.448513149748, -35.406861072156, 0.180164549702);
}

TEST(IntervalValues, NarrowOnesFitAsExactValuesDo) {
  for (const std::string& errors : kIntervalLaws) {
    SCOPED_TRACE(errors);
    ThreeGroups groups(errors);
    const ThreeGroups::Estimates exact = groups.fit("adjusted");
    for (std::size_t i = 0; i < ThreeGroups::kRows; ++i) groups.bound(i, groups.values[i], groups.values[i] + 0x1p-40);
    expect_estimates(groups.fit("adjusted"), exact.second_mean, exact.sigma,
                     exact.log_likelihood - 24 * 40 * std::numbers::ln2, exact.log_sigma_se);
  }
}

TEST(IntervalValues, AVastOneFitsAsABoundDoes) {
  for (const std::string& errors : kIntervalLaws) {
    SCOPED_TRACE(errors);
    ThreeGroups groups(errors);
    groups.bound(4, 1.5, HUGE_VAL);
    const ThreeGroups::Estimates bounded = groups.fit("plain");
    groups.bound(4, 1.5, 1e15);
    expect_estimates(groups.fit("plain"), bounded.second_mean, bounded.sigma, bounded.log_likelihood,
                     bounded.log_sigma_se);
  }
}

TEST(IntervalValues, ThatAFitCanPassThroughLeaveThePlainLikelihoodNoMaximum) {
  for (const std::string& errors : kIntervalLaws) {
    ThreeGroups groups(errors);
    for (std::size_t i = 0; i < ThreeGroups::kRows; ++i)
      groups.bound(i, static_cast<double>(i % 3), static_cast<double>(i % 3 + 1 + i % 2));
    EXPECT_EQ(groups.fit("plain").status, FitStatus::refused) << errors;
    EXPECT_EQ(groups.fit("adjusted").status, FitStatus::converged) << errors;
  }
}

}  // namespace
}  // namespace lacuna::test
