// What a program may do to its process, and a library may not. This folder is compiled into the command alone.
#pragma once

#include <cstdio>
#include <functional>

namespace lacuna::program {

bool is_terminal(std::FILE* stream);

/// Returns a test of whether Ctrl-C or a request to end has come since. The same signal again ends the process.
std::function<bool()> catch_interrupts();

}  // namespace lacuna::program
