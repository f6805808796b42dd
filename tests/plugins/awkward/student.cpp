// Student's t, given by the three required calls alone. It is Cauchy's law on 1 df, and has a variance only above 2.
#include <boost/math/distributions/students_t.hpp>
#include <lacuna/plugin.hpp>

namespace {

using namespace lacuna;

class Student final : public ErrorDistribution {
 public:
  explicit Student(const Options& options)
      : nu_(options.number("nu")),
        claims_moments_(options.flag("claims-moments")),
        law_(nu_),
        log_peak_(std::log(pdf(law_, 0.0))) {}

  void log_density(In z, Out result) const override {
    for (std::size_t i = 0; i < z.size(); ++i) result[i] = log_peak_ - (nu_ + 1) / 2 * std::log1p(z[i] * z[i] / nu_);
  }
  void cdf(In z, Out result) const override {
    for (std::size_t i = 0; i < z.size(); ++i) result[i] = boost::math::cdf(law_, z[i]);
  }
  void quantile(In u, Out result) const override {
    for (std::size_t i = 0; i < u.size(); ++i) result[i] = boost::math::quantile(law_, u[i]);
  }
  Moments moments() const override { return claims_moments_ ? Moments{0, 1} : ErrorDistribution::moments(); }

 private:
  double nu_;
  bool claims_moments_;
  boost::math::students_t law_;
  double log_peak_;
};

}  // namespace

LACUNA_PLUGIN(Student, "student", "1", "Student's t errors",
              OptionSpec{.name = "nu", .minimum = 0.5, .maximum = 100, .search_minimum = 1, .search_maximum = 30},
              OptionSpec{.name = "claims-moments", .type = OptionType::flag, .fallback = "false"})
