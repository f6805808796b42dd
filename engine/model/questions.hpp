// What the user asks of the means, in the experiment's own numbering.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <vector>

#include "engine/support/inference_settings.hpp"
#include "engine/support/mention.hpp"

namespace lacuna::engine {

struct Questions {
  struct Contrast {
    std::string label;
    std::size_t term = 0;
    std::vector<std::pair<std::size_t, double>> weights;  ///< by the term's cell; none is 0
  };
  struct Trend {
    std::size_t factor = 0;
    std::vector<double> doses;  ///< each level's number; all differ
  };

  Mention source;      ///< the spec's `comparisons`, for a refusal
  bool asked = false;  ///< the spec names a control or an adjustment
  Adjustment adjust = Adjustment::tukey;
  std::map<std::size_t, std::size_t> controls;  ///< the control's cell, in each treatment term that has it
  std::vector<Contrast> contrasts;
  std::vector<std::size_t> within;  ///< as written: treatment factors that some term crosses with another
  std::optional<Trend> trend;
  std::optional<std::array<double, 2>> equivalence;  ///< limits on a difference, on the analysed scale
};

}  // namespace lacuna::engine
