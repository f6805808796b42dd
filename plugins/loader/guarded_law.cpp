#include "plugins/loader/guarded_law.hpp"

#include <fmt/format.h>

#include <cmath>
#include <lacuna/math/vector.hpp>

#include "core/laws/kink.hpp"
#include "core/laws/numerical_defaults.hpp"
#include "core/laws/tail_power.hpp"

namespace lacuna::loader {

GuardedLaw::GuardedLaw(Plugin plugin, std::shared_ptr<const Options> options)
    : plugin_(std::move(plugin)), options_(std::move(options)), law_(plugin_.create<ErrorDistribution>(*options_)) {
  law_->attach(core::numerical_defaults());
  plugin_.guard("capability", [&] {
    em_step_ = find_capability<EmStep>(*law_);
    is_normal_ = find_capability<StandardNormal>(*law_) != nullptr;
  });
  // The tails decide first: a quadrature always returns some number, and an author may have put one in.
  constexpr double kRounding = 1e-7;
  const double power = plugin_.guard("log_density", [&] { return core::tail_power(*law_); });
  moments_ = power > 2 + kRounding ? plugin_.guard("moments", [&] { return law_->moments(); })
                                   : Moments{power > 1 + kRounding ? 0 : HUGE_VAL, HUGE_VAL};
  if (moments_.variance == HUGE_VAL) return;
  if (!std::isfinite(moments_.mean) || !std::isfinite(moments_.variance) || moments_.variance <= 0) {
    plugin_.fail(
        fmt::format("has mean {} and variance {}; both must be finite and the variance positive, and "
                    "log_density and quantile must not return NaN",
                    moments_.mean, moments_.variance));
  }
}

Moments GuardedLaw::moments() const {
  if (has_moments()) return moments_;
  throw Error(
      Fault::bad_input,
      fmt::format("the distribution {} has no finite {}: its tails are too long. Means, sigma and standard "
                  "errors rest on both moments, so it cannot be assumed in a fit.\nAssume a law with shorter "
                  "tails, such as {{name: lts, p: 2}}. A study can still take its errors from {}, with that "
                  "other law as its distribution.",
                  plugin_.name(), std::isfinite(moments_.mean) ? "variance" : "mean or variance", plugin_.name()));
}

const std::optional<Kink>& GuardedLaw::found_kink() const {
  std::call_once(sought_kink_, [&] {
    plugin_.guard("log_density", [&] {
      if (find_capability<SmoothDensity>(*law_) == nullptr) kink_ = core::find_kink(*law_);
    });
  });
  return kink_;
}

void GuardedLaw::check(const char* call_name, In input, In result, bool is_log) const {
  if (std::isfinite(math::largest_magnitude(result))) return;
  for (std::size_t i = 0; i < result.size(); ++i) {
    if (std::isfinite(result[i]) || (is_log && result[i] < 0)) continue;
    if (!input.empty() && !(std::abs(input[i]) < 1e150)) continue;
    plugin_.fail(fmt::format("returned {} from {}{}", std::isnan(result[i]) ? "NaN" : "infinity", call_name,
                             input.empty() ? "" : fmt::format("({})", input[i])));
  }
}

void GuardedLaw::log_density(In z, Out result) const {
  plugin_.guard("log_density", [&] { law_->log_density(z, result); });
  check("log_density", z, result, true);
}

void GuardedLaw::cdf(In z, Out result) const {
  plugin_.guard("cdf", [&] { law_->cdf(z, result); });
  check("cdf", z, result);
}

void GuardedLaw::quantile(In u, Out result) const {
  plugin_.guard("quantile", [&] { law_->quantile(u, result); });
  check("quantile", u, result);
}

void GuardedLaw::score(In z, Out psi, Out slope) const {
  plugin_.guard("score", [&] { law_->score(z, psi, slope); });
  check("score", z, psi);
  check("score", z, slope);
}

void GuardedLaw::log_cdf(In z, Out result) const {
  plugin_.guard("log_cdf", [&] { law_->log_cdf(z, result); });
  check("log_cdf", z, result, true);
}

void GuardedLaw::log_survival(In z, Out result) const {
  plugin_.guard("log_survival", [&] { law_->log_survival(z, result); });
  check("log_survival", z, result, true);
}

double GuardedLaw::mode() const {
  std::call_once(has_mode_, [&] { mode_ = plugin_.guard("mode", [&] { return law_->mode(); }); });
  check("mode", {}, {&mode_, 1});
  return mode_;
}

double GuardedLaw::fisher_information() const {
  std::call_once(has_information_, [&] {
    information_ = plugin_.guard("fisher_information", [&] { return law_->fisher_information(); });
  });
  check("fisher_information", {}, {&information_, 1});
  return information_;
}

void GuardedLaw::sample(RandomStream& random, Out z) const {
  plugin_.guard("sample", [&] { law_->sample(random, z); });
  check("sample", {}, z);
}

void GuardedLaw::expected_order_statistics(Out t) const {
  const std::lock_guard lock(order_statistics_mutex_);
  if (const auto known = order_statistics_.find(t.size()); known != order_statistics_.end()) {
    std::copy(known->second.begin(), known->second.end(), t.begin());
    return;
  }
  plugin_.guard("expected_order_statistics", [&] { law_->expected_order_statistics(t); });
  check("expected_order_statistics", {}, t);
  order_statistics_[t.size()].assign(t.begin(), t.end());
}

void GuardedLaw::em_weights(In z, Out weights) const {
  plugin_.guard("em_weights", [&] { em_step_->em_weights(z, weights); });
  check("em_weights", z, weights);
}

const void* GuardedLaw::capability(Text id) const {
  if (id == EmStep::kId) return em_step_ != nullptr ? offer<EmStep>(this, id) : nullptr;
  if (id == KinkedDensity::kId) return found_kink() ? offer<KinkedDensity>(this, id) : nullptr;
  return plugin_.guard("capability", [&] { return law_->capability(id); });
}

}  // namespace lacuna::loader
