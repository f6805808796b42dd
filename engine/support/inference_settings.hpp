#pragma once

#include <cstdint>
#include <optional>

namespace lacuna::engine {

enum class DfMethod { by_size, kenward_roger, satterthwaite, sandwich };
enum class IntervalMethod { automatic, t, monte_carlo };
enum class Adjustment { tukey, holm, bonferroni, dunnett, none };

inline const char* name_of(DfMethod method) {
  return method == DfMethod::kenward_roger ? "kenward-roger"
         : method == DfMethod::sandwich    ? "sandwich"
                                           : "satterthwaite";
}

inline const char* name_of(Adjustment adjustment) {
  switch (adjustment) {
    case Adjustment::tukey: return "tukey";
    case Adjustment::holm: return "holm";
    case Adjustment::bonferroni: return "bonferroni";
    case Adjustment::dunnett: return "dunnett";
    case Adjustment::none: break;
  }
  return "none";
}

/// What an analysis and a study both let the user choose about inference.
struct InferenceSettings {
  int test_type = 2;
  std::optional<std::size_t> draws;  ///< without it, the layout and the estimator decide
  /// Otherwise the inference is that of release 1.1: draws follow the assumed law, and no variance goes below 0.
  bool draws_from_data = true;
  DfMethod df = DfMethod::by_size;
  IntervalMethod intervals = IntervalMethod::automatic;
  double confidence = 0.95;
  std::uint64_t seed = 1;
  /// Which of the seed's sets of draws to take. A study gives each replication its own.
  std::uint64_t replication = 0;

  const char* draws_from() const { return draws_from_data ? "residuals" : "distribution"; }
};

}  // namespace lacuna::engine
