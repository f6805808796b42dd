// R has a block for each subject: the rows and columns of one matrix Σ for the times at which it was seen.
// Subjects with the same times share their block, its inverse and their cross-products.
#include <algorithm>
#include <cmath>
#include <lacuna/math/vector.hpp>
#include <map>

#include "engine/fitting/mixed/covariance_part.hpp"

namespace lacuna::engine {
namespace {

/// Σ(a, b) and its derivative by θᵢ, for times a ≤ b counted among those that have data.
class TimeStructure {
 public:
  TimeStructure(TimeCovariance kind, std::vector<Level> times)
      : is_free_(kind == TimeCovariance::unstructured), times_(std::move(times)) {}

  bool is_free() const { return is_free_; }
  const std::vector<Level>& times() const { return times_; }
  std::size_t parameters() const { return is_free_ ? index(0, times_.size()) : 2; }
  static std::size_t index(std::size_t a, std::size_t b) {
    return std::max(a, b) * (std::max(a, b) + 1) / 2 + std::min(a, b);
  }

  double value(In theta, std::size_t a, std::size_t b) const {
    return is_free_ ? theta[index(a, b)] : theta[0] * std::pow(theta[1], lag(a, b));
  }
  double derivative(In theta, std::size_t i, std::size_t a, std::size_t b) const {
    if (is_free_) return 1;
    if (i == 0) return std::pow(theta[1], lag(a, b));
    return a == b ? 0 : theta[0] * lag(a, b) * std::pow(theta[1], lag(a, b) - 1);
  }
  /// The parameters that Σ(a, b) depends on, as a range.
  std::pair<std::size_t, std::size_t> depends_on(std::size_t a, std::size_t b) const {
    return is_free_ ? std::pair(index(a, b), index(a, b) + 1) : std::pair<std::size_t, std::size_t>(0, 2);
  }
  int lag(std::size_t a, std::size_t b) const { return std::abs(times_[a] - times_[b]); }

 private:
  bool is_free_;
  std::vector<Level> times_;
};

/// Under ar1 a time with no data has a covariance like any other.
std::vector<Level> modelled_times(const ModelFamily& family) {
  const RepeatedMeasures& repeated = *family.experiment().repeated;
  std::vector<bool> is_modelled(repeated.time.levels(), repeated.covariance == TimeCovariance::ar1);
  for (const std::uint32_t row : family.rows()) is_modelled[repeated.time.codes[row]] = true;
  std::vector<Level> times;
  for (std::size_t time = 0; time < is_modelled.size(); ++time) {
    if (is_modelled[time]) times.push_back(static_cast<Level>(time));
  }
  return times;
}

class RepeatedErrors final : public ErrorPart {
 public:
  explicit RepeatedErrors(const ModelFamily& family)
      : repeated_(*family.experiment().repeated),
        structure_(repeated_.covariance, modelled_times(family)),
        subjects_(repeated_.subject.levels()) {
    std::vector<std::map<std::size_t, std::uint32_t>> visits(subjects_.size());
    for (std::uint32_t i = 0; i < family.rows().size(); ++i)
      visits[repeated_.subject.codes[family.rows()[i]]][*time_of(family.rows()[i])] = i;
    std::map<std::vector<std::size_t>, std::size_t> known;
    for (std::size_t s = 0; s < subjects_.size(); ++s) {
      std::vector<std::size_t> times;
      for (const auto& [time, row] : visits[s]) {
        times.push_back(time);
        subjects_[s].rows.push_back(row);
      }
      const auto [entry, is_new] = known.try_emplace(times, patterns_.size());
      if (is_new) patterns_.push_back({times, {}, {}});
      subjects_[s].pattern = entry->second;
      patterns_[entry->second].subjects.push_back(s);
    }
    list_derivatives();
  }

  Links links() const override {
    Links links;
    for (const Pattern& pattern : patterns_) {
      const std::size_t size = pattern.times.size();
      for (std::size_t k = 0; k < size * size; ++k, ++links.kinds) {
        for (const std::size_t s : pattern.subjects)
          links.entries.push_back(
              {subjects_[s].rows[k / size], subjects_[s].rows[k % size], static_cast<std::uint32_t>(links.kinds)});
      }
    }
    return links;
  }

  // The residuals' covariances, from the subjects that have both times, shrunk until they are positive definite.
  void start(In residuals, double share, Out theta) const override {
    const std::size_t size = structure_.times().size();
    Block sums(size, size);
    Block counts(size, size);
    for_each_pair([&](std::size_t a, std::size_t b, std::uint32_t row, std::uint32_t other) {
      sums[a][b] += residuals[row] * residuals[other];
      ++counts[a][b];
    });
    const double variance = math::dot(residuals, residuals) / static_cast<double>(residuals.size());
    if (!structure_.is_free()) {
      std::array<double, 2> next{0, 1e-9};
      for (std::size_t a = 0; a + 1 < size; ++a) next = {next[0] + sums[a][a + 1], next[1] + counts[a][a + 1]};
      theta[0] = share * variance;
      theta[1] = next[1] < 1 ? 0.5 : std::clamp(next[0] / next[1] / variance, -0.9, 0.9);
      return;
    }
    for (int round = 0; round < 100; ++round) {
      for (std::size_t k = 0; k < size * size; ++k) {
        const double covariance = share * sums.values()[k] / std::max(counts.values()[k], 1.0);
        theta[TimeStructure::index(k / size, k % size)] =
            k / size == k % size ? covariance + 1e-3 * variance : covariance * std::pow(0.9, round + 0.2);
      }
      if (SymmetricInverse(full_matrix(theta)).rank == size) return;
    }
  }

  void lower_bounds(In /*theta*/, Out bounds) const override { std::fill(bounds.begin(), bounds.end(), -HUGE_VAL); }

  double enter(In theta, MixedEquations& equations) override {
    sigma_ = full_matrix(theta);
    if (SymmetricInverse(sigma_).rank < sigma_.rows()) return kNull;
    double total = 0;
    double* weight = equations.weights().data();
    for (Pattern& pattern : patterns_) {
      const std::size_t size = pattern.times.size();
      Block own(size, size);
      for (std::size_t k = 0; k < size * size; ++k)
        own.values()[k] = sigma_[pattern.times[k / size]][pattern.times[k % size]];
      const SymmetricInverse inverted(own);
      pattern.inverse = inverted.inverse;
      total += static_cast<double>(pattern.subjects.size()) * inverted.log_determinant;
      weight = std::copy(pattern.inverse.values().begin(), pattern.inverse.values().end(), weight);
    }
    for (std::size_t i = 0; i < theta.size() && !structure_.is_free(); ++i) {
      const Block slopes =
          matrix_of([&](std::size_t a, std::size_t b) { return structure_.derivative(theta, i, a, b); });
      for (std::size_t e = 0; e < entry_cells_[i].size(); ++e)
        derivatives_[i].right.values[e] = slopes.values()[entry_cells_[i][e]];
    }
    return total;
  }

  // The subjects' blocks of P add up to nR⁻¹ − R⁻¹HR⁻¹, where H is their sum of WC⁻¹W'.
  void traces(In theta, const MixedEquations& equations, Out result) const override {
    std::fill(result.begin(), result.end(), 0.0);
    const double* trace = equations.kind_traces().data();
    for (const Pattern& pattern : patterns_) {
      const std::size_t size = pattern.times.size();
      Block h(size, size);
      // The equations keep one triangle, so (a, b) and (b, a) are right only in their sum.
      for (std::size_t k = 0; k < size * size; ++k) h.values()[k] = (trace[k] + trace[k % size * size + k / size]) / 2;
      trace += size * size;
      Block half(size, size);
      Block block(size, size);
      add_product(pattern.inverse, h, half);
      add_product(half, pattern.inverse, block, -1);
      math::add_scaled(static_cast<double>(pattern.subjects.size()), pattern.inverse.values(), block.values());
      for (std::size_t k = 0; k < size * size; ++k) {
        const std::size_t a = pattern.times[k / size];
        const std::size_t b = pattern.times[k % size];
        const auto [first, last] = structure_.depends_on(a, b);
        for (std::size_t i = first; i < last; ++i)
          result[i] += block.values()[k] * structure_.derivative(theta, i, a, b);
      }
    }
  }

  void condition(In /*theta*/, std::size_t table_row, ConditionalError& result) const override {
    result.mean.clear();
    const std::optional<std::size_t> time = time_of(table_row);
    result.variance = time ? sigma_[*time][*time] : kNull;
    const Subject& subject = subjects_[repeated_.subject.codes[table_row]];
    const Pattern& pattern = patterns_[subject.pattern];
    for (std::size_t a = 0; time && a < pattern.times.size(); ++a) {
      double weight = 0;
      for (std::size_t b = 0; b < pattern.times.size(); ++b)
        weight += pattern.inverse[a][b] * sigma_[*time][pattern.times[b]];
      result.mean.entries.push_back({subject.rows[a], weight});
      result.variance -= weight * sigma_[*time][pattern.times[a]];
    }
  }

  std::vector<double> variances(In theta) const override {
    std::vector<double> result(repeated_.time.levels(), kNull);
    for (std::size_t a = 0; a < structure_.times().size(); ++a)
      result[structure_.times()[a]] = structure_.value(theta, a, a);
    return result;
  }

  Block covariances(In theta) const override {
    const std::vector<Level>& times = structure_.times();
    Block result(repeated_.time.levels(), repeated_.time.levels());
    for (std::size_t a = 0; a < times.size(); ++a) {
      for (std::size_t b = 0; b < times.size(); ++b) result[times[a]][times[b]] = structure_.value(theta, a, b);
    }
    return result;
  }

 private:
  struct Subject {
    std::vector<std::uint32_t> rows;  ///< in order of time
    std::size_t pattern = 0;
  };
  struct Pattern {
    std::vector<std::size_t> times, subjects;
    Block inverse;
  };

  std::optional<std::size_t> time_of(std::size_t table_row) const {
    const std::vector<Level>& times = structure_.times();
    const auto found = std::lower_bound(times.begin(), times.end(), repeated_.time.codes[table_row]);
    if (found == times.end() || *found != repeated_.time.codes[table_row]) return std::nullopt;
    return found - times.begin();
  }

  template <class Entry>
  Block matrix_of(Entry entry) const {
    const std::size_t size = structure_.times().size();
    Block matrix(size, size);
    for (std::size_t k = 0; k < size * size; ++k) matrix.values()[k] = entry(k / size, k % size);
    return matrix;
  }
  Block full_matrix(In theta) const {
    return matrix_of([&](std::size_t a, std::size_t b) { return structure_.value(theta, a, b); });
  }

  /// Calls `visit(time, other time, row, other row)` for all ordered pairs of each subject's rows.
  template <class Visit>
  void for_each_pair(Visit visit) const {
    for (const Subject& subject : subjects_) {
      const std::vector<std::size_t>& times = patterns_[subject.pattern].times;
      for (std::size_t a = 0; a < times.size(); ++a) {
        for (std::size_t b = 0; b < times.size(); ++b) visit(times[a], times[b], subject.rows[a], subject.rows[b]);
      }
    }
  }

  void list_derivatives() {
    derivatives_.resize(structure_.parameters());
    entry_cells_.resize(derivatives_.size());
    for_each_pair([&](std::size_t a, std::size_t b, std::uint32_t row, std::uint32_t other) {
      const auto [first, last] = structure_.depends_on(a, b);
      for (std::size_t i = first; i < last; ++i) {
        auto& [left, right] = derivatives_[i];
        if (left.columns.empty() || left.columns.back() != static_cast<int>(row)) {
          left.add(row, 1);
          left.end_row();
          right.end_row();
        }
        right.add(other, 1);
        ++right.starts.back();
        entry_cells_[i].push_back(static_cast<std::uint32_t>(a * structure_.times().size() + b));
      }
    });
  }

  const RepeatedMeasures& repeated_;
  TimeStructure structure_;
  std::vector<Subject> subjects_;
  std::vector<Pattern> patterns_;
  std::vector<std::vector<std::uint32_t>> entry_cells_;  ///< for each derivative's entries, their place in Σ
  Block sigma_;
};

}  // namespace

std::unique_ptr<ErrorPart> repeated_errors(const ModelFamily& family) {
  return std::make_unique<RepeatedErrors>(family);
}

}  // namespace lacuna::engine
