// What a check is given, and what several checks use. `BuiltLayout` is in model/design_model.hpp.
#pragma once

#include <fmt/format.h>

#include <cmath>
#include <lacuna/math/vector.hpp>
#include <random>

#include "engine/checks/checks.hpp"
#include "engine/model/error_structure.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {

/// What is left of an arbitrary vector of size 1 counts as nothing below this.
inline constexpr double kNothingLeft = 1e-8;

/// A grouping over the rows that have values.
struct UsedGroups {
  UsedGroups(Span<const Level> all_codes, std::size_t levels, const core::Rows& rows) : counts(levels) {
    codes.reserve(rows.size());
    for (const std::uint32_t row : rows) {
      codes.push_back(all_codes[row]);
      used += static_cast<std::size_t>(counts[codes.back()]++ == 0);
    }
  }
  UsedGroups(const Grouping& groups, const core::Rows& rows) : UsedGroups(groups.codes, groups.levels(), rows) {}

  bool determines(const UsedGroups& other) const { return engine::determines(codes, counts.size(), other.codes); }
  bool is_same_as(const UsedGroups& other) const { return used == other.used && determines(other); }

  /// The largest |value| in each group.
  std::vector<double> largest(In values) const {
    std::vector<double> found(counts.size());
    for (std::size_t i = 0; i < codes.size(); ++i) found[codes[i]] = std::max(found[codes[i]], std::abs(values[i]));
    return found;
  }

  std::vector<Level> codes;
  std::vector<std::size_t> counts;
  std::size_t used = 0;
};

/// The model over the rows that have values, whatever those values are.
class RowEvidence {
 public:
  /// `place` starts each refusal.
  RowEvidence(const ModelFamily& models, std::string place) : family(models), place_(std::move(place)) {}

  const ModelFamily& family;
  const Experiment& experiment = family.experiment();
  const core::Rows& rows = family.rows();

  /// Numbers in general position: what holds of them holds of any.
  std::vector<double> arbitrary(std::size_t count);
  std::vector<double> residuals_of(In values);
  /// Whether the fixed terms fit any effects of these groups.
  bool is_absorbed(const UsedGroups& groups);
  /// The groups whose error variances are each estimated: those of `variances`, or the times if unstructured.
  const Grouping* variance_groups() const;

  [[noreturn]] void refuse(const std::string& message, Fault fault = Fault::bad_input) const {
    throw Error(fault, place_ + ": " + message);
  }
  /// Refuses those of `variance_groups` for which `fails` holds, if there are any.
  void refuse_groups(const UsedGroups& used, const char* fault, const std::function<bool(std::size_t)>& fails) const;

 private:
  std::string place_;
  std::unique_ptr<Solver> solver_;
  std::minstd_rand source_;
};

/// The same with a table's values, and their fit by least squares. Bounds are taken as values.
struct ValueEvidence : RowEvidence {
  const AnalysisSpec& spec;
  const ResponseData& data;
  const Remarks& remarks;
  std::size_t uncensored;
  std::vector<double> y = {}, residuals = {};  ///< for each of `rows`
  double error_ss = 0;
  mutable OutlierTest outlier = {};  ///< what that check finds
  double rounding = 0;               ///< a residual within this counts as 0

  [[noreturn]] void refuse_values(const std::string& message) const { refuse(message, Fault::unanalysable); }
};

/// As in: block "2", variety "A".
std::string describe_row(const Experiment& experiment, const std::vector<std::size_t>& factors, std::size_t row);

}  // namespace lacuna::engine
