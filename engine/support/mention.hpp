#pragma once

#include <lacuna/error.hpp>
#include <string>

namespace lacuna::engine {

/// A word that the user typed, and where, so that a room that knows no spec can still point at it.
struct Mention {
  std::string text;
  std::string place;  ///< as in "trial.yaml:3:9"

  [[noreturn]] void reject(const std::string& message, Fault fault = Fault::bad_input) const {
    throw Error(fault, place + ": " + message);
  }
};

}  // namespace lacuna::engine
