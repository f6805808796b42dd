#pragma once

#include "engine/starter/model_guess.hpp"

namespace lacuna::engine {

/// Another model that the same table could call for.
struct Alternative {
  std::string condition;  ///< as in "If the plots stayed the same"
  ModelGuess model;
  std::string doubt = {};  ///< what the table cannot show; empty if the alternative is a matter of choice
};

struct DesignGuess {
  ModelGuess model;  ///< without treatments if no design fits
  std::vector<std::string> reasons;
  std::vector<Alternative> alternatives;
};

DesignGuess guess_design(const Survey& survey, const SurveyedColumn& response, bool is_censored);

}  // namespace lacuna::engine
