#pragma once

#include <lacuna/engine/tools.hpp>
