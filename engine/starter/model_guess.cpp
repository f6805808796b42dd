#include "engine/starter/model_guess.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/starter/spec_text.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

using Form = ModelGuess::Form;

struct NamedDesign {
  std::string keys;
  std::vector<Columns> implied = {};  ///< its own random terms

  NamedDesign& with(const char* role, const Columns& columns) {
    if (!columns.empty()) keys += fmt::format(", {}: {}", role, yaml_role(columns));
    return *this;
  }
};

Columns only_block(const ModelGuess& model) { return model.blocks.empty() ? Columns() : model.blocks[0]; }

NamedDesign as_general(const ModelGuess& model) {
  std::vector<Columns> terms =
      model.is_factorial() ? parts_of(model.treatments) : std::vector<Columns>{model.treatments};
  const std::size_t order = std::max<std::size_t>(model.order, 1);
  if (model.is_factorial()) std::erase_if(terms, [order](const Columns& term) { return term.size() > order; });
  return {fmt::format("general, treatments: {}, blocks: {}", yaml_formula(terms, true, model.order > 0 ? " + " : " * "),
                      yaml_formula(model.blocks, true))};
}

NamedDesign as_one_factor(const ModelGuess& model) {
  const auto named = [&](const char* name) { return NamedDesign{name}.with("treatment", model.treatments); };
  const std::vector<Columns>& blocks = model.blocks;
  if (model.form == Form::crossover) {
    NamedDesign design = named("crossover").with("subject", blocks[0]).with("period", blocks[1]);
    return model.sequence != nullptr ? design.with("sequence", {model.sequence}) : design;
  }
  if (model.form == Form::square && model.units.empty()) {
    NamedDesign design = blocks.size() > 2 ? named("graeco-latin").with("greek", blocks[2]) : named("lsd");
    return design.with("row", blocks[0]).with("column", blocks[1]);
  }
  if (model.form == Form::environments) {
    NamedDesign design = named("multi-environment").with("environment", blocks[0] - Columns{model.year});
    if (model.year != nullptr) {
      design.with("year", {model.year});
      design.implied = {blocks[0] - Columns{model.year} + model.treatments, Columns{model.year} + model.treatments};
    } else if (model.blocks_in_environments.empty()) {
      return design;
    }
    design.implied.insert(design.implied.end(),
                          {blocks[0] + model.blocks_in_environments, blocks[0] + model.treatments});
    return design.with("block", model.blocks_in_environments);
  }
  if (blocks.size() > 1) return as_general(model);
  return blocks.empty() ? named("one-way") : named("rbd").with("block", blocks[0]);
}

std::optional<NamedDesign> as_split_or_strip(const ModelGuess& model) {
  std::vector<LargeUnit> units = model.units;
  std::erase_if(units, [&](const LargeUnit& unit) { return includes(unit.factors, model.treatments); });
  if (units.empty() || model.order > 0 || model.time != nullptr || model.form != Form::blocks) return {};
  const Columns block = only_block(model);
  const auto in_block = [&](const LargeUnit& unit) {
    return includes(block, unit.place) && includes(unit.place, block);
  };
  if (!block.empty() && !in_block(units[0])) return {};
  const Columns& main = units[0].factors;
  const bool is_divided = units.size() > 1 && includes(units[1].factors, main);
  if (units.size() > 1 && !is_divided) {
    if (model.treatments.size() > 2 || block.empty() || !in_block(units[1])) return {};
    NamedDesign design{"strip-plot", {units[0].term(), units[1].term()}};
    return design.with("block", block).with("horizontal", main).with("vertical", units[1].factors);
  }
  NamedDesign design{"split-plot", {units[0].term()}};
  design.with(block.empty() ? "plot" : "block", units[0].place).with("main", main);
  if (!is_divided || !in_block(units[1]) || units[1].factors.size() + 1 < model.treatments.size())
    return design.with("sub", model.treatments - main);
  design.implied.push_back(units[1].term());
  return design.with("sub", units[1].factors - main).with("sub-sub", model.treatments - units[1].factors);
}

NamedDesign as_factorial(const ModelGuess& model) {
  if (model.blocks.size() > 1) return as_general(model);
  if (const std::optional<NamedDesign> split = as_split_or_strip(model)) return *split;
  NamedDesign design = NamedDesign{"factorial"}.with("factors", model.treatments).with("block", only_block(model));
  if (model.order > 0) design.keys += fmt::format(", order: {}", model.order);
  return design;
}

}  // namespace

std::vector<Columns> ModelGuess::random_terms() const {
  std::vector<Columns> terms;
  if (form == Form::environments) {
    if (!blocks_in_environments.empty()) terms.push_back(blocks[0] + blocks_in_environments);
    std::vector<Columns> places;
    if (year != nullptr) places = {blocks[0] - Columns{year}, {year}};
    if (!has_cell_means) places.push_back(blocks[0]);
    for (const Columns& place : places) {
      if (is_factorial()) {
        for (const Column factor : treatments) terms.push_back(place + factor);
      }
      terms.push_back(place + treatments);
    }
  }
  terms.insert(terms.end(), random.begin(), random.end());
  for (const LargeUnit& unit : units) terms.push_back(unit.term());
  return terms;
}

Columns ModelGuess::columns() const {
  Columns used = treatments + subject;
  for (const Columns& term : blocks) used = used + term;
  for (const Columns& term : random_terms()) used = used + term;
  return sequence != nullptr ? used + sequence : used;
}

std::vector<std::string> ModelGuess::lines() const {
  const NamedDesign design = is_factorial() ? as_factorial(*this) : as_one_factor(*this);
  std::vector<std::string> lines{"design: {name: " + design.keys + "}"};
  std::vector<Columns> terms = random_terms();
  for (const Columns& implied : design.implied) std::erase(terms, implied);
  if (!covariates.empty()) {
    std::vector<std::string> texts(covariates.size());
    std::ranges::transform(covariates, texts.begin(), [](const Columns& term) {
      return term.size() == 1 ? yaml_role(term) : yaml_formula({term});
    });
    lines.push_back("covariates: [" + join(texts, ", ") + "]");
  }
  if (has_random_lines) {
    lines.push_back("random: " + yaml_with_slopes(terms, time, subject));
  } else if (!terms.empty()) {
    lines.push_back("random: " + yaml_formula(terms));
  }
  if (time != nullptr && !has_random_lines) {
    lines.push_back(fmt::format("repeated: {{subject: {}, time: {}, covariance: {}}}", yaml_role(subject),
                                yaml_text(time->name()),
                                falls_back_to_toeplitz ? "[unstructured, {name: toeplitz, heterogeneous: true}]"
                                : is_unstructured      ? "unstructured"
                                                       : "ar1"));
  }
  if (field) {
    lines.push_back(fmt::format("spatial: {{row: {}, column: {}{}}}", yaml_role({field->row}),
                                yaml_role({field->column}), field->by.empty() ? "" : ", by: " + yaml_role(field->by)));
  }
  return lines;
}

void ModelGuess::make_subjects_random() {
  if (time != nullptr) random.push_back(subject);
  subject.clear();
  time = nullptr;
  is_unstructured = false;
}

std::optional<ModelGuess> ModelGuess::simpler() const {
  ModelGuess next = *this;
  if (is_unstructured) {
    next.is_unstructured = false;
  } else if (time != nullptr) {
    next.make_subjects_random();
  } else if (form == Form::square || form == Form::crossover) {
    next.form = Form::blocks;
    next.sequence = nullptr;
  } else if (is_factorial() && order != 1) {
    next.order = (order > 0 ? order : treatments.size()) - 1;
  } else if (!units.empty()) {
    next.units.pop_back();
  } else if (!random.empty()) {
    next.random.pop_back();
  } else if (form == Form::environments && year != nullptr && !has_cell_means) {
    next.year = nullptr;
  } else if (form == Form::environments) {
    next.form = Form::blocks;
    next.blocks = {blocks[0] + blocks_in_environments};
  } else if (!blocks.empty()) {
    next.blocks.pop_back();
  } else if (treatments.size() > 1) {
    next.treatments.pop_back();
  } else {
    return {};
  }
  return next;
}

}  // namespace lacuna::engine
