# Built as a third party builds them, against an installed Lacuna:
#   cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.21)
project(LacunaExamplePlugins LANGUAGES CXX)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(Lacuna 1 REQUIRED)
lacuna_add_plugin(logistic logistic/logistic.cpp)
lacuna_add_plugin(gamma gamma/gamma.cpp)
lacuna_add_plugin(huber huber/huber.cpp)
lacuna_add_plugin(tukey tukey/tukey.cpp)
lacuna_add_plugin(lattice lattice/lattice.cpp)
lacuna_add_plugin(youden youden/youden.cpp)
