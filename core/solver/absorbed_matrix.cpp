#include "core/solver/absorbed_matrix.hpp"

#include <algorithm>
#include <lacuna/math/vector.hpp>
#include <numeric>

namespace lacuna::core {

AbsorbedMatrix::AbsorbedMatrix(Indicators absorbed, std::vector<Indicators> factors,
                               std::vector<std::vector<double>> columns)
    : absorbed_(std::move(absorbed)), factors_(std::move(factors)), columns_(std::move(columns)) {
  for (const Indicators& factor : factors_) {
    offsets_.push_back(rest_size_);
    rest_size_ += factor.levels();
  }
  offsets_.push_back(rest_size_);
  rest_size_ += columns_.size();
  // The dense kernel is some 20 times faster an entry, and work grows with the square of the fill.
  const std::size_t filled = rows() * factors_.size() + absorbed_size() * columns_.size();
  if (std::uint64_t{absorbed_size()} * rest_size_ > std::uint64_t{5} * filled) build_sparse_pattern();
}

void AbsorbedMatrix::build_sparse_pattern() {
  std::vector<std::size_t> ends(absorbed_size() + 1);
  for (const Level level : absorbed_.codes()) ++ends[level + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<std::uint32_t> by_level(rows());
  for (std::uint32_t row = 0; row < rows(); ++row) by_level[ends[absorbed_.codes()[row]]++] = row;

  entries_.assign(factors_.size(), std::vector<std::uint32_t>(rows()));
  std::vector<std::uint32_t> entry_of(rest_size_);
  row_starts_.push_back(0);
  for (std::size_t level = 0, first = 0; level < absorbed_size(); first = ends[level++]) {
    const Span<const std::uint32_t> members(by_level.data() + first, ends[level] - first);
    for (std::size_t f = 0; f < factors_.size(); ++f) {
      const Span<const Level> codes = factors_[f].codes();
      const auto start = static_cast<std::ptrdiff_t>(entry_columns_.size());
      for (const std::uint32_t row : members) entry_columns_.push_back(static_cast<Level>(offsets_[f]) + codes[row]);
      std::sort(entry_columns_.begin() + start, entry_columns_.end());
      entry_columns_.erase(std::unique(entry_columns_.begin() + start, entry_columns_.end()), entry_columns_.end());
      for (auto e = static_cast<std::uint32_t>(start); e < entry_columns_.size(); ++e) entry_of[entry_columns_[e]] = e;
      for (const std::uint32_t row : members) entries_[f][row] = entry_of[offsets_[f] + codes[row]];
    }
    for (std::size_t c = offsets_.back(); c < rest_size_; ++c) entry_columns_.push_back(static_cast<Level>(c));
    row_starts_.push_back(entry_columns_.size());
  }
}

void AbsorbedMatrix::predict(In beta, Out fitted) const {
  const double* rest = beta.data() + absorbed_size();
  factors_.empty() ? absorbed_.expand(beta.data(), fitted)
                   : absorbed_.expand_with(beta.data(), factors_[0], rest, fitted);
  for (std::size_t f = 1; f < factors_.size(); ++f) factors_[f].add_expanded(rest + offsets_[f], fitted);
  for (std::size_t c = 0; c < columns_.size(); ++c) math::add_scaled(rest[offsets_.back() + c], columns_[c], fitted);
}

void AbsorbedMatrix::cross(In v, Out result) const {
  std::fill(result.begin(), result.end(), 0.0);
  absorbed_.add_totals(v, result.data());
  double* rest = result.data() + absorbed_size();
  for (std::size_t f = 0; f < factors_.size(); ++f) factors_[f].add_totals(v, rest + offsets_[f]);
  for (std::size_t c = 0; c < columns_.size(); ++c) rest[offsets_.back() + c] = math::dot(columns_[c], v);
}

}  // namespace lacuna::core
