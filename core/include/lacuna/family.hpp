// A family of counts or proportions: a distribution plugin that has no density on the line.
//
// A value y has the mean m and the variance φ·v(m), where φ is the dispersion. The model's η = Xβ + Zu gives
//
//   m = exposure · exp(η)          under the log link, and
//   m = total / (1 + exp(−η))      under the logit link.
//
// Write the link, v, the deviance and a sampler. Lacuna fits the model by pseudo-likelihood, in any design.
// Any number of threads call a family at once, so it must not change after construction.
#pragma once

#include <array>
#include <cmath>
#include <lacuna/error_distribution.hpp>
#include <lacuna/options.hpp>
#include <stdexcept>

namespace lacuna {

enum class Link : std::int32_t { log, logit };

/// What the model says of one value.
struct Expectation {
  double mean;           ///< m, which is positive, and under the logit link less than the total
  double total;          ///< what the value is out of, under the logit link
  double inverse_shape;  ///< 1/k, for a family that has a shape k
};

/// A `RandomStream` as the generator that the distributions of <random> and Boost.Random take.
class RandomBits {
 public:
  using result_type = std::uint32_t;  // NOLINT(readability-identifier-naming): the standard's name

  explicit RandomBits(RandomStream& stream) : stream_(stream) {}

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return UINT32_MAX; }
  result_type operator()() {
    if (next_ == 0) stream_.uniform(numbers_);
    const double number = numbers_[next_];
    next_ = (next_ + 1) % numbers_.size();
    return static_cast<result_type>(number * 0x1p32);
  }

 private:
  RandomStream& stream_;
  std::array<double, 64> numbers_{};
  std::size_t next_ = 0;
};

class ResponseFamily : public ErrorDistribution {
 public:
  /// The capability by which a plugin's descriptor says that it makes a family.
  static constexpr const char* kId = "lacuna.family/1";
  /// Stands for a number that Lacuna is to estimate.
  static constexpr double kEstimated = std::numeric_limits<double>::quiet_NaN();

  virtual Link link() const = 0;
  /// v(m).
  virtual double variance(const Expectation& expected) const = 0;
  /// 2∫(y − t)/v(t) dt from m to y. It is infinite or NaN for a y that the family cannot give.
  virtual double deviance(double y, const Expectation& expected) const = 0;
  /// A value with the mean m and the variance φ·v(m), or with the nearest variance that the family can give.
  virtual double draw(RandomBits& random, const Expectation& expected, double dispersion) const = 0;

  /// Whether the values are whole numbers.
  virtual bool is_discrete() const { return true; }
  /// φ, if it is known.
  virtual double dispersion() const { return kEstimated; }
  /// 1/k, which v must grow with. If it is `kEstimated`, Lacuna finds the one at which φ is 1, or as given.
  virtual double inverse_shape() const { return 0; }

  void log_density(In /*z*/, Out /*result*/) const final { has_no_density(); }
  void cdf(In /*z*/, Out /*result*/) const final { has_no_density(); }
  void quantile(In /*u*/, Out /*result*/) const final { has_no_density(); }

 private:
  [[noreturn]] static void has_no_density() {
    throw std::logic_error("it is a family of counts or proportions, and no law of errors");
  }
};

/// For a family that lets the spec fix φ. Read it with `positive_or_auto`.
inline constexpr OptionSpec kDispersionOption{
    .name = "dispersion",
    .type = OptionType::tree,
    .help = "The variance over that of the plain family: a number, or auto to estimate it",
    .fallback = "auto"};

/// The value of an option of the type `tree`; `kEstimated` for auto.
inline double positive_or_auto(const Options& options, Text name) {
  const Value& value = options.value(name);
  if (!value.is_list && value.text == "auto") return ResponseFamily::kEstimated;
  if (value.is_list || !(value.number >= 1e-6 && value.number <= 1e9))
    options.reject(name, name.str() + " is neither auto nor a number from 1e-6 to 1e9.\nCorrect it, or remove it.");
  return value.number;
}

/// y·log(y/m), which is 0 at y = 0. Deviances are made of it.
inline double y_log_ratio(double y, double m) { return y == 0 ? 0 : y * std::log(y / m); }

}  // namespace lacuna
