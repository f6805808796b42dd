#include "engine/starter/blocking_guess.hpp"

#include <algorithm>

#include "engine/starter/field_plan.hpp"
#include "engine/starter/spec_text.hpp"
#include "engine/starter/unit_guess.hpp"

namespace lacuna::engine {
namespace {

/// With fewer, a replicate is too small for its rows and columns to matter.
constexpr std::size_t kLeastRowColumnEntries = 12;

bool is_incomplete(const Draft& draft, const Columns& block, const Columns& above) {
  const auto mean_treatments = [&](const Columns& term) {
    return static_cast<double>(draft.crossings.count(term + draft.roles.treatments)) /
           static_cast<double>(draft.crossings.count(term));
  };
  return mean_treatments(block) < 0.75 * mean_treatments(above);
}

/// The share of a term's plots whose treatment no other plot in their group has.
double distinctness(const Draft& draft, const Columns& line, const Columns& treatments, std::size_t plots) {
  return static_cast<double>(draft.crossings.count(line + treatments)) / static_cast<double>(plots);
}

bool add_squares(Draft& draft, const Columns& square) {
  const Columns rows = square + draft.roles.row;
  const Columns columns = square + draft.roles.column;
  const std::size_t plots = draft.crossings.count(rows + columns);
  const auto is_latin = [&](const Columns& letters) {
    const auto is_complete = [&](const Columns& line) {
      return distinctness(draft, line, letters, plots) > 0.9 && draft.crossings.coverage(line, letters) > 0.85;
    };
    return draft.crossings.count(letters) > 2 && is_complete(rows) && is_complete(columns);
  };
  const Columns& factors = draft.roles.treatments;
  if (!draft.crossings.determines(rows + columns, factors)) return false;
  if (!is_latin(factors) && !std::all_of(factors.begin(), factors.end(), [&](Column f) { return is_latin({f}); }))
    return false;
  draft.model.form = ModelGuess::Form::square;
  draft.model.blocks = {draft.crossings.simplest(rows), draft.crossings.simplest(columns)};
  if (!draft.roles.environment.empty())
    draft.offer_random("To allow for treatments that differ between environments", {draft.roles.environment + factors});
  return true;
}

/// One direction is a complete block. In a Youden square the other is a block too, with no treatment twice.
bool add_complete_lines(Draft& draft) {
  const Columns& site = draft.roles.environment;
  const std::size_t entries = draft.crossings.count(draft.roles.treatments);
  for (const auto& [line, other] :
       {std::pair(draft.roles.row, draft.roles.column), std::pair(draft.roles.column, draft.roles.row)}) {
    const bool is_block = draft.block == site ? draft.crossings.is_unique(site + line + draft.roles.treatments) &&
                                                    draft.crossings.coverage(site + line, draft.roles.treatments) > 0.85
                                              : draft.crossings.are_same(draft.block, site + line);
    if (!is_block || !line->is_factor) continue;
    if (draft.block == site) draft.model.blocks = {draft.block = site + line};
    if (site.empty() && other->levels == entries && std::uint64_t{line->levels} * (line->levels - 1) + 1 >= entries &&
        line->levels > 2 && draft.crossings.count(draft.roles.treatments + other) == draft.crossings.rows()) {
      draft.model.blocks.push_back({other});
      draft.explain("No treatment is twice in a row or a column, as in a Youden square.");
    }
    return true;
  }
  return false;
}

/// The environments as sites and then a year, if treatments meet the same site again, and the same year; or nothing.
Columns as_sites_and_year(const Draft& draft) {
  const Crossings& crossings = draft.crossings;
  const Columns& environment = draft.roles.environment;
  const std::size_t cells = crossings.count(environment + draft.roles.treatments);
  const auto recurs = [&](const Columns& part) {
    const std::size_t pairs = crossings.count(part + draft.roles.treatments);
    return pairs < cells && pairs > crossings.count(draft.roles.treatments);
  };
  for (const Column year : draft.roles.years) {
    std::vector<Columns> sites{environment - Columns{year}};
    for (const Column site : draft.roles.sites) sites.push_back({site});
    for (const Columns& site : sites) {
      if (!site.empty() && crossings.are_same(site + year, environment) && recurs(site) && recurs({year}))
        return site + year;
    }
  }
  return {};
}

}  // namespace

void add_blocks(Draft& draft) {
  if (!add_unit(draft, draft.roles.environment)) draft.block = draft.roles.environment;
  Columns place = draft.roles.environment;
  draft.roles.environment = draft.block;
  for (const Column block : draft.roles.blocks) {
    const bool is_within_blocks = draft.block.size() > draft.roles.environment.size();
    place.push_back(block);
    if (add_unit(draft, place)) continue;
    draft.has_incomplete_blocks = is_incomplete(draft, place, draft.block);
    if (!draft.model.units.empty() ||
        (draft.has_incomplete_blocks && is_within_blocks && !draft.model.is_factorial())) {
      draft.model.random.push_back(place);
      draft.explain("Incomplete blocks lie within replicates, as in a lattice or an alpha design.");
    } else {
      draft.block = place;
    }
  }
  if (!draft.block.empty()) draft.model.blocks = {draft.crossings.simplest(draft.block)};
  for (const Column block : draft.roles.crossed_blocks) draft.model.blocks.push_back({block});
  if (draft.roles.is_square) draft.model.form = ModelGuess::Form::square;
}

void add_rows_and_columns(Draft& draft) {
  if (!draft.roles.row->is_factor || !draft.roles.column->is_factor || !draft.model.units.empty()) return;
  if (add_squares(draft, draft.roles.environment) || add_squares(draft, draft.block) || add_complete_lines(draft))
    return;
  const std::vector<Columns> lines{draft.block + draft.roles.row, draft.block + draft.roles.column};
  const auto has_several_plots = [&](const Columns& line) {
    return draft.crossings.count(line) >= 2 * draft.crossings.count(draft.block) &&
           2 * draft.crossings.count(line) <= draft.crossings.rows();
  };
  if (draft.model.is_factorial() || draft.has_incomplete_blocks ||
      !std::all_of(lines.begin(), lines.end(), has_several_plots))
    return;
  const bool has_many = draft.crossings.count(draft.roles.treatments) >= kLeastRowColumnEntries;
  if (draft.block == draft.roles.environment ? has_many
                                             : are_lines_balanced(draft.roles, draft.block, draft.crossings)) {
    draft.model.random.insert(draft.model.random.end(), lines.begin(), lines.end());
    draft.explain("The field's rows and columns are incomplete blocks.");
  } else if (has_many || draft.block.empty()) {
    draft.offer_random("To allow for the field's rows and columns", lines);
  }
}

void add_environments(Draft& draft) {
  const Columns& site = draft.roles.environment;
  if (site.empty() || draft.model.form == ModelGuess::Form::square || draft.course.time != nullptr) return;
  const Columns cells = site + draft.roles.treatments;
  const bool is_replicated =
      draft.block == site ? draft.crossings.is_replicated(cells) : !draft.crossings.is_unique(cells);
  const Columns with_year = as_sites_and_year(draft);
  if (!is_replicated && (with_year.empty() || draft.block != site)) {
    if (with_year.empty() || draft.model.is_factorial()) return;
    const Columns year{with_year.back()};
    return draft.offer_random(fmt::format("To let treatments vary with each of {}", in_words(with_year)),
                              {with_year - year + draft.roles.treatments, year + draft.roles.treatments});
  }
  draft.model.form = ModelGuess::Form::environments;
  draft.model.blocks[0] = with_year.empty() ? site : with_year;
  draft.model.year = with_year.empty() ? nullptr : with_year.back();
  draft.model.has_cell_means = !is_replicated;
  draft.model.blocks_in_environments = draft.block - site;
  draft.explain("The trial is repeated over {}. Treatments are tested against how they vary between {}.",
                in_words(draft.model.blocks[0]), with_year.empty() ? "environments" : "sites and between years");
  draft.options.push_back({"To speak of these environments only", [block = draft.block](ModelGuess& m) {
                             m.form = ModelGuess::Form::blocks;
                             m.blocks[0] = block;
                           }});
}

}  // namespace lacuna::engine
