file(GLOB sources CONFIGURE_DEPENDS loader/*.cpp)
lacuna_add_room(loader ${sources})
