# A part of the engine's library. Internal headers are included by their path from the root.
function(lacuna_add_part name)
  add_library(${name} OBJECT ${ARGN})
  target_include_directories(${name} PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/engine/include)
  target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
  target_compile_options(${name} PRIVATE -fno-semantic-interposition -fvisibility-inlines-hidden)
  target_link_libraries(${name} PUBLIC lacuna_sdk fmt::fmt Boost::headers)
endfunction()

# A built-in plugin is built as a third party's is, and then put where the engine looks.
function(lacuna_add_builtin name)
  lacuna_add_plugin(${name} ${ARGN})
  set(target lacuna-plugin-${name})
  target_compile_definitions(${target} PRIVATE LACUNA_VERSION="${PROJECT_VERSION}")
  target_link_libraries(${target} PRIVATE Boost::headers)
  set_target_properties(${target} PROPERTIES LIBRARY_OUTPUT_DIRECTORY $<1:${LACUNA_PLUGIN_FOLDER}>)
  set_property(GLOBAL APPEND PROPERTY LACUNA_BUILTINS ${target})
endfunction()

# Writes `output`, with a {"path", "contents"} initializer for each text file, for a source file to include.
function(lacuna_embed output)
  set(entries "")
  foreach(path IN LISTS ARGN)
    file(READ ${path} contents)
    string(APPEND entries "{\"${path}\", R\"embedded(${contents})embedded\"},\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  endforeach()
  file(CONFIGURE OUTPUT ${output} CONTENT "@entries@" @ONLY)
endfunction()
