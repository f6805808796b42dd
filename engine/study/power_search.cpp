#include "engine/study/power_search.hpp"

#include <boost/math/distributions/fisher_f.hpp>
#include <boost/math/distributions/non_central_f.hpp>
#include <cmath>
#include <lacuna/math/vector.hpp>

#include "engine/study/standings.hpp"
#include "engine/study/study_grid.hpp"
#include "engine/support/json_writer.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

Figure exact_power(const Scenario& scenario) {
  namespace bm = boost::math;
  using Policy = bm::policies::policy<bm::policies::promote_double<false>>;
  constexpr double kCertain = 1e6;  // past it the series is slow, and the power is 1
  const auto k = static_cast<double>(scenario.target_df);
  const auto d = static_cast<double>(scenario.error_df);
  const double critical = bm::quantile(bm::fisher_f_distribution<double, Policy>(k, d), scenario.inference.confidence);
  const bm::non_central_f_distribution<double, Policy> law(k, d, std::min(scenario.target->noncentrality, kCertain));
  return {bm::cdf(bm::complement(law, critical)), 0};
}

/// A replication with no fit has found nothing.
Figure simulated_power(const Scenario& scenario, const ScenarioRun& run) {
  const auto n = static_cast<double>(run.done);
  const double share = Tally(scenario).rejections(run.sums) / n;
  return {share, std::sqrt(share * (1 - share) / n)};
}

bool is_about_layout(const Error& error) {
  return error.fault() == Fault::bad_input || error.fault() == Fault::unanalysable;
}

}  // namespace

PowerSearch::PowerSearch(SpecNode spec, Maker make) : spec_(std::move(spec)), make_(std::move(make)) {
  const SpecNode& node = *spec_.find("power");
  node.allow_keys({"target", "by", "most"});
  const SpecNode& target = node.require("target", "0.8");
  target_ = target.as_number();
  if (!(target_ > 0 && target_ < 1)) target.reject_type("a fraction between 0 and 1, such as 0.8");
  by_ = node.require("by", "design.blocks");
  if (!by_.as_text().starts_with("design.") || spec_.find("data") != nullptr) {
    by_.reject(
        "by names the size of a generated layout that may grow, such as design.blocks.\nFor the power of a layout as "
        "it is, remove power: it is the rate of rejection.");
  }
  if (const SpecNode* vary = spec_.find("vary"); vary != nullptr && vary->find(by_.text) != nullptr)
    by_.reject(in_quotes(by_.text) + " is in vary too.\nRemove it there: the search tries its values.");
  find_smallest();

  const Scenario& scenario = *smallest_;
  if (!scenario.has_effects()) {
    node.reject(
        "power needs an effect to find, and the term has none.\nGive each level its mean, as in effects: [0, 0, 1.5].");
  }
  const SpecNode* most = node.find("most");
  most_ = most != nullptr           ? most->as_count(least_, limits::kStudyRows)
          : scenario.has_exact_test ? limits::kStudyRows
                                    : std::max<std::size_t>(least_, 1000);
}

SpecNode PowerSearch::spec_at(std::size_t size) const {
  SpecNode spec = spec_;
  assign(spec, by_, scalar_node(std::to_string(size), by_));
  return spec;
}

/// A fault that no size mends is the spec's, and is reported.
void PowerSearch::find_smallest() {
  constexpr std::size_t kEveryOne = 64;
  constexpr std::size_t kLast = 2048;
  std::optional<Error> fault;
  for (least_ = 1; least_ <= kLast; least_ += least_ < kEveryOne ? 1 : least_ / 4) {
    try {
      smallest_ = make_(spec_at(least_));
      return;
    } catch (const Error& error) {
      if (!is_about_layout(error)) throw;
      if (least_ <= kEveryOne) fault = error;
    }
  }
  throw Error(*fault);
}

bool PowerSearch::reaches_target(std::size_t size, StudyWork& work,
                                 const std::function<void(std::size_t, double)>& report) {
  if (const auto known = points_.find(size); known != points_.end()) return known->second.power.value >= target_;
  std::unique_ptr<Scenario> scenario;
  try {
    scenario = make_(spec_at(size));
  } catch (const Error& error) {
    if (!is_about_layout(error)) throw;
    return false;
  }
  Point& point = points_[size];
  if (scenario->has_exact_test) return (point.power = exact_power(*scenario)).value >= target_;

  ScenarioRun& run = work.next_run(*scenario);
  const auto is_decided = [&] {
    constexpr double kSafeErrors = 4;
    return std::abs(simulated_power(*scenario, run).value - target_) >
           kSafeErrors * std::sqrt(target_ * (1 - target_) / static_cast<double>(run.done));
  };
  work.explore(*scenario, run, is_decided, [&](double done) { report(size, done); });
  point = {simulated_power(*scenario, run), &run};
  return point.power.value >= target_;
}

void PowerSearch::search(StudyWork& work, const std::function<void(std::size_t, double)>& report) {
  std::size_t low = least_ - 1;
  std::size_t high = least_;
  while (!reaches_target(high, work, report)) {
    if (high == most_) return;
    low = std::exchange(high, std::min(2 * high, most_));
  }
  while (high - low > 1) {
    const std::size_t middle = (low + high) / 2;
    (reaches_target(middle, work, report) ? high : low) = middle;
  }
  found_ = high;
  if (!smallest_->has_exact_test) run_without_effects(work, report);

  // Some more points, so that the curve shows what a larger or a smaller experiment would give.
  const std::size_t steps = smallest_->has_exact_test ? 12 : 2;
  const std::size_t last = std::min(most_, high + std::max<std::size_t>(2, high / 2));
  for (std::size_t step = 1; step <= steps; ++step)
    reaches_target(least_ + (last - least_) * step / steps, work, report);
}

void PowerSearch::run_without_effects(StudyWork& work, const std::function<void(std::size_t, double)>& report) {
  constexpr std::size_t kEnough = 1000;
  // The levels share their mean, and not 0, so that fixed limits censor about as much.
  const std::vector<double> locations = chosen()->target->locations;
  const double mean = math::sum(locations) / static_cast<double>(locations.size());
  SpecNode effects = scalar_node("", by_);
  effects.kind = SpecNode::Kind::list;
  effects.items.assign(locations.size(), scalar_node(json_number(mean), by_));
  SpecNode spec = spec_at(*found_);
  assign(spec, scalar_node("effects", by_), effects);

  const std::unique_ptr<Scenario> scenario = make_(spec);
  ScenarioRun& run = work.next_run(*scenario);
  work.explore(
      *scenario, run, [&] { return run.done >= kEnough; }, [&](double done) { report(*found_, done); });
  without_effects_ = Tally(*scenario).figures(0, run.sums);
  judge({{}, run.done, scenario->inference.confidence, false, {}}, without_effects_);
}

std::unique_ptr<Scenario> PowerSearch::chosen() const {
  std::unique_ptr<Scenario> scenario = make_(spec_at(found_.value_or(least_)));
  if (scenario->has_exact_test && spec_.find("replications") == nullptr) {
    // The answer needs no simulation, so it should not wait long for the other figures.
    constexpr double kQuickCost = 5e6;
    const auto affordable = static_cast<std::size_t>(kQuickCost / ScenarioRunner::cost(*scenario)) / 100 * 100;
    if (spec_.find("estimators") == nullptr)
      scenario->replications = std::clamp<std::size_t>(affordable, 100, scenario->replications);
  }
  return scenario;
}

const ScenarioRun* PowerSearch::work_on_chosen() const { return points_.at(found_.value_or(least_)).run; }

PowerPlan PowerSearch::plan(const Scenario& scenario, const ScenarioRun& run) const {
  PowerPlan plan{by_.text, target_, found_, {}, scenario.has_exact_test};
  plan.size = without_effects_.rejection_reported;
  plan.size_standing = without_effects_.size_standing;
  for (const auto& [size, point] : points_) {
    const bool is_chosen = size == found_;
    const Figure power = is_chosen && !plan.is_exact ? simulated_power(scenario, run) : point.power;
    if (is_chosen) plan.power = power;
    plan.curve.push_back({size, power});
    if ((is_chosen || size + 1 == found_) && std::abs(power.value - target_) < 2 * power.se) plan.is_close = true;
  }
  return plan;
}

}  // namespace lacuna::engine
