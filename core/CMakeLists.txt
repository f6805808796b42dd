# All that a plugin gets: headers, and no library.
add_library(lacuna_sdk INTERFACE)
add_library(Lacuna::sdk ALIAS lacuna_sdk)
set_target_properties(lacuna_sdk PROPERTIES EXPORT_NAME sdk)
target_compile_features(lacuna_sdk INTERFACE cxx_std_20)
target_include_directories(lacuna_sdk INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)

file(GLOB sources CONFIGURE_DEPENDS laws/*.cpp solver/*.cpp)
lacuna_add_room(core ${sources})
target_include_directories(lacuna_core SYSTEM PRIVATE ${LACUNA_RANDOM123})
