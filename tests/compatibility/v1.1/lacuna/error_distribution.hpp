// The law f of e in y = Xβ + σe. It is standardized: it has shape parameters, but no location or scale.
//
// Write the log density, the cdf and the quantile. The other calls have numerical defaults; override them for
// speed, or for accuracy far into the tails. The law must have one mode, and a continuous, positive density on the
// whole line; it may have a kink. Without a finite variance it can only make the errors of a study.
//
// Any number of threads call a distribution at once, so it must not change after construction.
// Each output array has the size of the input.
#pragma once

#include <lacuna/views.hpp>

namespace lacuna {

/// A reproducible stream that belongs to the calling thread. It is the only randomness a plugin may use.
class RandomStream : public Object {
 public:
  /// Independent uniform numbers, strictly between 0 and 1.
  virtual void uniform(Out values) = 0;
};

struct Moments {
  double mean = 0;
  double variance = 1;
};

class ErrorDistribution;

/// The engine's numerical versions of the optional calls. Plugins only inherit their use.
class NumericalDefaults : public Object {
 public:
  virtual void score(const ErrorDistribution& law, In z, Out psi, Out slope) const = 0;
  virtual void log_cdf(const ErrorDistribution& law, In z, Out result) const = 0;
  virtual void log_survival(const ErrorDistribution& law, In z, Out result) const = 0;
  virtual double mode(const ErrorDistribution& law) const = 0;
  virtual Moments moments(const ErrorDistribution& law) const = 0;
  virtual double fisher_information(const ErrorDistribution& law) const = 0;
  virtual void sample(const ErrorDistribution& law, RandomStream& random, Out z) const = 0;
  virtual void expected_order_statistics(const ErrorDistribution& law, Out t) const = 0;
};

class ErrorDistribution : public Object {
 public:
  /// log f(z).
  virtual void log_density(In z, Out result) const = 0;
  /// F(z).
  virtual void cdf(In z, Out result) const = 0;
  /// F⁻¹(u), for 0 < u < 1.
  virtual void quantile(In u, Out result) const = 0;

  /// ψ(z) = −f'(z)/f(z), and its slope ψ'(z).
  virtual void score(In z, Out psi, Out slope) const { defaults_->score(*this, z, psi, slope); }
  /// log F(z).
  virtual void log_cdf(In z, Out result) const { defaults_->log_cdf(*this, z, result); }
  /// log(1 − F(z)).
  virtual void log_survival(In z, Out result) const { defaults_->log_survival(*this, z, result); }
  /// The z at which f is largest.
  virtual double mode() const { return defaults_->mode(*this); }
  virtual Moments moments() const { return defaults_->moments(*this); }
  /// The information for location, E[ψ²].
  virtual double fisher_information() const { return defaults_->fisher_information(*this); }
  /// Independent draws.
  virtual void sample(RandomStream& random, Out z) const { defaults_->sample(*this, random, z); }
  /// E[z₍ⱼ₎] for each rank j of a sample of `t.size()`.
  virtual void expected_order_statistics(Out t) const { defaults_->expected_order_statistics(*this, t); }

  /// Called by the engine after construction, so a constructor must not use a default.
  void attach(const NumericalDefaults& defaults) { defaults_ = &defaults; }

 private:
  const NumericalDefaults* defaults_ = nullptr;
};

/// Optional capability: the E step of an EM algorithm whose M step is weighted least squares.
class EmStep {
 public:
  static constexpr const char* kId = "lacuna.em-step/1";

  /// Weights w > 0 such that log f(x) ≥ log f(z) − ψ(z)(x − z) − w(x − z)²/2 for all x.
  /// For a normal scale mixture, w is the expected precision given z.
  virtual void em_weights(In z, Out weights) const = 0;

 protected:
  ~EmStep() = default;
};

/// Optional capability with no calls: the law is the standard normal, so the classical F test is exact.
class StandardNormal {
 public:
  static constexpr const char* kId = "lacuna.standard-normal/1";
};

/// Optional capability with no calls: log f has no kink, which spares the engine a search for one.
class SmoothDensity {
 public:
  static constexpr const char* kId = "lacuna.smooth-density/1";
};

/// A point where the curvature of log f has no bound, as Laplace's law has at 0. ψ' at the residuals then says nothing
/// of the information, so an estimator must use the expected one: `fisher_information` and the two below.
struct Kink {
  double position;
  bool is_mode;
  double cross_information;  ///< E[ψ(ψz − 1)], between location and log σ
  double scale_information;  ///< E[(ψz − 1)²], for log σ
};

/// A capability that the engine adds to a law in which it finds a kink. Estimators ask for it; laws do not offer it.
class KinkedDensity {
 public:
  static constexpr const char* kId = "lacuna.kinked-density/1";

  virtual Kink kink() const = 0;

 protected:
  ~KinkedDensity() = default;
};

}  // namespace lacuna
