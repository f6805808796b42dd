#include "engine/fitting/mixed/equations.hpp"

#include <algorithm>
#include <numeric>

namespace lacuna::engine {
namespace {

/// Lists each link under every column of its row, in the links' order.
SparseRows links_by_column(const SparseRows& design, const std::vector<Links::Link>& links, std::size_t columns) {
  SparseRows lists;
  lists.starts.assign(columns + 1, 0);
  for (const Links::Link& link : links) {
    for (int e = design.starts[link.row]; e < design.starts[link.row + 1]; ++e) ++lists.starts[design.columns[e] + 1];
  }
  std::partial_sum(lists.starts.begin(), lists.starts.end(), lists.starts.begin());
  lists.columns.resize(lists.starts.back());
  lists.values.resize(lists.columns.size());
  std::vector<int> next = lists.starts;
  for (std::size_t k = 0; k < links.size(); ++k) {
    for (int e = design.starts[links[k].row]; e < design.starts[links[k].row + 1]; ++e) {
      const int at = next[design.columns[e]]++;
      lists.columns[at] = static_cast<int>(k);
      lists.values[at] = design.values[e];
    }
  }
  return lists;
}

/// Calls `add(other column, kind, value)` for each product that W'R⁻¹W has at or before the diagonal of a column.
template <class Add>
void for_each_product(const SparseRows& design, const std::vector<Links::Link>& links, const SparseRows& lists,
                      int column, Add add) {
  for (int at = lists.starts[column]; at < lists.starts[column + 1]; ++at) {
    const Links::Link& link = links[lists.columns[at]];
    for (int e = design.starts[link.other]; e < design.starts[link.other + 1]; ++e) {
      if (design.columns[e] <= column) add(design.columns[e], link.kind, lists.values[at] * design.values[e]);
    }
  }
}

SparseRows lower_pattern(const SparseRows& design, const std::vector<Links::Link>& links, const SparseRows& lists) {
  SparseRows pattern;
  std::vector<int> seen(lists.rows(), -1);
  for (int column = 0; column < static_cast<int>(lists.rows()); ++column) {
    const auto note = [&](int other, std::uint32_t /*kind*/, double /*value*/) {
      if (std::exchange(seen[other], column) != column) pattern.columns.push_back(other);
    };
    note(column, 0, 0);
    for_each_product(design, links, lists, column, note);
    std::sort(pattern.columns.begin() + pattern.starts.back(), pattern.columns.end());
    pattern.end_row();
  }
  pattern.values.resize(pattern.columns.size());
  return pattern;
}

}  // namespace

MixedEquations::MixedEquations(const ModelFamily& family, const core::LinearModel& fixed, const Links& links)
    : experiment_(family.experiment()),
      fixed_(fixed),
      coefficient_columns_(fixed.coefficients(), -1),
      factor_(SparseRows()),
      weights_(links.kinds),
      variances_(experiment_.random.size()),
      kind_traces_(links.kinds) {
  int kept = 0;
  for (std::size_t k = 0; k < fixed.coefficients(); ++k) {
    if (!fixed.is_redundant(k)) coefficient_columns_[k] = kept++;
  }
  term_starts_.push_back(kept);
  for (const RandomTerm& term : experiment_.random) term_starts_.push_back(term_starts_.back() + term.levels());
  positions_.resize(term_starts_.back());
  std::iota(positions_.begin(), positions_.end(), 0);

  // Lost plots join with no weight, so that the selected inverse has what their predictions need.
  core::Rows rows = family.rows();
  Links all = links;
  for (std::uint32_t row = 0, next = 0; row < experiment_.rows && !experiment_.random.empty(); ++row) {
    if (next < family.rows().size() && rows[next] == row) {
      ++next;
      continue;
    }
    const auto own = static_cast<std::uint32_t>(rows.size());
    all.entries.push_back({own, own, static_cast<std::uint32_t>(links.kinds)});
    rows.push_back(row);
  }
  core::Functional w;
  for (const std::uint32_t row : rows) {
    w.clear();
    add_row(row, 1, w);
    for (const auto& [column, weight] : w.entries) design_.add(column, weight);
    design_.end_row();
  }
  data_part_ = build_pattern(all);
  factor_ = SparseFactor(data_part_);
  design_.starts.resize(family.rows().size() + 1);

  precision_.starts.assign(design_.rows() + 1, 0);
  for (const Links::Link& link : links.entries) ++precision_.starts[link.row + 1];
  std::partial_sum(precision_.starts.begin(), precision_.starts.end(), precision_.starts.begin());
  precision_.columns.resize(links.entries.size());
  precision_.values.resize(links.entries.size());
  precision_kinds_.resize(links.entries.size());
  std::vector<int> next = precision_.starts;
  for (const Links::Link& link : links.entries) {
    precision_.columns[next[link.row]] = static_cast<int>(link.other);
    precision_kinds_[next[link.row]++] = link.kind;
  }
}

/// Also puts the columns in their final order, and forms the cross-products.
SparseRows MixedEquations::build_pattern(const Links& links) {
  positions_ =
      fill_reducing_order(lower_pattern(design_, links.entries, links_by_column(design_, links.entries, size())));
  for (int& column : design_.columns) column = positions_[column];
  for (int& column : coefficient_columns_) column = column < 0 ? column : positions_[column];

  const SparseRows lists = links_by_column(design_, links.entries, size());
  SparseRows pattern = lower_pattern(design_, links.entries, lists);
  std::vector<std::uint32_t> entry_of(size());
  std::vector<std::size_t> latest(size());
  for (int column = 0; column < static_cast<int>(size()); ++column) {
    for (int e = pattern.starts[column]; e < pattern.starts[column + 1]; ++e) {
      entry_of[pattern.columns[e]] = e;
      latest[pattern.columns[e]] = SIZE_MAX;
    }
    for_each_product(design_, links.entries, lists, column, [&](int other, std::uint32_t kind, double value) {
      if (kind == links.kinds) return;
      if (latest[other] == SIZE_MAX || products_[latest[other]].kind != kind) {
        latest[other] = products_.size();
        products_.push_back({entry_of[other], kind, 0});
      }
      products_[latest[other]].value += value;
    });
  }
  return pattern;
}

double MixedEquations::cost() const {
  return 2 * static_cast<double>(design_.starts.back() + precision_.values.size() + factor_.entries());
}

bool MixedEquations::factor() {
  for (std::size_t e = 0; e < precision_kinds_.size(); ++e) precision_.values[e] = weights_[precision_kinds_[e]];
  std::fill(data_part_.values.begin(), data_part_.values.end(), 0.0);
  for (const Product& product : products_) data_part_.values[product.entry] += weights_[product.kind] * product.value;
  scratch_ = data_part_.values;
  for (std::size_t t = 0; t < variances_.size(); ++t) {
    const double inverse = 1 / variances_[t];
    for (const int column : effect_columns(t)) scratch_[data_part_.starts[column + 1] - 1] += inverse;
  }
  return factor_.factor(scratch_);
}

void MixedEquations::weigh(const Block& v, Block& out) const {
  out.reset(rows(), v.width());
  gather(precision_, v, out);
}

Span<const int> MixedEquations::effect_columns(std::size_t term) const {
  return {positions_.data() + term_starts_[term], term_starts_[term + 1] - term_starts_[term]};
}

void MixedEquations::add_fixed(const core::Functional& c, double factor, core::Functional& result) const {
  for (const auto& [coefficient, weight] : c.entries) {
    if (column_of(coefficient) >= 0)
      result.entries.push_back({static_cast<std::size_t>(column_of(coefficient)), factor * weight});
  }
}

bool MixedEquations::add_row(std::size_t table_row, double factor, core::Functional& result) const {
  fixed_.row_functional(table_row, row_);
  add_fixed(row_, factor, result);
  for (std::size_t t = 0; t < variances_.size(); ++t)
    result.entries.push_back(
        {static_cast<std::size_t>(effect_columns(t)[experiment_.random[t].codes[table_row]]), factor});
  return fixed_.estimable(row_);
}

void MixedEquations::take_fixed(In b, double factor, Out beta) const {
  for (std::size_t k = 0; k < beta.size(); ++k) beta[k] = column_of(k) < 0 ? 0 : factor * b[column_of(k)];
}

void MixedEquations::find_traces() {
  factor_.invert();
  factor_.inverse_on_pattern(scratch_);
  // Each entry off the diagonal stands for its mirror image too.
  for (std::size_t column = 0; column < size(); ++column) scratch_[data_part_.starts[column + 1] - 1] /= 2;
  std::fill(kind_traces_.begin(), kind_traces_.end(), 0.0);
  for (std::size_t k = 0; k < products_.size();) {
    const std::uint32_t kind = products_[k].kind;
    double total = 0;
    for (; k < products_.size() && products_[k].kind == kind; ++k)
      total += scratch_[products_[k].entry] * products_[k].value;
    kind_traces_[kind] += 2 * total;
  }
}

// 1 − C⁻¹ᵢᵢ/θ equals (C⁻¹W'R⁻¹W)ᵢᵢ. The first loses its digits as θ nears 0, and the second as θ grows.
double MixedEquations::effect_trace(std::size_t term) const {
  const double inverse = 1 / variances_[term];
  const Span<const int> columns = effect_columns(term);
  double total = 0;
  for (const int column : columns) total += 1 - factor_.inverse_diagonal(column) * inverse;
  if (total > 1e-3 * static_cast<double>(columns.size())) return total * inverse;

  std::vector<double> leverages(size());
  for (std::size_t column = 0; column < size(); ++column) {
    for (int e = data_part_.starts[column]; e < data_part_.starts[column + 1]; ++e) {
      leverages[column] += scratch_[e] * data_part_.values[e];
      leverages[data_part_.columns[e]] += scratch_[e] * data_part_.values[e];
    }
  }
  total = 0;
  for (const int column : columns) total += leverages[column];
  return total * inverse;
}

Restriction::Restriction(const MixedEquations& equations, const std::vector<In>& constraints) : equations_(equations) {
  for (const In row : constraints) {
    for (std::size_t k = 0; k < row.size(); ++k) {
      if (row[k] != 0 && equations.column_of(k) >= 0) constraints_.add(equations.column_of(k), row[k]);
    }
    constraints_.end_row();
  }
}

Restriction::Restriction(const MixedEquations& equations, const std::vector<core::Functional>& constraints)
    : equations_(equations) {
  for (const core::Functional& c : constraints) {
    for (const auto& [coefficient, weight] : c.entries) {
      if (equations.column_of(coefficient) >= 0) constraints_.add(equations.column_of(coefficient), weight);
    }
    constraints_.end_row();
  }
}

void Restriction::update() {
  directions_.reset(equations_.size(), size());
  for (std::size_t k = 0; k < size(); ++k) {
    for (int e = constraints_.starts[k]; e < constraints_.starts[k + 1]; ++e)
      directions_[constraints_.columns[e]][k] += constraints_.values[e];
  }
  equations_.factored().solve(directions_);
  variance_ = values(directions_);
  precision_.emplace(variance_);
}

Block Restriction::values(const Block& b) const {
  Block result(size(), b.width());
  gather(constraints_, b, result);
  return result;
}

void Restriction::project(Block& b, double target) const {
  Block excess = values(b);
  for (double& value : excess.values()) value -= target;
  Block multipliers(size(), b.width());
  add_product(precision_->inverse, excess, multipliers);
  add_product(directions_, multipliers, b, -1);
}

}  // namespace lacuna::engine
