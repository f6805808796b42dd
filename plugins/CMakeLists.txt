file(GLOB sources CONFIGURE_DEPENDS loader/*.cpp)
lacuna_add_part(lacuna_loader ${sources})
target_compile_definitions(lacuna_loader PRIVATE BOOST_DLL_USE_STD_FS)

file(GLOB sources CONFIGURE_DEPENDS conformance/*.cpp tools/*.cpp)
lacuna_add_part(lacuna_plugin_tools ${sources})
file(GLOB templates CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} templates/*)
lacuna_embed(templates.inc ${templates})
