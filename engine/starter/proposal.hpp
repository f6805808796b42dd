#pragma once

#include <lacuna/engine.hpp>

#include "engine/starter/censoring_guess.hpp"
#include "engine/starter/design_guess.hpp"
#include "engine/starter/family_guess.hpp"
#include "engine/starter/reading_guess.hpp"

namespace lacuna::engine {

/// All that a starter spec says.
struct Proposal {
  std::string path;  ///< empty for a table in memory
  std::string sheet;
  ReadingGuess reading;
  CensoringGuess censoring;
  FamilyGuess family;
  DesignGuess design;
  Columns labelled;   ///< `where` keeps only the rows that have a level in these
  std::string fault;  ///< why the spec does not run, if it does not

  bool is_censored() const { return reading.response->has_bounds || censoring.has_markers(); }
};

/// Its model has no treatments if no design fits. It points into the survey.
Proposal propose(Survey& survey);
Starter write_starter(const Proposal& proposal, const Survey& survey);

}  // namespace lacuna::engine
