#include "engine/study/scenario/losses.hpp"

#include <algorithm>

#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

constexpr double kSteepest = 100;

void read_treatment_counts(const SpecNode* node, std::vector<std::size_t>& counts) {
  if (node == nullptr) return;
  if (!node->is_list()) return counts.assign(counts.size(), node->as_count(0, limits::kStudyRows));
  if (node->items.size() != counts.size()) {
    node->reject(fmt::format("censoring lists {} for {} treatments.\nGive one count, or one for each.",
                             count_of(node->items.size(), "count"), counts.size()));
  }
  for (std::size_t t = 0; t < counts.size(); ++t) counts[t] = node->items[t].as_count(0, limits::kStudyRows);
}

std::vector<double> numbers_in(const SpecNode* node, double least, double most) {
  std::vector<double> numbers;
  if (node == nullptr || node->text == "none") return numbers;
  for (const SpecNode* item : node->one_or_more()) numbers.push_back(item->as_number(least, most));
  return numbers;
}

}  // namespace

Losses::Losses(const SpecNode& spec, const Experiment& experiment, const Truth& truth) {
  if (const SpecNode* node = spec.find("censoring")) {
    node->allow_keys({"smallest", "largest", "below", "above"});
    read_counts(*node, experiment);
    read_limits(*node);
  }
  if (const SpecNode* node = spec.find("missing")) missing = node->as_count(0, limits::kStudyRows);
  if (const SpecNode* node = spec.find("missing-slope")) {
    missing_slope = node->as_number(-kSteepest, kSteepest);
    if (spec.find("missing") == nullptr)
      node->reject("missing-slope says which plots are lost, and none are.\nAdd their number, as in missing: 2.");
  }
  if (truth.visits) read_dropout(*spec.find("visits"), truth.visits->axes[0]);
}

void Losses::read_counts(const SpecNode& node, const Experiment& experiment) {
  TypeTwoCensoring scheme(experiment);
  read_treatment_counts(node.find("smallest"), scheme.smallest);
  read_treatment_counts(node.find("largest"), scheme.largest);
  for (std::size_t t = 0; t < scheme.smallest.size(); ++t) {
    const std::size_t censored = scheme.smallest[t] + scheme.largest[t];
    if (censored > 0 && censored >= scheme.rows_of(t).size()) {
      node.reject(
          fmt::format("treatment {} has {}, and the spec censors {}, which leaves none to bound them.\nCensor fewer.",
                      t + 1, count_of(scheme.rows_of(t).size(), "plot"), censored));
    }
    if (censored > 0 && !type_two) type_two = scheme;
  }
}

void Losses::read_limits(const SpecNode& node) {
  below = numbers_in(node.find("below"), -1e40, 1e40);
  above = numbers_in(node.find("above"), -1e40, 1e40);
  if (has_limits() && type_two)
    node.reject("this censors both by count and at limits.\nUse counts or limits, not both.");
  if (!below.empty() && !above.empty() &&
      *std::max_element(below.begin(), below.end()) >= *std::min_element(above.begin(), above.end()))
    node.reject("these limits leave no value uncensored.\nPut every limit in below under those in above.");
}

void Losses::read_dropout(const SpecNode& visits, const Grouping& time) {
  const SpecNode* node = visits.find("dropout");
  dropout = numbers_in(node, 0, 0.99);
  if (dropout.size() == 1) dropout.resize(time.levels() - 1, dropout[0]);
  if (!dropout.empty() && dropout.size() != time.levels() - 1) {
    node->reject(fmt::format("dropout lists {}, and {} has {} after the first.\nGive one chance, or one for each.",
                             count_of(dropout.size(), "chance"), time.name, count_of(time.levels() - 1, "time")));
  }
  if (const SpecNode* slope = visits.find("dropout-slope")) {
    dropout_slope = slope->as_number(-kSteepest, kSteepest);
    if (node == nullptr)
      slope->reject("dropout-slope says who leaves, and nobody does.\nAdd the chance, as in dropout: 0.1.");
  }
}

void Losses::check_df(const SpecNode& spec, std::size_t df) const {
  std::size_t censored = 0;
  for (std::size_t t = 0; type_two && t < type_two->smallest.size(); ++t)
    censored += type_two->smallest[t] + type_two->largest[t];
  if (missing + censored < df) return;
  spec.find(missing > 0 ? "missing" : "censoring")
      ->reject(fmt::format("{} missing and {} censored values use up the layout's {} error degrees of freedom (df).\n"
                           "Lose fewer plots, or make the layout larger.",
                           missing, censored, df));
}

}  // namespace lacuna::engine
