// A model as terms, and the plainest keys of a spec that give it.
#pragma once

#include <optional>

#include "engine/starter/terms.hpp"

namespace lacuna::engine {

/// Plots larger than a row, each with one level of some factors.
struct LargeUnit {
  Columns place;  ///< with `factors`, it tells the plots apart
  Columns factors;

  Columns term() const { return place + factors; }
};

struct ModelGuess {
  enum class Form { blocks, square, crossover, environments };

  Form form = Form::blocks;
  Columns treatments;
  bool are_combined = false;
  std::size_t order = 0;  ///< of the highest interaction; 0 for all
  /// Fixed terms: a square's rows, columns and Greek letters; a crossover's subjects and periods; the environments.
  std::vector<Columns> blocks;
  Columns blocks_in_environments;
  Column year = nullptr;        ///< the last column of the environments, where the others are sites that recur
  bool has_cell_means = false;  ///< a treatment has one row in each environment
  Column sequence = nullptr;
  std::vector<LargeUnit> units;  ///< the largest first
  std::vector<Columns> random;   ///< besides those that the fields above imply
  Columns subject;               ///< measured at each level of `time`
  Column time = nullptr;
  bool is_unstructured = false;

  // Only alternatives have these.
  struct Field {
    Column row, column;
    Columns by;
  };
  std::optional<Field> field;
  std::vector<Columns> covariates;
  bool has_random_lines = false;  ///< each subject has a line in `time`, in place of `repeated`
  bool falls_back_to_toeplitz = false;

  bool is_factorial() const { return treatments.size() > 1 && !are_combined; }
  /// All the random terms.
  std::vector<Columns> random_terms() const;
  Columns columns() const;
  /// The keys `design`, `covariates`, `random`, `repeated` and `spatial`, a line each.
  std::vector<std::string> lines() const;
  /// Puts a random term in place of `repeated`.
  void make_subjects_random();
  /// The next model to try if this one cannot be fitted; none after a one-way layout.
  std::optional<ModelGuess> simpler() const;
};

}  // namespace lacuna::engine
