#include "constraints.hpp"

#include <Eigen/QR>
#include <cmath>

namespace designs {

using Eigen::Index;
using Eigen::MatrixXd;

namespace {

constexpr Index kMaxCells = 2000;
constexpr double kTolerance = 1e-9;

/// G', with columns of length 1.
MatrixXd read_constraints(const lacuna::Options& options, Index cells) {
  const auto reject = [&](const std::string& why) { options.reject("constraints", why); };
  if (cells > kMaxCells) reject("constraints are limited to 2,000 cells.\nUse interactions instead.");
  const auto rows = options.value("constraints").items();
  MatrixXd g(cells, static_cast<Index>(rows.size()));
  for (Index r = 0; r < g.cols(); ++r) {
    const auto row = rows[r].items();
    const std::string name = "row " + std::to_string(r + 1) + " of constraints";
    if (static_cast<Index>(row.size()) != cells) {
      reject(name + " has " + std::to_string(row.size()) + " numbers, and there are " + std::to_string(cells) +
             " cells.\nGive one for each cell: levels in order of first appearance, last factor fastest.");
    }
    for (Index c = 0; c < cells; ++c) g(c, r) = row[c].number;
    if (!g.col(r).allFinite()) reject(name + " holds something that is not a number.\nCorrect it.");
    g.col(r).normalize();
    if (std::abs(g.col(r).sum()) > kTolerance) {
      reject(name + " does not sum to 0.\nEach row must be a contrast of cell means.");
    }
  }
  return g;
}

/// Projects each column on the effect of `set`: centred along its factors, and averaged along the others.
MatrixXd project(MatrixXd columns, FactorSet set, const std::vector<std::size_t>& levels) {
  Index step = 1;
  for (std::size_t f = levels.size(); f-- > 0;) {
    const auto count = static_cast<Index>(levels[f]);
    for (Index first = 0; first < columns.rows(); ++first) {
      if (first / step % count != 0) continue;
      using Stride = Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>;
      Eigen::Map<MatrixXd, 0, Stride> line(&columns(first, 0), count, columns.cols(), Stride(columns.rows(), step));
      const Eigen::RowVectorXd mean = line.colwise().mean();
      if ((set >> f & 1U) != 0) {
        line.rowwise() -= mean;
      } else {
        line.rowwise() = mean;
      }
    }
    step *= count;
  }
  return columns;
}

/// An orthonormal basis of the span of `columns`, whose lengths are at most about 1.
MatrixXd basis_of(const MatrixXd& columns) {
  const Eigen::ColPivHouseholderQR<MatrixXd> qr(columns);
  const Index rank = (qr.matrixR().diagonal().array().abs() > 1e-7).count();
  if (rank == 0) return {};
  return qr.householderQ() * MatrixXd::Identity(columns.rows(), rank);
}

}  // namespace

ConstrainedTerms terms_allowed_by(const lacuna::Options& options, const std::vector<std::size_t>& levels) {
  Index cells = 1;
  for (const std::size_t count : levels) cells = std::min(cells * static_cast<Index>(count), kMaxCells + 1);
  const MatrixXd g = read_constraints(options, cells);
  const MatrixXd fixed = basis_of(g);
  if (fixed.size() == 0) options.reject("constraints", "every row of constraints is 0.\nRemove the key.");
  const MatrixXd identity = MatrixXd::Identity(cells, cells);
  MatrixXd rest = identity - fixed * fixed.transpose() - project(identity, 0, levels);

  ConstrainedTerms terms;
  std::vector<bool> is_free(std::size_t{1} << levels.size());
  is_free[0] = true;
  for (FactorSet set = 1; set < is_free.size(); ++set) {
    bool has_margins = true;
    for (FactorSet bit = 1; bit <= set; bit <<= 1U)
      has_margins = has_margins && ((set & bit) == 0 || is_free[set ^ bit]);
    is_free[set] = has_margins && project(g, set, levels).norm() < kTolerance;
    if (!is_free[set]) continue;
    terms.effects.push_back(set);
    rest -= project(identity, set, levels);
  }
  const MatrixXd remainder = basis_of(rest);
  terms.remainder.assign(remainder.data(), remainder.data() + remainder.size());
  if (terms.effects.empty() && terms.remainder.empty()) {
    options.reject("constraints",
                   "the constraints make all cell means equal, which leaves nothing to test.\nRemove some.");
  }
  return terms;
}

}  // namespace designs
