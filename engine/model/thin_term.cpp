#include "engine/model/thin_term.hpp"

#include <algorithm>
#include <iterator>
#include <set>

namespace lacuna::engine {

// Take a cell whose factors outside some earlier term are all at their first level. Its indicator is that of a margin
// of the earlier term, less cells with more factors off their first level. By induction, it is redundant.
ThinTerm::ThinTerm(const Experiment& experiment, const Term& term, const std::vector<const Term*>& earlier)
    : codes_(experiment.rows) {
  std::set<std::vector<std::size_t>> outside;
  for (const Term* other : earlier) {
    std::vector<std::size_t> factors;
    std::set_difference(term.factors.begin(), term.factors.end(), other->factors.begin(), other->factors.end(),
                        std::back_inserter(factors));
    outside.insert(std::move(factors));
  }
  std::vector<Level> thinned(term.data.levels, kUnknownLevel);
  Level count = 1;
  for (std::size_t row = 0; row < codes_.size(); ++row) {
    Level& level = thinned[term.data.codes[row]];
    if (level == kUnknownLevel) {
      const auto is_first = [&](std::size_t f) { return experiment.factors[f].codes[row] == 0; };
      const auto all_first = [&](const auto& factors) { return std::all_of(factors.begin(), factors.end(), is_first); };
      level = std::any_of(outside.begin(), outside.end(), all_first) ? 0 : count++;
    }
    codes_[row] = level;
  }
  columns_ = {codes_, static_cast<std::size_t>(count), {}};
}

}  // namespace lacuna::engine
