#pragma once

#include <lacuna/engine/options.hpp>

namespace lacuna::cli {

/// Runs a command line and returns its exit status. With a cluster, only the first process writes results.
int run_command(int argc, char** argv, Cluster* cluster = nullptr);

}  // namespace lacuna::cli
