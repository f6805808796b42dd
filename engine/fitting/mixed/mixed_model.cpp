#include "engine/fitting/mixed/mixed_model.hpp"

#include <algorithm>

namespace lacuna::engine {
namespace {

constexpr std::uint32_t kNoSlot = UINT32_MAX;

/// The products of rows that links join, by the later of their two columns.
class LinkProducts {
 public:
  LinkProducts(const SparseRows& design, const std::vector<Link>& links, std::size_t columns)
      : design_(design), links_(links), by_column_(linalg::sort_into_rows(columns, [&](auto add) {
          for (std::size_t k = 0; k < links.size(); ++k) {
            for (int e = design.starts[links[k].first]; e < design.starts[links[k].first + 1]; ++e)
              add(design.columns[e], k, design.values[e]);
          }
        })) {}

  /// Calls `add(other column, kind, value)` for each product at or before the diagonal, in the links' order.
  template <class Add>
  void for_each(int column, Add add) const {
    for (int at = by_column_.starts[column]; at < by_column_.starts[column + 1]; ++at) {
      const Link& link = links_[by_column_.columns[at]];
      for (int e = design_.starts[link.second]; e < design_.starts[link.second + 1]; ++e) {
        if (design_.columns[e] <= column) add(design_.columns[e], link.kind, by_column_.values[at] * design_.values[e]);
      }
    }
  }

  SparseRows lower_pattern() const {
    SparseRows pattern;
    std::vector<int> seen(by_column_.rows(), -1);
    for (int column = 0; column < static_cast<int>(seen.size()); ++column) {
      const auto note = [&](int other, std::uint32_t /*kind*/, double /*value*/) {
        if (std::exchange(seen[other], column) != column) pattern.columns.push_back(other);
      };
      note(column, 0, 0);
      for_each(column, note);
      std::sort(pattern.columns.begin() + pattern.starts.back(), pattern.columns.end());
      pattern.end_row();
    }
    return pattern;
  }

 private:
  const SparseRows& design_;
  const std::vector<Link>& links_;
  SparseRows by_column_;
};

}  // namespace

MixedModel::MixedModel(const ModelFamily& family, const core::LinearModel& fixed, bool is_weighted)
    : variance_(family),
      fixed_(fixed),
      is_weighted_(is_weighted),
      coefficient_columns_(fixed.coefficients(), -1),
      columns_(fixed.rank() + variance_.random_effects()),
      random_links_(variance_.links(variance_.random_parts())) {
  for (int k = 0, kept = 0; k < static_cast<int>(fixed.coefficients()); ++k) {
    if (!fixed.is_redundant(k)) coefficient_columns_[k] = kept++;
  }
  std::iota(columns_.begin(), columns_.end(), 0);

  std::vector<Link> links = variance_.links(variance_.error_parts());
  const auto first_error_slot = static_cast<std::uint32_t>(variance_.error_parts()[0].first_kind);
  slots_.resize(is_weighted ? first_error_slot + links.size() : variance_.kinds());
  for (std::uint32_t k = 0; k < links.size(); ++k) {
    const std::uint32_t slot = is_weighted ? first_error_slot + k : links[k].kind;
    slots_[slot] = links[k];
    links[k].kind = slot;
  }
  error_slots_ = linalg::sort_into_rows(family.rows().size(), [&](auto add) {
    for (const Link& link : links) add(link.first, link.second, link.kind);
  });

  core::Functional w;
  const auto add_row = [&](std::size_t row) {
    fixed.row_functional(row, w);
    for (const auto& [coefficient, weight] : w.entries) {
      if (column_of(coefficient) >= 0) design_.add(column_of(coefficient), weight);
    }
    w.clear();
    variance_.add_random_effects(row, w);
    for (const auto& [effect, weight] : w.entries) design_.add(fixed.rank() + effect, weight);
    design_.end_row();
  };
  std::for_each(family.rows().begin(), family.rows().end(), add_row);
  // Lost plots join with no weight, so that the selected inverse has what their predictions need.
  for (std::uint32_t row = 0, next = 0; row < family.experiment().rows && !random_links_.empty(); ++row) {
    if (next < family.rows().size() && family.rows()[next] == row) {
      ++next;
      continue;
    }
    const auto own = static_cast<std::uint32_t>(design_.rows());
    links.push_back({own, own, kNoSlot});
    add_row(row);
  }
  // G⁻¹ enters as R⁻¹ does, through a further row for each effect.
  const auto first_effect_row = static_cast<std::uint32_t>(design_.rows());
  for (std::size_t column = fixed.rank(); column < size(); ++column) {
    design_.add(column, 1);
    design_.end_row();
  }
  for (const Link& link : random_links_) {
    slots_[link.kind] = link;
    links.push_back({first_effect_row + link.first, first_effect_row + link.second, link.kind});
  }
  build_pattern(links);
  design_.starts.resize(family.rows().size() + 1);
}

/// Also puts the columns in their final order, and forms the cross-products.
void MixedModel::build_pattern(const std::vector<Link>& links) {
  columns_ = linalg::fill_reducing_order(LinkProducts(design_, links, size()).lower_pattern());
  for (int& column : design_.columns) column = columns_[column];
  for (int& column : coefficient_columns_) column = column < 0 ? column : columns_[column];
  for (Link& link : random_links_) {
    for (std::uint32_t* end : {&link.first, &link.second}) *end = effect_column(*end);
  }

  const LinkProducts products(design_, links, size());
  pattern_ = products.lower_pattern();
  symbolic_ = linalg::SparseFactor(pattern_);
  const std::size_t first_error_slot = variance_.error_parts()[0].first_kind;
  struct Latest {
    std::uint32_t entry, slot;
    std::size_t product;
  };
  std::vector<Latest> latest(size());
  for (int column = 0; column < static_cast<int>(size()); ++column) {
    for (int e = pattern_.starts[column]; e < pattern_.starts[column + 1]; ++e)
      latest[pattern_.columns[e]] = {static_cast<std::uint32_t>(e), kNoSlot, 0};
    products.for_each(column, [&](int other, std::uint32_t slot, double value) {
      if (slot == kNoSlot) return;
      std::vector<Product>& list = slot < first_error_slot ? from_effects_ : from_rows_;
      if (std::exchange(latest[other].slot, slot) != slot) {
        latest[other].product = list.size();
        list.push_back({latest[other].entry, slot, 0});
      }
      list[latest[other].product].value += value;
    });
  }
}

double MixedModel::cost() const {
  return 2 * static_cast<double>(design_.starts.back() + error_slots_.values.size() + symbolic_.entries());
}

core::Functional MixedModel::in_columns(const core::Functional& c) const {
  core::Functional result;
  for (const auto& [coefficient, weight] : c.entries) {
    if (column_of(coefficient) >= 0)
      result.entries.push_back({static_cast<std::size_t>(column_of(coefficient)), weight});
  }
  return result;
}

core::Functional MixedModel::row_functional(std::size_t table_row) const {
  core::Functional own;
  fixed_.row_functional(table_row, own);
  core::Functional result = in_columns(own);
  result.defined = fixed_.estimable(own);
  own.clear();
  variance_.add_random_effects(table_row, own);
  for (const auto& [effect, weight] : own.entries)
    result.entries.push_back({static_cast<std::size_t>(effect_column(effect)), weight});
  return result;
}

std::vector<double> MixedModel::fixed_part(In b, double factor) const {
  std::vector<double> beta(fixed_.coefficients());
  for (std::size_t k = 0; k < beta.size(); ++k) beta[k] = column_of(k) < 0 ? 0 : factor * b[column_of(k)];
  return beta;
}

}  // namespace lacuna::engine
