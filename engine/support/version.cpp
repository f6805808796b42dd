#include <string>

namespace lacuna {

std::string version() { return LACUNA_VERSION; }

}  // namespace lacuna
