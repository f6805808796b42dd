#include "cli/command.hpp"

int main(int argc, char** argv) { return lacuna::cli::run_command(argc, argv); }
