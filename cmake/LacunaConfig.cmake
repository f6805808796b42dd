# Gives Lacuna::engine for programs, and lacuna_add_plugin with Lacuna::sdk for plugins.
include(${CMAKE_CURRENT_LIST_DIR}/LacunaTargets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/LacunaPlugin.cmake)
