#pragma once

#include <functional>

#include "plugins/loader/guarded_law.hpp"

namespace lacuna::loader {

/// A distribution plugin with the shapes that are left to be estimated, if any.
struct LawFamily {
  struct Shape {
    std::string name;
    double minimum, maximum;  ///< of the search
  };

  std::vector<Shape> shapes;
  /// Takes a value for each of `shapes`. Any thread may call it.
  std::function<std::shared_ptr<const GuardedLaw>(In values)> make;
};

}  // namespace lacuna::loader
