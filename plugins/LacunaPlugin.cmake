# These let loops vectorize without changing any result. Contraction is off so that every processor gives the same bits.
set(LACUNA_MATH_FLAGS -fno-math-errno -fno-trapping-math -ffp-contract=off CACHE INTERNAL "")

# lacuna_add_plugin(NAME SOURCE...)
#
# Builds NAME.so in the current binary folder, with its entry point as the only exported symbol.
# The target is called lacuna-plugin-NAME.
function(lacuna_add_plugin name)
  if(NOT name MATCHES "^[a-z0-9-]+$")
    message(FATAL_ERROR "The plugin name \"${name}\" may hold only a-z, 0-9 and hyphens.")
  endif()
  set(target lacuna-plugin-${name})
  add_library(${target} MODULE ${ARGN})
  target_link_libraries(${target} PRIVATE Lacuna::sdk)
  target_compile_options(${target} PRIVATE ${LACUNA_MATH_FLAGS})
  target_link_options(${target} PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_FUNCTION_LIST_DIR}/exports.map")
  set_target_properties(${target} PROPERTIES
    PREFIX "" OUTPUT_NAME ${name} SUFFIX .so CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
endfunction()
