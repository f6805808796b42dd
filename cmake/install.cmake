# Every path is relative to the prefix, so an installation can be moved.
include(CMakePackageConfigHelpers)
set(package_folder lib/cmake/Lacuna)

# Otherwise CMake pads the build's path with an empty entry, and the loader seeks libraries in the working folder.
set_target_properties(lacuna PROPERTIES INSTALL_RPATH $ORIGIN/../lib BUILD_WITH_INSTALL_RPATH ON)
install(TARGETS lacuna DESTINATION bin COMPONENT main)
install(TARGETS lacuna_engine lacuna_sdk EXPORT LacunaTargets LIBRARY DESTINATION lib COMPONENT main)
get_property(builtins GLOBAL PROPERTY LACUNA_BUILTINS)
install(TARGETS ${builtins} DESTINATION lib/lacuna/plugins COMPONENT main)
install(TARGETS lacuna_zip DESTINATION lib/lacuna COMPONENT main)
install(DIRECTORY core/include/ engine/include/ engine/result/include/ DESTINATION include COMPONENT main)
install(DIRECTORY examples DESTINATION share/lacuna COMPONENT main)
install(DIRECTORY plugins/examples/ DESTINATION share/lacuna/example-plugins COMPONENT main)
install(SCRIPT cmake/install_docs.cmake COMPONENT main)
if(TARGET lacuna-mpi)
  set_target_properties(lacuna-mpi PROPERTIES INSTALL_RPATH $ORIGIN/../lib INSTALL_RPATH_USE_LINK_PATH ON
    BUILD_WITH_INSTALL_RPATH ON)
  install(TARGETS lacuna-mpi DESTINATION bin COMPONENT mpi)
endif()

install(EXPORT LacunaTargets NAMESPACE Lacuna:: DESTINATION ${package_folder} COMPONENT main)
write_basic_package_version_file(${package_folder}/LacunaConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
set(package_files cmake/LacunaConfig.cmake plugins/LacunaPlugin.cmake plugins/exports.map)
install(FILES ${package_files} ${PROJECT_BINARY_DIR}/${package_folder}/LacunaConfigVersion.cmake
  DESTINATION ${package_folder} COMPONENT main)

# The build folder is a package too, so a plugin can be tried without installing.
export(EXPORT LacunaTargets NAMESPACE Lacuna:: FILE ${package_folder}/LacunaTargets.cmake)
foreach(file IN LISTS package_files)
  configure_file(${file} ${PROJECT_BINARY_DIR}/${package_folder}/ COPYONLY)
endforeach()

# lacuna-mpi has its own package, so that lacuna does not depend on MPI.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME lacuna)
set(CPACK_PACKAGE_CONTACT "The Lacuna maintainers")
set(CPACK_PACKAGE_DESCRIPTION "Estimates lost plots and tests treatments, with censored, skewed or long-tailed errors.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS_PRIVATE_DIRS ${PROJECT_BINARY_DIR}/lib)
set(CPACK_DEBIAN_MAIN_PACKAGE_NAME lacuna)
set(CPACK_DEBIAN_MAIN_PACKAGE_SUGGESTS "cmake, g++, libboost-dev")
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "lacuna (= ${PROJECT_VERSION}), openmpi-bin")
include(CPack)
