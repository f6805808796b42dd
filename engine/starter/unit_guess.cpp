#include "engine/starter/unit_guess.hpp"

#include <algorithm>
#include <numeric>

#include "engine/starter/field_plan.hpp"
#include "engine/starter/spec_text.hpp"

namespace lacuna::engine {
namespace {

/// The factor that changes least often down the file, as that of the main plots usually does.
Columns likeliest_main(const Draft& draft) {
  Columns factors = draft.roles.treatments;
  const auto changes = [](Column c) {
    const std::vector<Level>& codes = c->cells.codes;
    return std::inner_product(codes.begin() + 1, codes.end(), codes.begin(), std::size_t{0}, std::plus<>(),
                              std::not_equal_to<>());
  };
  // Varieties can be sown on small plots, while water and tillage often cannot be given to them.
  const auto demerit = [&](Column c) { return std::pair(c->hint == Hint::treatment, changes(c)); };
  return {
      *std::min_element(factors.begin(), factors.end(), [&](Column a, Column b) { return demerit(a) < demerit(b); })};
}

std::string joined(const Columns& factors) {
  return factors.size() == 1 ? "level of " + in_words(factors) : "combination of " + in_words(factors);
}

bool add_subsamples_of(Draft& draft, const Columns& plot) {
  const auto is_plot = [&](const LargeUnit& unit) { return includes(unit.factors, draft.roles.treatments); };
  if (std::any_of(draft.model.units.begin(), draft.model.units.end(), is_plot) || !draft.crossings.is_replicated(plot))
    return false;
  if (draft.course.time != nullptr && draft.crossings.are_same(plot, draft.course.subject)) return false;
  draft.model.units.push_back({draft.crossings.simplest(draft.block), draft.roles.treatments});
  draft.explain("Each treatment has several rows in a block. They are taken as subsamples of one plot.");
  return true;
}

}  // namespace

bool add_unit(Draft& draft, const Columns& place) {
  const Columns factors = draft.crossings.constant_in(place, draft.roles.treatments);
  if (factors.empty()) return false;
  const auto is_known = [&](const Columns& term) { return draft.crossings.are_same(term, place); };
  if (!draft.crossings.is_replicated(place) || is_known(factors) ||
      (draft.course.time != nullptr && is_known(draft.course.subject)) ||
      std::any_of(draft.model.units.begin(), draft.model.units.end(),
                  [&](const LargeUnit& unit) { return is_known(unit.term()); }))
    return true;
  draft.model.units.push_back({is_known(draft.block + factors) ? draft.block : place - factors, factors});
  if (factors.size() < draft.roles.treatments.size()) {
    draft.explain("Each {} has one level of {}, so it is a main plot.", in_words({place.back()}), in_words(factors));
  } else {
    draft.explain("The rows of one {} are subsamples, not replicates.", in_words({place.back()}));
  }
  return true;
}

void add_named_units(Draft& draft) {
  std::vector<Columns> names;
  for (const Column unit : draft.roles.units - draft.block) names.push_back({unit});
  if (draft.roles.row != nullptr && draft.course.time == nullptr)
    names.push_back({draft.roles.row, draft.roles.column});
  Columns plot = draft.block + draft.roles.treatments;
  bool are_samples_numbered = false;
  for (const Columns& name : names) {
    if (add_unit(draft, draft.crossings.determines(name, draft.block) ? name : draft.block + name) || name.size() > 1)
      continue;
    // It is numbered from 1 in each plot, or in each treatment.
    if (name[0]->hint == Hint::sample && draft.block != draft.roles.environment && !are_samples_numbered) {
      are_samples_numbered = true;
      add_subsamples_of(draft, plot);
    }
    plot = plot + name;
    if (draft.course.time == nullptr) add_unit(draft, plot);
  }
  std::stable_sort(draft.model.units.begin(), draft.model.units.end(), [&](const LargeUnit& a, const LargeUnit& b) {
    return draft.crossings.count(a.term()) < draft.crossings.count(b.term());
  });
}

void add_large_plots(Draft& draft) {
  const Columns& factors = draft.roles.treatments;
  const bool knows_main_plots = std::any_of(draft.model.units.begin(), draft.model.units.end(),
                                            [&](const LargeUnit& unit) { return !includes(unit.factors, factors); });
  const bool has_own_subjects =
      draft.course.time != nullptr && !draft.crossings.are_same(draft.course.subject, draft.block + factors);
  if (factors.size() < 2 || draft.roles.are_combined || draft.block.empty() || draft.model.blocks.size() > 1 ||
      knows_main_plots || draft.has_incomplete_blocks || has_own_subjects)
    return;
  const auto split = [block = draft.crossings.simplest(draft.block)](const std::vector<Columns>& sets) {
    return [block, sets](ModelGuess& m) {
      for (auto set = sets.rbegin(); set != sets.rend(); ++set) m.units.insert(m.units.begin(), {block, *set});
    };
  };
  Columns named = factors;
  std::erase_if(named, [](Column c) { return c->hint != Hint::main_plot; });
  LargePlots found =
      named.empty() ? find_large_plots(draft.roles, draft.block, draft.crossings) : LargePlots{{named}, true};
  if (draft.block == draft.roles.environment && found.factors.empty() &&
      draft.model.form == ModelGuess::Form::environments)
    return;
  if (found.is_clear && found.factors.empty()) return draft.explain("No factor's plots lie together in the field.");
  if (found.is_clear) {
    split(found.factors)(draft.model);
    for (const Columns& set : found.factors)
      draft.explain("In each block, the plots of each {} lie together.", joined(set));
    if (found.may_be_strips) {
      const Columns rest = factors - found.factors[0];
      draft.options.push_back(
          {"If they were",
           [unit = LargeUnit{draft.model.units[0].place, rest}](ModelGuess& m) {
             m.units.insert(m.units.begin() + 1, unit);
           },
           fmt::format("The levels of {} come in one order in all the main plots of a block. The table cannot show "
                       "whether they were applied to strips that cross the main plots, which have their own error.",
                       in_words(rest))});
    }
    return;
  }
  if (found.factors.empty()) found.factors = {likeliest_main(draft)};
  draft.options.push_back(
      {fmt::format("If {} was applied to main plots (swap the factors if another was)", in_words(found.factors[0])),
       split({found.factors[0]}),
       fmt::format("The table cannot show whether {} were randomized plot by plot, as this design assumes, "
                   "or some of them to main plots or strips, which have their own error.",
                   in_words(factors))});
  if (factors.size() == 2)
    draft.options.push_back({"If they were applied to strips that cross", split({{factors[0]}, {factors[1]}})});
}

void add_grouped_entries(Draft& draft) {
  if (draft.roles.row == nullptr || draft.block.empty()) return;
  const Columns area = draft.model.units.empty() ? draft.block : draft.model.units[0].term();
  for (const Column group : draft.roles.groups) {
    if (!draft.crossings.is_replicated(area + group) || !lie_together(draft.roles, area, {group}, draft.crossings))
      continue;
    draft.model.random.push_back(area + group);
    draft.explain("The plots of each {} lie together.", in_words({group}));
  }
}

void add_subsamples(Draft& draft) {
  const Columns plot = draft.block + draft.roles.treatments;
  if (draft.block == draft.roles.environment || draft.course.time != nullptr || draft.model.blocks.size() > 1) return;
  const bool are_plots_numbered =
      draft.roles.plot != nullptr && draft.crossings.is_unique(draft.block + draft.roles.plot);
  if (are_plots_numbered || !draft.crossings.is_replicated(plot)) return;
  if (draft.roles.row != nullptr && !lie_together(draft.roles, draft.block, draft.roles.treatments, draft.crossings))
    return;
  if (!add_subsamples_of(draft, plot)) return;
  draft.options.push_back(
      {"If each row is a plot of its own", [](ModelGuess& m) { m.units.pop_back(); },
       "The table cannot show whether the rows that share a block and a treatment are subsamples of one "
       "plot, as this design assumes, or separate plots."});
}

}  // namespace lacuna::engine
