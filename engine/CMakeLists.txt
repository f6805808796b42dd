foreach(room linalg platform support tables spec model checks fitting result inference report analysis study starter authoring)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${room}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/(xlsx/zip|platform/program)/[^/]+$")
  if(sources)
    lacuna_add_room(${room} ${sources})
  endif()
endforeach()
target_compile_definitions(lacuna_platform PRIVATE BOOST_DLL_USE_STD_FS)  # so that no Boost library is linked
target_link_libraries(lacuna_tables PRIVATE pugixml::pugixml)
target_link_libraries(lacuna_spec PRIVATE ${LACUNA_YAML})
target_link_libraries(lacuna_study PRIVATE nlohmann_json::nlohmann_json)
target_compile_definitions(lacuna_support PRIVATE LACUNA_VERSION="${PROJECT_VERSION}")
lacuna_embed(style.inc ${CMAKE_CURRENT_SOURCE_DIR} report/html/style.css)
file(GLOB templates CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/plugins ../plugins/templates/*)
lacuna_embed(templates.inc ${PROJECT_SOURCE_DIR}/plugins ${templates})
lacuna_optimize_lightly(lacuna_spec lacuna_authoring)

add_library(lacuna_zip MODULE tables/xlsx/zip/zip_archive.cpp)
target_link_libraries(lacuna_zip PRIVATE ${LACUNA_ZIP})
set_target_properties(lacuna_zip PROPERTIES
  PREFIX "" OUTPUT_NAME zip LIBRARY_OUTPUT_DIRECTORY $<1:${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/lacuna>)

# Shared, so that it finds the built-in plugins beside itself whatever program links it.
function(lacuna_link_rooms name)
  get_property(rooms GLOBAL PROPERTY LACUNA_ROOMS)
  add_library(${name} SHARED ${ARGN} ${rooms})
  target_include_directories(${name} PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/result/include>)
  target_link_libraries(${name} PUBLIC lacuna_sdk
    PRIVATE fmt::fmt ${LACUNA_YAML} pugixml::pugixml Threads::Threads ${LACUNA_UCHARDET} ${LACUNA_UTF8PROC} ${CMAKE_DL_LIBS})
  target_link_options(${name} PRIVATE LINKER:-Bsymbolic-functions LINKER:--as-needed)
  # The engine links no plugin, but a program that builds it needs them built too.
  get_property(builtins GLOBAL PROPERTY LACUNA_BUILTINS)
  add_dependencies(${name} lacuna_zip ${builtins})
endfunction()

lacuna_link_rooms(lacuna_engine)
add_library(Lacuna::engine ALIAS lacuna_engine)
# Results gain fields from one minor release to the next, so each has its own soname.
set_target_properties(lacuna_engine PROPERTIES OUTPUT_NAME lacuna EXPORT_NAME engine
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR} LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_link_options(lacuna_engine PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)

# The same objects with every symbol in reach, for the tests and the benchmarks.
lacuna_link_rooms(lacuna_internals EXCLUDE_FROM_ALL)
target_include_directories(lacuna_internals INTERFACE ${PROJECT_SOURCE_DIR})
