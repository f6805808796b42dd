#pragma once

#include <lacuna/engine/options.hpp>

namespace lacuna::cli {

struct Arguments {
  enum class Action { print, run, simulate, init, list, show, check, create };

  Action action = Action::print;
  std::string text;    ///< the help or the version, to print
  std::string target;  ///< the spec, data file, plugin name or library
  std::string format = "text";
  std::string folder;  ///< for the results, or for a new plugin
  std::string kind;
  std::string plugin_options = "{}";
  double timeout = 20;
  bool replications = false;
  RunOptions options;
};

/// Throws `Fault::bad_input` for a command line that is not valid.
Arguments parse_arguments(int argc, char** argv);

}  // namespace lacuna::cli
