# cmake/packages.txt names the Debian package of each.
find_package(Boost 1.74 REQUIRED CONFIG)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt 9 REQUIRED)
find_package(nlohmann_json 3.10 REQUIRED)
find_package(pugixml REQUIRED)
find_package(Threads REQUIRED)
find_package(yaml-cpp REQUIRED)
set(LACUNA_YAML $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>)

# Debian's CMake file for libzip demands its command-line tools, and the others have none.
find_library(LACUNA_ZIP zip REQUIRED)
find_library(LACUNA_UCHARDET uchardet REQUIRED)
find_library(LACUNA_UTF8PROC utf8proc REQUIRED)
find_path(LACUNA_RANDOM123 Random123/philox.h REQUIRED)
