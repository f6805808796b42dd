// The small values that specs and results share.
#pragma once

#include <limits>
#include <string>

namespace lacuna {

inline constexpr double kNull = std::numeric_limits<double>::quiet_NaN();

/// A resolved option, with its value as JSON text.
struct Setting {
  std::string name;
  std::string json;
};

struct PluginUse {
  std::string name, kind, version;
};

}  // namespace lacuna
