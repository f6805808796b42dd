file(GLOB sources CONFIGURE_DEPENDS loader/*.cpp)
lacuna_add_room(loader ${sources})
target_compile_definitions(lacuna_loader PRIVATE BOOST_DLL_USE_STD_FS)
