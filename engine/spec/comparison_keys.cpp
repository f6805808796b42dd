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

/// YAML, R and Python each have their own spelling of infinity.
double read_limit(const SpecNode& node) {
  std::string word = lower_case(node.text);
  std::erase_if(word, [](char c) { return c == '.' || c == '+' || c == '-'; });
  if (word != "inf" && word != "infinity") return node.as_number();
  return node.text.starts_with('-') ? -HUGE_VAL : HUGE_VAL;
}

void read_equivalence(const SpecNode& node, bool takes_ratios, ComparisonSpec& spec) {
  const char* wanted = takes_ratios ? "two ratios, one on each side of 1, such as [0.8, 1.25]"
                                    : "two differences, one on each side of 0, such as [-2, 2]";
  if (!node.is_list() || node.items.size() != 2) node.reject_type(wanted);
  std::array<double, 2> limits{read_limit(node.items[0]), read_limit(node.items[1])};
  const double same = takes_ratios ? 1 : 0;
  const double least = takes_ratios ? 0 : -HUGE_VAL;
  if (limits[0] == -HUGE_VAL) limits[0] = least;
  if (limits[0] >= same || limits[1] <= same || limits[0] < least) {
    node.reject(fmt::format("the limits of equivalence are {:g} and {:g}.\nThey must be {}.{}", limits[0], limits[1],
                            wanted, !takes_ratios && limits[0] > 0 ? " For ratios, add transform: log." : ""));
  }
  if (limits[0] == least && limits[1] == HUGE_VAL) {
    node.reject(
        fmt::format("both limits of equivalence are open.\nFor non-inferiority give one margin, as in [{}, .inf].",
                    takes_ratios ? "0.8" : "-2"));
  }
  spec.equivalence = limits;
  spec.is_non_inferiority = limits[0] == least || limits[1] == HUGE_VAL;
}

void read_averaging(const SpecNode& node, ComparisonSpec& spec) {
  if (const SpecNode* weights = node.find("weights")) spec.weights = weights->as_choice({"equal", "proportional"});
  spec.at = node.optional("at");
  if (!spec.at) return;
  if (!spec.at->is_map()) spec.at->reject_type("a map from covariates to values, such as {baseline: 20}");
  for (const SpecNode& value : spec.at->items) value.as_number(-1e20, 1e20);
}

}  // namespace

std::string ComparisonSpec::to_json() const {
  const auto text = [](const std::optional<SpecNode>& node) { return node ? node->to_json(true) : "null"; };
  return json_object(
      {{"adjust", json_string(adjust)},
       {"control", text(control)},
       {"within", text(within)},
       {"trend", text(trend)},
       {"equivalence",
        equivalence ? fmt::format("[{}, {}]", json_number((*equivalence)[0]), json_number((*equivalence)[1])) : "null"},
       {"at", at ? at->to_json() : "null"},
       {"weights", json_string(weights)}});
}

ComparisonSpec read_comparisons(const SpecNode& node, const Transform& transform) {
  node.allow_keys({"adjust", "control", "contrasts", "within", "trend", "equivalence", "at", "weights"});
  ComparisonSpec spec;
  spec.place = node.place();
  if (const SpecNode* adjust = node.find("adjust"))
    spec.adjust = adjust->as_choice({"tukey", "holm", "bonferroni", "dunnett", "none"});
  spec.control = node.optional("control");
  spec.within = node.optional("within");
  spec.trend = node.optional("trend");
  for (const auto* name : {&spec.control, &spec.trend}) {
    if (*name) (*name)->as_text();
  }
  if (spec.within && spec.within->as_texts().empty()) spec.within->reject_type("a factor, or a list of factors");
  read_averaging(node, spec);
  spec.asked = spec.control || node.find("adjust") != nullptr;
  if (spec.adjust == "dunnett" && !spec.control)
    node.reject("Dunnett's method compares with a control.\nName its level, as in control: A");
  if (const SpecNode* limits = node.find("equivalence")) {
    read_equivalence(*limits, transform.gives_ratios(), spec);
    if (!spec.control) limits->reject("equivalence is judged against a reference.\nName its level, as in control: R");
  }
  if (const SpecNode* contrasts = node.find("contrasts")) {
    for (const SpecNode* contrast : contrasts->one_or_more()) spec.contrasts.push_back(read_contrast(*contrast));
  }
  return spec;
}

}  // namespace lacuna::engine
