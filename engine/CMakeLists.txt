file(GLOB sources CONFIGURE_DEPENDS */*.cpp report/html/*.cpp)
lacuna_add_part(lacuna_engine_parts ${sources})
target_link_libraries(lacuna_engine_parts PRIVATE ${LACUNA_YAML} nlohmann_json::nlohmann_json pugixml::pugixml TBB::tbb)
set_source_files_properties(version.cpp PROPERTIES COMPILE_DEFINITIONS LACUNA_VERSION="${PROJECT_VERSION}")
target_sources(lacuna_engine_parts PRIVATE version.cpp)
lacuna_embed(style.inc report/html/style.css)

# Shared, so that it finds the built-in plugins beside itself whatever program links it.
add_library(lacuna_engine SHARED $<TARGET_OBJECTS:lacuna_engine_parts> $<TARGET_OBJECTS:lacuna_core>
  $<TARGET_OBJECTS:lacuna_loader> $<TARGET_OBJECTS:lacuna_plugin_tools>)
add_library(Lacuna::engine ALIAS lacuna_engine)
set_target_properties(lacuna_engine PROPERTIES OUTPUT_NAME lacuna EXPORT_NAME engine SOVERSION ${PROJECT_VERSION_MAJOR})
target_include_directories(lacuna_engine PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(lacuna_engine PUBLIC lacuna_sdk
  PRIVATE fmt::fmt ${LACUNA_YAML} pugixml::pugixml TBB::tbb ${LACUNA_UCHARDET} ${LACUNA_UTF8PROC} ${CMAKE_DL_LIBS})
target_link_options(lacuna_engine PRIVATE LINKER:-Bsymbolic-functions LINKER:--as-needed)

add_library(lacuna_zip MODULE input/zip/zip_archive.cpp)
target_link_libraries(lacuna_zip PRIVATE ${LACUNA_ZIP})
set_target_properties(lacuna_zip PROPERTIES
  PREFIX "" OUTPUT_NAME zip LIBRARY_OUTPUT_DIRECTORY $<1:${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/lacuna>)

# The engine links no plugin, but a program that builds it needs them built too.
get_property(builtins GLOBAL PROPERTY LACUNA_BUILTINS)
add_dependencies(lacuna_engine lacuna_zip ${builtins})
