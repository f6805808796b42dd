#include <lacuna/engine.hpp>

namespace lacuna {

std::string version() { return LACUNA_VERSION; }

}  // namespace lacuna
