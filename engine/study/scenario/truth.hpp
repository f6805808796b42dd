// How a study's responses are made: plot mean + σ(random effects + error). Under a family they are drawn
// about the linear predictor baseline + plot mean + random effects.
#pragma once

#include "engine/spec/family_keys.hpp"
#include "engine/study/scenario/true_structures.hpp"

namespace lacuna::engine {

/// It stays where it is made, since its variation points at its own terms.
struct Truth : Variation {
  struct Component {
    std::string name;
    double variance;  ///< over σ²; 0 if the spec gives it none
  };

  /// `treatments` are the factors of the term that the figures describe, whose levels a plain list follows.
  Truth(const SpecNode& spec, const StudyLayout& layout, const std::vector<std::size_t>& treatments,
        const loader::Registry& registry);
  Truth(const Truth&) = delete;
  Truth& operator=(const Truth&) = delete;

  PluginChoice errors;
  std::optional<FamilyKeys> family_keys;
  double baseline = 0, dispersion = 1;  ///< of a family
  std::vector<double> sizes;            ///< each row's total or exposure

  double sigma = 1;
  double pooled_sigma = 1;             ///< σ times the root mean square of the scales, which is what fits estimate
  std::vector<double> plot_means;      ///< for each row
  std::optional<VarianceTerm> visits;  ///< the subjects and their times

  /// For each variance that a model's random terms have.
  std::vector<Component> components_of(const Experiment& experiment) const;
  /// Whether the responses are independent, normal and of one variance.
  bool is_classical() const;

 private:
  void read_family(const SpecNode& spec);

  std::vector<TrueTerm> random_terms_;
};

/// The terms that `term` and the keys of the truth name.
Formula named_terms(const SpecNode& spec);

}  // namespace lacuna::engine
