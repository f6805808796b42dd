#pragma once

#include <functional>
#include <string>

namespace lacuna::engine {

struct ChildResult {
  enum class End { returned, threw, crashed, hung };
  End end;
  /// What the work returned or threw, or how it ended, as in "crashed (Segmentation fault)".
  std::string text;
};

/// Runs untried code in a copy of this process, so that a crash or a hang can be reported as one.
ChildResult run_in_child(const std::function<std::string()>& work, double timeout_seconds);

}  // namespace lacuna::engine
