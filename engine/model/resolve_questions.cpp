#include "engine/model/resolve_questions.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/model/labels.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// The labels of each treatment term's cells, by the term's position.
using TermLabels = std::map<std::size_t, std::vector<std::string>>;

TermLabels treatment_labels(const Experiment& experiment) {
  TermLabels all;
  for (std::size_t t = 0; t < experiment.terms.size(); ++t) {
    const Term& term = experiment.terms[t];
    if (term.kind != TermKind::treatment) continue;
    std::vector<std::string>& labels = all[t];
    labels.resize(experiment.cell_count(term.factors));
    for (std::size_t cell = 0; cell < labels.size(); ++cell) labels[cell] = experiment.cell_label(term.factors, cell);
  }
  return all;
}

/// The one treatment term that has all of a contrast's levels.
std::size_t term_of_contrast(const ContrastSpec& contrast, const Experiment& experiment, const TermLabels& terms) {
  std::vector<std::size_t> fitting;
  std::vector<std::string> names;
  std::vector<std::string> all_labels;
  const std::vector<SpecNode>& keys = contrast.weights.keys;
  for (const auto& term : terms) {
    names.push_back(experiment.terms[term.first].name);
    if (contrast.term && fold(contrast.term->as_text()) != fold(names.back())) continue;
    all_labels.insert(all_labels.end(), term.second.begin(), term.second.end());
    const auto is_level = [&](const SpecNode& key) { return find_label(term.second, key.text).has_value(); };
    if (std::all_of(keys.begin(), keys.end(), is_level)) fitting.push_back(term.first);
  }
  if (fitting.size() == 1) return fitting[0];
  if (contrast.term && all_labels.empty()) {
    contrast.term->reject(fmt::format("there is no treatment term {}.\n{}", in_quotes(contrast.term->text),
                                      suggest(contrast.term->text, names, "terms")));
  }
  for (const SpecNode& key : keys) {
    if (find_label(all_labels, key.text)) continue;
    key.reject(fmt::format("there is no level {}.\n{}", in_quotes(key.text), suggest(key.text, all_labels, "levels")));
  }
  contrast.weights.reject(
      fmt::format("the levels of {} do not point to one term.\nUse levels of one term, and name it: the terms are {}.",
                  in_quotes(contrast.label), list_some(names)));
}

Questions::Contrast resolve_contrast(const ContrastSpec& spec, const Experiment& experiment, const TermLabels& terms) {
  Questions::Contrast contrast{spec.label, term_of_contrast(spec, experiment, terms), {}};
  for (std::size_t k = 0; k < spec.weights.keys.size(); ++k) {
    const std::optional<std::size_t> cell = find_label(terms.at(contrast.term), spec.weights.keys[k].text);
    const double weight = spec.weights.items[k].as_number();
    if (cell && weight != 0) contrast.weights.emplace_back(*cell, weight);
  }
  return contrast;
}

std::map<std::size_t, std::size_t> find_controls(const SpecNode& control, const TermLabels& terms) {
  std::map<std::size_t, std::size_t> controls;
  std::vector<std::string> all_labels;
  for (const auto& [term, labels] : terms) {
    if (const std::optional<std::size_t> cell = find_label(labels, control.text)) controls[term] = *cell;
    all_labels.insert(all_labels.end(), labels.begin(), labels.end());
  }
  if (!controls.empty()) return controls;
  control.reject(fmt::format("the control {} is not a level of the treatments.\n{}", in_quotes(control.text),
                             suggest(control.text, all_labels, "levels")));
}

std::size_t find_treatment_factor(const SpecNode& name, const Experiment& experiment) {
  std::vector<std::string> names;
  std::optional<std::size_t> found;
  for (const std::size_t f : experiment.treatment_factors()) {
    names.push_back(experiment.factors[f].name);
    if (names.back() == name.text) return f;
    if (fold(names.back()) == fold(name.text)) found = f;
  }
  if (found) return *found;
  name.reject(fmt::format("{} names {}, which is not a factor of the fixed treatment terms.\n{}", name.name,
                          in_quotes(name.text), suggest(name.text, names, "factors")));
}

std::vector<std::size_t> find_interacting_factors(const SpecNode& names, const Experiment& experiment) {
  std::vector<std::size_t> factors;
  for (const SpecNode* name : names.one_or_more()) {
    const std::size_t factor = find_treatment_factor(*name, experiment);
    if (std::ranges::count(factors, factor) > 0) name->reject("within names " + name->text + " twice.\nKeep one.");
    factors.push_back(factor);
  }
  for (const Term& term : experiment.terms) {
    const auto has = [&](std::size_t f) { return std::ranges::binary_search(term.factors, f); };
    if (term.kind == TermKind::treatment && term.factors.size() > factors.size() && std::ranges::all_of(factors, has))
      return factors;
  }
  if (factors.size() > 1) {
    names.reject(
        fmt::format("no term crosses {} with another treatment factor, whose levels could be compared.\nFit that "
                    "interaction, or list fewer factors.",
                    experiment.name_of(factors)));
  }
  names.reject(
      fmt::format("the model has no interaction of {} with another treatment factor, so every level of it has the same "
                  "comparisons.\nFit the interaction, as the design factorial does, or remove within.",
                  experiment.name_of(factors)));
}

Adjustment adjustment_named(const std::string& name) {
  for (const Adjustment known : {Adjustment::tukey, Adjustment::holm, Adjustment::bonferroni, Adjustment::dunnett}) {
    if (name == name_of(known)) return known;
  }
  return Adjustment::none;
}

}  // namespace

Questions resolve_questions(const ComparisonSpec& spec, const Experiment& experiment, const Transform& transform) {
  Questions questions;
  questions.source = {"comparisons", spec.place};
  questions.asked = spec.asked;
  questions.adjust = adjustment_named(spec.adjust);
  const bool compares = spec.asked || spec.within || spec.trend || !spec.contrasts.empty();
  if (compares && experiment.treatment_factors_or_random().empty()) {
    questions.source.reject(
        "the design has no treatments, so there are no means to compare.\nGive it some, or keep only at and weights "
        "under comparisons.");
  }
  if (spec.control || !spec.contrasts.empty()) {
    const TermLabels terms = treatment_labels(experiment);
    if (terms.empty()) {
      questions.source.reject(
          "every treatment term is random, so there are no means to compare.\nTake the treatments out of random, or "
          "remove comparisons.");
    }
    for (const ContrastSpec& contrast : spec.contrasts)
      questions.contrasts.push_back(resolve_contrast(contrast, experiment, terms));
    if (spec.control) questions.controls = find_controls(*spec.control, terms);
  }
  if (spec.within) questions.within = find_interacting_factors(*spec.within, experiment);
  if (spec.trend) {
    const std::size_t factor = find_treatment_factor(*spec.trend, experiment);
    questions.trend = {factor, read_doses(experiment.factors[factor], spec.trend->mention())};
  }
  questions.equivalence = spec.equivalence;
  if (questions.equivalence && transform.gives_ratios()) {
    for (double& limit : *questions.equivalence) limit = std::log(limit);
  }
  return questions;
}

}  // namespace lacuna::engine
