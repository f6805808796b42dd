#include "engine/fitting/censored/row_likelihood.hpp"

#include <lacuna/math/censoring.hpp>
#include <lacuna/math/vector.hpp>

namespace lacuna::engine {

double RowLikelihood::value(const ErrorDistribution& law, In z, Span<const State> states, In widths) {
  densities_.resize(z.size());
  law.log_density(z, densities_);
  if (states.empty()) return math::sum(densities_);
  terms_ = densities_;
  for (std::size_t i = 0; i < z.size(); ++i) {
    if (states[i] == State::between) {
      terms_[i] = math::interval_term(law, z[i], z[i] + widths[i]).log_probability;
    } else if (states[i] != State::observed) {
      terms_[i] = math::log_tail(law, static_cast<Censoring>(states[i]), z[i]);
    }
  }
  return math::sum(terms_);
}

const std::vector<RowLikelihood::Slopes>& RowLikelihood::slopes(const ErrorDistribution& law, In z,
                                                                Span<const State> states, In widths, double centre) {
  psi_.resize(z.size());
  slope_.resize(z.size());
  slopes_.resize(z.size());
  law.score(z, psi_, slope_);
  for (std::size_t i = 0; i < z.size(); ++i) {
    const State state = states.empty() ? State::observed : states[i];
    if (state == State::between) {
      const math::IntervalTerm term = math::interval_term(law, z[i], z[i] + widths[i]);
      slopes_[i] = {term.psi, term.slope, term.stretch - centre * term.psi, term.cross - centre * term.slope,
                    term.stretch_slope - term.stretch - 2 * centre * term.cross + centre * centre * term.slope};
      continue;
    }
    const double psi =
        state == State::observed ? psi_[i] : static_cast<int>(state) * std::exp(densities_[i] - terms_[i]);
    const double slope = state == State::observed ? slope_[i] : psi * (psi - psi_[i]);
    const double distance = z[i] - centre;
    slopes_[i] = {psi, slope, psi * distance, slope * distance, slope * distance * distance};
  }
  return slopes_;
}

std::size_t count_present(const TableSample& sample) {
  return sample.states.size() -
         static_cast<std::size_t>(std::count(sample.states.begin(), sample.states.end(), State::missing));
}

}  // namespace lacuna::engine
