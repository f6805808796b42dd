#pragma once

#include <functional>

#include "engine/model/experiment.hpp"
#include "engine/spec/plugin_choice.hpp"

namespace lacuna::engine {

/// What a design's `ModelBuilder::reject` throws.
struct RejectedLayout : Error {
  using Error::Error;
};

/// Whether a design takes formulas and no sizes, so that it cannot generate a layout.
bool has_no_layout(const loader::Plugin& design);

/// A design plugin, with its faults blamed on it.
class GuardedDesign {
 public:
  /// Gives the place of a row for a message, or of the whole table for `kNoRow`.
  using Locate = std::function<std::string(std::size_t row)>;

  explicit GuardedDesign(PluginChoice choice);

  /// Replaces the experiment's fixed and random terms, and returns the design's warnings.
  std::vector<std::string> build_terms(Experiment& experiment, const Locate& locate) const;
  /// At most `most` plots, each with a level for every factor of the design.
  std::vector<std::vector<Level>> absent_plots(const Experiment& experiment, std::size_t most) const;
  /// A layout with its terms, for a study.
  Experiment generate() const;

 private:
  PluginChoice choice_;
  std::unique_ptr<const Design> design_;
};

}  // namespace lacuna::engine
