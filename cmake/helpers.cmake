# A room of the engine's library (cmake/rooms.txt). Internal headers are included by their path from the root.
# Its sources are compiled as one unit, since most of the time goes to the headers that they share.
function(lacuna_add_room room)
  set(name lacuna_${room})
  add_library(${name} OBJECT ${ARGN})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/engine/include
    ${PROJECT_SOURCE_DIR}/engine/result/include ${CMAKE_CURRENT_BINARY_DIR})
  target_compile_options(${name} PRIVATE -fno-semantic-interposition -fvisibility-inlines-hidden)
  target_link_libraries(${name} PRIVATE lacuna_sdk Eigen3::Eigen fmt::fmt Boost::headers)
  set_target_properties(${name} PROPERTIES UNITY_BUILD ${LACUNA_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  set_property(GLOBAL APPEND PROPERTY LACUNA_ROOMS $<TARGET_OBJECTS:${name}>)
endfunction()

# For code on which no run spends its time: it then compiles in two thirds of the time.
function(lacuna_optimize_lightly)
  foreach(target IN LISTS ARGN)
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release,RelWithDebInfo>:-O1>)
  endforeach()
endfunction()

# A built-in plugin is built as a third party's is, and then put where the engine looks.
function(lacuna_add_builtin name)
  lacuna_add_plugin(${name} ${ARGN})
  set(target lacuna-plugin-${name})
  target_compile_definitions(${target} PRIVATE LACUNA_VERSION="${PROJECT_VERSION}")
  target_link_libraries(${target} PRIVATE Boost::headers)
  set_target_properties(${target} PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY $<1:${LACUNA_PLUGIN_FOLDER}> UNITY_BUILD ${LACUNA_UNITY})
  set_property(GLOBAL APPEND PROPERTY LACUNA_BUILTINS ${target})
endfunction()

# Writes `output`, with a {"path", "contents"} initializer for each text file of `folder`, for a source file to include.
function(lacuna_embed output folder)
  set(entries "")
  foreach(path IN LISTS ARGN)
    file(READ ${folder}/${path} contents)
    string(APPEND entries "{\"${path}\", R\"embedded(${contents})embedded\"},\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${folder}/${path})
  endforeach()
  file(CONFIGURE OUTPUT ${output} CONTENT "@entries@" @ONLY)
endfunction()
