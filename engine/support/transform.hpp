#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lacuna::engine {

/// The scale on which a response is analysed, and the way back to the user's.
class Transform {
 public:
  /// The identity.
  Transform() = default;
  /// `name` is one of `names()`. With `percent`, a transform of proportions takes and gives percentages.
  explicit Transform(std::string_view name, bool percent = false);
  static std::vector<std::string> names();
  /// A family's link, log or logit. It gives the scale of the estimates, and the values stay as they are.
  static Transform link(std::string_view name);

  std::string name() const;
  bool is_identity() const { return kind_ == Kind::none; }
  bool takes_proportions() const { return kind_ == Kind::logit || kind_ == Kind::arcsine; }
  bool takes_percentages() const { return whole_ != 1; }
  bool is_link() const { return is_link_; }
  /// Whether the exponential of a difference is a ratio, of means or of odds.
  bool gives_ratios() const { return kind_ == Kind::log || is_link_; }
  bool gives_geometric_means() const { return kind_ == Kind::log && !is_link_; }

  /// NaN or infinite outside the domain.
  double operator()(double value) const;
  /// Monotone: what lies past the transform's range goes to the nearest end of its domain.
  double inverse(double analysed) const;

 private:
  enum class Kind { none, log, sqrt, log1p, logit, arcsine };

  Kind kind_ = Kind::none;
  double whole_ = 1;
  bool is_link_ = false;
};

}  // namespace lacuna::engine
