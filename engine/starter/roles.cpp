#include "engine/starter/roles.hpp"

#include <algorithm>

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostFactors = 24;
constexpr std::size_t kMostTreatments = 8;

bool names_treatment(Column column) {
  return column->has_hint({Hint::treatment, Hint::factor, Hint::main_plot, Hint::sub_plot});
}

class RoleFinder {
 public:
  RoleFinder(const Survey& survey, const Crossings& crossings) : survey_(survey), crossings_(crossings) {
    for (const SurveyedColumn& column : survey.columns) {
      if (column.is_factor && factors_.size() < kMostFactors) factors_.push_back(&column);
    }
  }

  Roles find() {
    if (factors_.empty()) return {};
    find_positions();
    roles_.environment = crossings_.simplest(hinted({Hint::site, Hint::year}));
    roles_.sites = hinted({Hint::site});
    roles_.years = hinted({Hint::year});
    roles_.units = hinted({Hint::subject, Hint::plot, Hint::identifier, Hint::sample});
    roles_.times = hinted({Hint::time}) + hinted({Hint::occasion});
    if (const Columns sequences = hinted({Hint::sequence}); !sequences.empty()) roles_.sequence = sequences[0];
    blocks_ = hinted({Hint::replicate}) + hinted({Hint::block});

    Columns candidates = list_candidates();
    if (candidates.empty()) candidates = {borrow_treatment()};
    if (!find_square(candidates)) {
      choose_treatments(candidates);
      choose_blocks();
    }
    return roles_;
  }

 private:
  Columns hinted(std::initializer_list<Hint> hints) const {
    Columns found = factors_;
    std::erase_if(found, [&](Column c) { return !c->has_hint(hints); });
    return found;
  }

  void find_positions() {
    Columns lines;
    for (const Hint hint : {Hint::row, Hint::column, Hint::plot}) {
      for (const SurveyedColumn& column : survey_.columns) {
        if (column.hint != hint || !column.can_be_named || column.lost > 0) continue;
        if (hint != Hint::plot) lines.push_back(&column);
        if (hint == Hint::plot && roles_.plot == nullptr) roles_.plot = &column;
      }
    }
    if (lines.size() >= 2) {
      roles_.row = lines[0];
      roles_.column = lines[1];
    } else if (lines.size() == 1 && lines[0]->is_factor) {
      lone_line_ = lines[0];
    }
  }

  /// The columns that could be treatments, the likeliest first: by name, text before numbers, one word before
  /// several, most levels, last.
  Columns list_candidates() {
    Columns found = hinted({Hint::treatment, Hint::factor, Hint::attribute, Hint::measure, Hint::none});
    // "Main plot" may hold the factor's levels, or only number the plots that another column describes.
    for (const Column plots : hinted({Hint::main_plot, Hint::sub_plot})) {
      const Columns place = roles_.environment + blocks_ + hinted({Hint::main_plot});
      const bool numbers_plots = crossings_.constant_in(place + plots, found).size() >
                                 crossings_.constant_in(place - Columns{plots}, found).size();
      if (numbers_plots && plots->hint == Hint::main_plot) roles_.units = Columns{plots} + roles_.units;
      if (!numbers_plots) found.push_back(plots);
    }
    Columns of_sites = crossings_.constant_in(roles_.environment, found);
    std::erase_if(of_sites, names_treatment);
    if (of_sites.size() < found.size() || roles_.times.size() + blocks_.size() > 0) found = found - of_sites;
    const auto merit = [](Column c) {
      return std::tuple(c->hint == Hint::treatment, names_treatment(c), c->hint != Hint::attribute, !c->is_numeric,
                        words_of(c->name()).size() == 1, c->levels, c);
    };
    std::sort(found.begin(), found.end(), [&](Column a, Column b) { return merit(a) > merit(b); });
    return found;
  }

  /// With no likelier treatment, the trial compares sites, dates or whatever it has.
  Column borrow_treatment() {
    const Column chosen = (hinted({Hint::site}) + hinted({Hint::occasion}) + roles_.times + hinted({Hint::year}) +
                           (factors_ - blocks_ - hinted({Hint::row, Hint::column})) + factors_)[0];
    for (Columns* role : {&roles_.environment, &roles_.times, &roles_.units, &blocks_}) *role = *role - Columns{chosen};
    if (chosen == roles_.row || chosen == roles_.column) roles_.row = roles_.column = nullptr;
    if (chosen == lone_line_) lone_line_ = nullptr;
    return chosen;
  }

  /// Factors with the treatment's number of levels, no two of which meet twice.
  bool find_square(const Columns& candidates) {
    const Column treatment = candidates[0];
    Columns square{treatment};
    for (const Column factor : hinted({Hint::row}) + hinted({Hint::column}) + factors_) {
      const auto meets_once = [&](Column other) { return crossings_.count({factor, other}) == crossings_.rows(); };
      if (factor != treatment && factor->levels == treatment->levels &&
          (square.size() == 3 || !names_treatment(factor)) && square.size() < 4 &&
          std::all_of(square.begin(), square.end(), meets_once))
        square.push_back(factor);
    }
    const bool is_crossover = !hinted({Hint::subject}).empty() && !roles_.times.empty();
    if (square.size() < 3 || is_crossover) return false;
    roles_ = {};
    roles_.treatments = {treatment};
    roles_.crossed_blocks = square - roles_.treatments;
    roles_.is_square = true;
    roles_.is_treatment_a_guess = !names_treatment(treatment) && (square.size() > 3 || square[2]->hint == Hint::none);
    return true;
  }

  /// The factors whose combinations `whole` merely lists, as a code such as "NPK" does; empty if there are none.
  Columns components_of(Column whole, const Columns& candidates) const {
    Columns parts;
    for (const Column part : crossings_.constant_in({whole}, candidates)) {
      const auto is_crossed = [&](Column other) { return crossings_.coverage({part}, {other}) == 1; };
      if (part->levels < whole->levels && std::all_of(parts.begin(), parts.end(), is_crossed)) parts.push_back(part);
    }
    return parts.size() >= 2 && crossings_.count(parts) == whole->levels ? parts : Columns();
  }

  /// An unnamed column that divides a treatment, and whose levels each lie in one block, names the plots.
  bool is_unit(Column column, const Columns& candidates) const {
    if (column->hint != Hint::none || !crossings_.determines({column}, roles_.environment + blocks_)) return false;
    return std::any_of(candidates.begin(), candidates.end(), [&](Column coarser) {
      return 2 * coarser->levels <= column->levels && crossings_.determines({column}, {coarser});
    });
  }

  /// Each treatment is already once in each replicate, and meets only some levels of this unnamed column.
  bool may_be_incomplete_blocks(Column column) const {
    const Columns& chosen = roles_.treatments;
    const auto meets_some = [&](Column treatment) { return crossings_.coverage({column}, {treatment}) < 0.9; };
    return column->hint == Hint::none && !blocks_.empty() && std::any_of(chosen.begin(), chosen.end(), meets_some) &&
           crossings_.is_unique(roles_.environment + blocks_ + chosen);
  }

  void choose_treatments(Columns candidates) {
    for (const Column column : Columns(candidates)) {
      const bool is_code = !components_of(column, candidates).empty();
      if (!is_code && is_unit(column, candidates)) roles_.units.push_back(column);
      if (is_code || includes(roles_.units, {column})) candidates = candidates - Columns{column};
    }
    Columns& chosen = roles_.treatments;
    for (const Column column : candidates) {
      const bool groups_another = std::any_of(candidates.begin(), candidates.end(), [&](Column finer) {
        return finer->levels > column->levels && (names_treatment(finer) || !names_treatment(column)) &&
               (!finer->is_numeric || (finer->hint != Hint::none && 2 * finer->levels >= 3 * column->levels)) &&
               crossings_.determines({finer}, {column});
      });
      if (groups_another) {
        roles_.groups.push_back(column);
      } else if (chosen.size() < kMostTreatments && crosses_by_plan(column, chosen, crossings_) &&
                 !may_be_incomplete_blocks(column)) {
        chosen.push_back(column);
      }
    }
    if (chosen.empty()) chosen = {candidates[0]};
    take_block_from_two_way_table();
    std::sort(chosen.begin(), chosen.end());
    roles_.are_combined = has_lone_level();
  }

  /// Two factors that meet once, and nothing else: the commonest such table is of treatments in blocks.
  void take_block_from_two_way_table() {
    Columns& chosen = roles_.treatments;
    if (chosen.size() != 2 || !blocks_.empty() || names_treatment(chosen[1]) || !crossings_.is_unique(chosen)) return;
    const auto holds_doses = [](Column c) {
      return c->is_numeric && (c->has_fractions || c->cells.find("0") != kUnknownLevel);
    };
    if (holds_doses(chosen[1])) return;
    roles_.is_treatment_a_guess = !names_treatment(chosen[0]);
    blocks_ = {chosen[1]};
    chosen.pop_back();
  }

  /// A control that has no doses leaves a row of the factorial empty but for one cell.
  bool has_lone_level() const {
    for (const Column factor : roles_.treatments) {
      for (const Column other : roles_.treatments - Columns{factor}) {
        if (crossings_.coverage({factor}, {other}) == 1) continue;
        std::vector<Level> partner(factor->cells.labels.size(), kUnknownLevel);
        std::vector<bool> has_several(partner.size());
        for (std::size_t row = 0; row < crossings_.rows(); ++row) {
          const Level level = factor->cells.codes[row];
          if (partner[level] != kUnknownLevel && partner[level] != other->cells.codes[row]) has_several[level] = true;
          partner[level] = other->cells.codes[row];
        }
        if (std::find(has_several.begin(), has_several.end(), false) != has_several.end()) return true;
      }
    }
    return false;
  }

  /// Replicates numbered from 1 in groups of unequal size are no blocks: the last ones hold one treatment.
  bool counts_replicates(Column column) const {
    const Columns& treatments = roles_.treatments;
    if (column->hint != Hint::replicate || crossings_.coverage({column}, treatments) > 0.85 ||
        crossings_.count(treatments + column) < crossings_.rows())
      return false;
    const std::vector<std::size_t> sizes = crossings_.groups({column}).sizes();
    return sizes[0] == crossings_.count(treatments) && std::is_sorted(sizes.rbegin(), sizes.rend());
  }

  void choose_blocks() {
    if (lone_line_ != nullptr && blocks_.empty() && crossings_.coverage({lone_line_}, roles_.treatments) > 0.75)
      blocks_ = {lone_line_};
    if (blocks_.size() >= 2 && crossings_.determines({blocks_[0]}, {blocks_[1]})) std::swap(blocks_[0], blocks_[1]);
    Columns above = roles_.environment;
    for (const Column block : blocks_) {
      if (crossings_.determines(above, {block}) || counts_replicates(block)) continue;
      if (crossings_.is_replicated(above + block) || crossings_.count(above + block) * 2 <= crossings_.rows()) {
        roles_.blocks.push_back(block);
        above.push_back(block);
      } else if (crossings_.constant_in({block}, roles_.treatments).empty()) {
        roles_.crossed_blocks.push_back(block);
      }
    }
    if (roles_.blocks.size() != 1) return;
    for (const Column column : hinted({Hint::none}) - roles_.treatments - roles_.units - roles_.blocks) {
      if (divides_evenly(column, above)) return roles_.blocks.push_back(column);
    }
  }

  /// Whether a column divides each replicate into groups of about one size, as incomplete blocks do.
  bool divides_evenly(Column column, const Columns& replicate) const {
    if (column->has_fractions || crossings_.count(replicate + column) < 2 * crossings_.count(replicate) ||
        crossings_.count(roles_.treatments + column) * 2 < 3 * crossings_.count(roles_.treatments))
      return false;
    const std::vector<std::size_t> sizes = crossings_.groups(replicate + column).sizes();
    return crossings_.is_replicated(replicate + column) &&
           *std::max_element(sizes.begin(), sizes.end()) * sizes.size() <= 2 * crossings_.rows();
  }

  const Survey& survey_;
  const Crossings& crossings_;
  Columns factors_, blocks_;
  Column lone_line_ = nullptr;  ///< rows without columns, or columns without rows
  Roles roles_;
};

}  // namespace

bool crosses_by_plan(Column factor, const Columns& treatments, const Crossings& crossings) {
  return std::all_of(treatments.begin(), treatments.end(), [&](Column other) {
    if (crossings.coverage({factor}, {other}) <= 0.5) return false;
    if (names_treatment(factor)) return true;
    // What was only observed, such as sex or a score, falls unevenly on the treatments.
    const std::vector<std::size_t> sizes = crossings.groups({factor, other}).sizes();
    const auto [least, most] = std::minmax_element(sizes.begin(), sizes.end());
    return factor->hint == Hint::attribute ? *most <= *least + 1 : *most <= (factor->is_numeric ? 2 : 4) * *least;
  });
}

Roles assign_roles(const Survey& survey, const Crossings& crossings) { return RoleFinder(survey, crossings).find(); }

}  // namespace lacuna::engine
