cmake_minimum_required(VERSION 3.21)
project(new-plugin LANGUAGES CXX)

# An estimator may be refitted millions of times, so optimize unless told otherwise.
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(Lacuna 1 REQUIRED)

# Builds new-plugin.so. The name must match the one in LACUNA_PLUGIN.
lacuna_add_plugin(new-plugin new-plugin.cpp)
