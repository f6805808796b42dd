#include "engine/spec/comparison_keys.hpp"

#include <fmt/format.h>

#include <cmath>

#include "engine/spec/plugin_choice.hpp"
#include "engine/support/json_writer.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// Turns a weight such as 1/3 into its number.
void work_out_fraction(SpecNode& weight) {
  const std::string_view text = weight.text;
  const std::size_t slash = text.find('/');
  if (slash == std::string_view::npos) return;
  const std::optional<double> above = plain_number(trim(text.substr(0, slash)));
  const std::optional<double> below = plain_number(trim(text.substr(slash + 1)));
  if (!above || !below || !std::isfinite(*above / *below)) weight.reject_type("a number, or a fraction such as 1/3");
  weight.text = fmt::format("{}", *above / *below);
}

ContrastSpec read_contrast(const SpecNode& node) {
  node.allow_keys({"label", "term", "weights"});
  ContrastSpec contrast{node.require("label", "A against B and C").as_text(),
                        node.require("weights", "{A: 2, B: -1, C: -1}"), node.optional("term")};
  if (!contrast.weights.is_map())
    contrast.weights.reject_type("a map from level to weight, such as {A: 2, B: -1, C: -1}");
  double total = 0;
  double size = 0;
  for (SpecNode& weight : contrast.weights.items) {
    work_out_fraction(weight);
    total += weight.as_number(-1e9, 1e9);
    size += std::abs(weight.as_number());
  }
  if (size == 0 || std::abs(total) > 1e-9 * size) {
    contrast.weights.reject(
        fmt::format("the weights of {} sum to {:.4g}.\nA contrast needs weights that are not all 0 and that "
                    "sum to 0; whole numbers, or fractions such as 1/3, avoid rounding.",
                    in_quotes(contrast.label), total));
  }
  return contrast;
}

std::array<double, 2> read_equivalence(const SpecNode& node, bool takes_ratios) {
  const char* wanted = takes_ratios ? "two ratios, one on each side of 1, such as [0.8, 1.25]"
                                    : "two differences, one on each side of 0, such as [-2, 2]";
  if (!node.is_list() || node.items.size() != 2) node.reject_type(wanted);
  const std::array<double, 2> limits{node.items[0].as_number(), node.items[1].as_number()};
  const double same = takes_ratios ? 1 : 0;
  if (limits[0] >= same || limits[1] <= same || (takes_ratios && limits[0] <= 0)) {
    node.reject(fmt::format("the limits of equivalence are {:g} and {:g}.\nThey must be {}.{}", limits[0], limits[1],
                            wanted, !takes_ratios && limits[0] > 0 ? " For ratios, add transform: log." : ""));
  }
  return limits;
}

}  // namespace

std::string ComparisonSpec::to_json() const {
  const auto text = [](const std::optional<SpecNode>& node) { return node ? node->to_json(true) : "null"; };
  return json_object({{"adjust", json_string(adjust)},
                      {"control", text(control)},
                      {"within", text(within)},
                      {"trend", text(trend)},
                      {"equivalence", equivalence ? fmt::format("[{}, {}]", json_number((*equivalence)[0]),
                                                                json_number((*equivalence)[1]))
                                                  : "null"}});
}

ComparisonSpec read_comparisons(const SpecNode& node, const Transform& transform) {
  node.allow_keys({"adjust", "control", "contrasts", "within", "trend", "equivalence"});
  ComparisonSpec spec;
  spec.place = node.place();
  if (const SpecNode* adjust = node.find("adjust"))
    spec.adjust = adjust->as_choice({"tukey", "holm", "bonferroni", "dunnett", "none"});
  spec.control = node.optional("control");
  spec.within = node.optional("within");
  spec.trend = node.optional("trend");
  for (const auto* name : {&spec.control, &spec.within, &spec.trend}) {
    if (*name) (*name)->as_text();
  }
  spec.asked = spec.control || node.find("adjust") != nullptr;
  if (spec.adjust == "dunnett" && !spec.control)
    node.reject("Dunnett's method compares with a control.\nName its level, as in control: A");
  if (const SpecNode* limits = node.find("equivalence")) {
    spec.equivalence = read_equivalence(*limits, transform.gives_ratios());
    if (!spec.control) limits->reject("equivalence is judged against a reference.\nName its level, as in control: R");
  }
  if (const SpecNode* contrasts = node.find("contrasts")) {
    for (const SpecNode* contrast : contrasts->one_or_more()) spec.contrasts.push_back(read_contrast(*contrast));
  }
  return spec;
}

}  // namespace lacuna::engine
