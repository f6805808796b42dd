#include "engine/fitting/infinite_estimates.hpp"

#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>

#include "engine/fitting/fit.hpp"

namespace lacuna::engine {

InfiniteEstimates::InfiniteEstimates(std::shared_ptr<const ModelFamily> fitted, const TableSample& sample)
    : family_(std::move(fitted)) {
  if (covers(sample)) return;
  core::Rows rows;
  for (std::uint32_t row = 0; row < sample.states.size(); ++row) {
    if (sample.states[row] != State::missing) rows.push_back(row);
  }
  family_ = std::make_shared<ModelFamily>(family_->experiment(), std::move(rows));
}

bool InfiniteEstimates::covers(const TableSample& sample) const {
  const core::Rows& rows = family_->rows();
  return rows.size() == count_present(sample) && std::none_of(rows.begin(), rows.end(), [&](std::uint32_t row) {
           return sample.states[row] == State::missing;
         });
}

double InfiniteEstimates::limit(const core::Functional& c, double direction, double alpha, double df) const {
  const Profile along = profile(c, df);
  bool has_failed = false;
  // Rises from below 0 to above it, as the target moves towards the infinite estimate.
  const auto excess = [&](double x) {
    const double p = along.p_at(direction * x);
    has_failed = has_failed || std::isnan(p);
    return has_failed ? 0 : std::log(std::max(p, 1e-300) / alpha);
  };
  double near = direction * along.start;
  double at_near = excess(near);
  const double toward = at_near < 0 ? 1 : -1;
  for (int doublings = 0; doublings < 30 && !has_failed; ++doublings) {
    const double far = near + toward * std::ldexp(along.step, doublings);
    const double at_far = excess(far);
    if (at_far * at_near > 0) {
      near = far;
      at_near = at_far;
      continue;
    }
    std::uintmax_t iterations = 40;
    const auto [left, right] = boost::math::tools::toms748_solve(
        excess, std::min(near, far), std::max(near, far), std::min(at_near, at_far), std::max(at_near, at_far),
        [&](double a, double b) { return std::abs(a - b) < 1e-7 * along.step; }, iterations);
    return has_failed ? kNull : direction * (left + right) / 2;
  }
  return kNull;
}

}  // namespace lacuna::engine
