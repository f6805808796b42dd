#pragma once

#include <stdexcept>
#include <string>

namespace lacuna {

/// What went wrong. The values are the command's exit statuses.
enum class Fault {
  other = 1,
  bad_input = 2,     ///< the arguments, the spec or the data
  unanalysable = 3,  ///< the data cannot support the analysis
  plugin = 4,
};

/// What the engine throws. The message says where, what, and what to do. Plugins use `reject` and `refuse`.
class __attribute__((visibility("default"))) Error : public std::runtime_error {
 public:
  Error(Fault fault, const std::string& message) : std::runtime_error(message), fault_(fault) {}
  Fault fault() const { return fault_; }

 private:
  Fault fault_;
};

}  // namespace lacuna
