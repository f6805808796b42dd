#pragma once

#include "engine/model/experiment.hpp"

namespace lacuna::engine {

/// An interaction with the cells that earlier terms make redundant merged into one level. With those terms it spans
/// the same fitted values, whatever cells are empty, and a model of many overlapping interactions stays near its rank.
class ThinTerm {
 public:
  ThinTerm(const Experiment& experiment, const Term& term, const std::vector<const Term*>& earlier);
  ThinTerm(const ThinTerm&) = delete;
  ThinTerm& operator=(const ThinTerm&) = delete;

  const core::TermColumns& columns() const { return columns_; }

 private:
  std::vector<Level> codes_;
  core::TermColumns columns_;
};

}  // namespace lacuna::engine
